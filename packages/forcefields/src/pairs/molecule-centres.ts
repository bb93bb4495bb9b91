import type { System } from "@rb/core";

// For a cut-off by molecule, the kernels treat its centre of mass as one more site. Centres follow the sites in their arrays.

export function placeMoleculeCentres(points: Float64Array, system: System, position: Float64Array): void {
  const { count, firstBody, type } = system.molecules;
  const { mass } = system.bodies;
  for (let m = 0; m < count; m++) {
    const total = system.moleculeTypes[type[m]].mass;
    for (let a = 0; a < 3; a++) {
      const origin = position[3 * firstBody[m] + a];
      let moment = 0;
      for (let i = firstBody[m] + 1; i < firstBody[m + 1]; i++) moment += mass[i] * (position[3 * i + a] - origin);
      points[3 * (system.sites.count + m) + a] = origin + moment / total;
    }
  }
}

/** Shares the force on each centre among its molecule's bodies, by mass, and zeroes it. */
export function spreadCentreForces(force: Float64Array, system: System, pointForce: Float64Array): void {
  const { count, firstBody, type } = system.molecules;
  for (let m = 0; m < count; m++) {
    const total = system.moleculeTypes[type[m]].mass;
    const centre = 3 * (system.sites.count + m);
    for (let i = firstBody[m]; i < firstBody[m + 1]; i++) {
      const share = system.bodies.mass[i] / total;
      for (let a = 0; a < 3; a++) force[3 * i + a] += share * pointForce[centre + a];
    }
  }
  pointForce.fill(0, 3 * system.sites.count);
}
