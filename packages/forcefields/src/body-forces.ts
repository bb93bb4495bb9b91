import { spreadVirtualForces, type ForceBuffer, type SiteConfiguration, type SiteForces, type System } from "@rb/core";

/**
 * Sums the forces on each body's sites, and their torques about its centre, with what acts on the body itself.
 * It first moves those on virtual sites to the sites that they follow, so the virial must be taken before.
 */
export function gatherBodyForces(out: ForceBuffer, system: System, at: SiteConfiguration, sum: SiteForces): void {
  const { count, body } = system.sites;
  const { position, sitePosition } = at;
  const { siteForce } = sum;
  const { force, torque } = out;
  spreadVirtualForces(siteForce, sitePosition, system.virtualSites);
  force.set(sum.force);
  torque.set(sum.torque);
  for (let s = 0; s < count;) {
    const owner = body[s];
    const i = 3 * owner;
    const centreX = position[i];
    const centreY = position[i + 1];
    const centreZ = position[i + 2];
    let forceX = 0;
    let forceY = 0;
    let forceZ = 0;
    let torqueX = 0;
    let torqueY = 0;
    let torqueZ = 0;
    do {
      const fx = siteForce[3 * s];
      const fy = siteForce[3 * s + 1];
      const fz = siteForce[3 * s + 2];
      const x = sitePosition[3 * s] - centreX;
      const y = sitePosition[3 * s + 1] - centreY;
      const z = sitePosition[3 * s + 2] - centreZ;
      forceX += fx;
      forceY += fy;
      forceZ += fz;
      torqueX += y * fz - z * fy;
      torqueY += z * fx - x * fz;
      torqueZ += x * fy - y * fx;
    } while (++s < count && body[s] === owner);
    force[i] += forceX;
    force[i + 1] += forceY;
    force[i + 2] += forceZ;
    torque[i] += torqueX;
    torque[i + 1] += torqueY;
    torque[i + 2] += torqueZ;
  }
}

/** The site virial less Σ (x - R)[a] f[b], where R is the centre of mass of the molecule that f acts on at x. */
export function molecularVirial(out: Float64Array, system: System, at: SiteConfiguration, sum: SiteForces): void {
  const { count, firstBody, firstSite } = system.molecules;
  const { mass } = system.bodies;
  const { position, sitePosition } = at;
  const { siteForce, force } = sum;
  for (let a = 0; a < 3; a++) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let m = 0; m < count; m++) {
      const origin = position[3 * firstBody[m] + a];
      let moment = 0;
      let total = 0;
      for (let i = firstBody[m]; i < firstBody[m + 1]; i++) {
        moment += mass[i] * (position[3 * i + a] - origin);
        total += mass[i];
      }
      const centre = origin + moment / total;
      for (let s = 3 * firstSite[m]; s < 3 * firstSite[m + 1]; s += 3) {
        const arm = sitePosition[s + a] - centre;
        x += arm * siteForce[s];
        y += arm * siteForce[s + 1];
        z += arm * siteForce[s + 2];
      }
      for (let i = 3 * firstBody[m]; i < 3 * firstBody[m + 1]; i += 3) {
        const arm = position[i + a] - centre;
        x += arm * force[i];
        y += arm * force[i + 1];
        z += arm * force[i + 2];
      }
    }
    out[3 * a] = sum.virial[3 * a] - x;
    out[3 * a + 1] = sum.virial[3 * a + 1] - y;
    out[3 * a + 2] = sum.virial[3 * a + 2] - z;
  }
}

/** The plane takes up whatever would lift or tilt a body. */
export function keepInPlane({ force, torque, virial }: ForceBuffer): void {
  for (let at = 0; at < force.length; at += 3) force[at + 2] = torque[at] = torque[at + 1] = 0;
  for (let k = 0; k < 3; k++) virial[3 * k + 2] = virial[6 + k] = 0;
}

/** Takes the same acceleration from every body. A sum that is not finite is left, so the bodies at fault stand out. */
export function removeNetForce(force: Float64Array, mass: Float64Array, totalMass: number): void {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let at = 0; at < force.length; at += 3) {
    x += force[at];
    y += force[at + 1];
    z += force[at + 2];
  }
  if (!Number.isFinite(x + y + z)) return;
  for (let i = 0; i < mass.length; i++) {
    const share = mass[i] / totalMass;
    force[3 * i] -= share * x;
    force[3 * i + 1] -= share * y;
    force[3 * i + 2] -= share * z;
  }
}
