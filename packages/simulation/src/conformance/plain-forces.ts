import { placeSites, type Configuration, type ForceBuffer, type Forces, type System, type Want } from "@rb/core";

/** Adds the forces on the sites, and returns the energy. */
export type Potential = (system: System, sitePosition: Float64Array, siteForce: Float64Array) => number;

export const noPotential: Potential = () => 0;

/** The sum of each site's charge times its height. */
export const weight: Potential = ({ sites }, position, force) => {
  let energy = 0;
  for (let s = 0; s < sites.count; s++) {
    energy += sites.charge[s] * position[3 * s + 2];
    force[3 * s + 2] -= sites.charge[s];
  }
  return energy;
};

/** Smooth everywhere and not harmonic: q q′ √(1 + r²). */
export const softSprings = pairPotential((out, charges, squared) => {
  out[0] = charges * Math.sqrt(1 + squared);
  out[1] = -out[0] / (1 + squared);
});

/** Another such law: q q′ / (1 + sharpness r²). */
export function softBumps(sharpness: number): Potential {
  return pairPotential((out, charges, squared) => {
    out[0] = charges / (1 + sharpness * squared);
    out[1] = (2 * sharpness * out[0]) / (1 + sharpness * squared);
  });
}

export function sumOf(potentials: readonly Potential[]): Potential {
  return (system, position, force) => potentials.reduce((sum, each) => sum + each(system, position, force), 0);
}

/** Coulomb's law, and Lennard-Jones between the first sites of the molecules. */
export function waterPotential(coulomb: number, sigma: number, epsilon: number): Potential {
  return pairPotential((out, charges, squared, areFirst) => {
    const electric = (coulomb * charges) / Math.sqrt(squared);
    const ratio = (sigma * sigma) / squared;
    const sixth = areFirst ? ratio * ratio * ratio : 0;
    out[0] = electric + 4 * epsilon * sixth * (sixth - 1);
    out[1] = (electric + 24 * epsilon * sixth * (2 * sixth - 1)) / squared;
  });
}

/** @param law Writes the energy of two sites, and the force between them over their distance. */
function pairPotential(
  law: (out: Float64Array, charges: number, squaredDistance: number, areFirst: boolean) => void,
): Potential {
  return ({ sites, molecules }, position, force) => {
    const { count, charge, molecule } = sites;
    const { firstSite } = molecules;
    const pair = new Float64Array(2);
    let energy = 0;
    for (let s = 0; s < count; s++) {
      for (let t = firstSite[molecule[s] + 1]; t < count; t++) {
        const x = position[3 * s] - position[3 * t];
        const y = position[3 * s + 1] - position[3 * t + 1];
        const z = position[3 * s + 2] - position[3 * t + 2];
        const areFirst = s === firstSite[molecule[s]] && t === firstSite[molecule[t]];
        law(pair, charge[s] * charge[t], x * x + y * y + z * z, areFirst);
        energy += pair[0];
        force[3 * s] += pair[1] * x;
        force[3 * s + 1] += pair[1] * y;
        force[3 * s + 2] += pair[1] * z;
        force[3 * t] -= pair[1] * x;
        force[3 * t + 1] -= pair[1] * y;
        force[3 * t + 2] -= pair[1] * z;
      }
    }
    return energy;
  };
}

/** Forces that owe nothing to the engine's kernels. Energies that were not asked for are NaN, so their use shows. */
export class PlainForces implements Forces {
  readonly parts = [{ term: "potential", name: "potential" }];
  readonly conservesMomentum: boolean;
  readonly siteForce: Float64Array;
  /** Calls of `evaluate`, each of which might have rebuilt a neighbour list. */
  evaluations = 0;
  private readonly sitePosition: Float64Array;

  constructor(
    private readonly system: System,
    private readonly potential: Potential,
  ) {
    this.conservesMomentum = potential !== weight;
    this.siteForce = new Float64Array(3 * system.sites.count);
    this.sitePosition = new Float64Array(3 * system.sites.count);
  }

  evaluate(at: Readonly<Configuration>, out: ForceBuffer, want: Want): void {
    this.evaluations++;
    this.probe(at, out, want);
  }

  probe(at: Readonly<Configuration>, out: ForceBuffer, want: Want): void {
    const { system, sitePosition, siteForce } = this;
    placeSites(sitePosition, system, at);
    const energy = this.potential(system, sitePosition, siteForce.fill(0));
    out.energy[0] = want === "all" ? energy : NaN;
    out.virial.fill(want === "all" ? 0 : NaN);
    out.force.fill(0);
    out.torque.fill(0);
    for (let s = 0; s < system.sites.count; s++) {
      const body = 3 * system.sites.body[s];
      for (let a = 0; a < 3; a++) {
        const b = (a + 1) % 3;
        const c = (a + 2) % 3;
        const arm = sitePosition[3 * s + a] - at.position[body + a];
        out.force[body + a] += siteForce[3 * s + a];
        out.torque[body + c] += arm * siteForce[3 * s + b];
        out.torque[body + b] -= arm * siteForce[3 * s + c];
      }
    }
  }

  save(): number {
    return this.evaluations;
  }

  restore(saved: number): void {
    this.evaluations = saved;
  }
}
