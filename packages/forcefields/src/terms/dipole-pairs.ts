import type { DirectPart, MoleculeType, PairPart, Site, System } from "@rb/core";
import { norm, scale } from "@rb/math";
import { withTraits } from "../pairs/traits.js";

// Dipoles and charges that interact through a potential φ(r), with B1 = -φ′/r and B2 = -B1′/r, have the energy
//   μi μj (B1 cosIJ - B2 r² cosI cosJ) + B1 r (μi qj cosI - qi μj cosJ),
// besides that of the charges with each other, which is the Coulomb term's.

/** Expressions in r. */
export interface RadialFactors {
  /** B1. */
  readonly parallel: string;
  /** B2 r². */
  readonly inLine: string;
  /** B1 r. */
  readonly charge: string;
}

export function hasDipole({ dipole = 0 }: Site): boolean {
  return dipole !== 0;
}

export function dipolePairs(name: string, factors: RadialFactors, coulomb: number): Omit<PairPart, "cutoff"> {
  const { parallel, inLine, charge } = factors;
  return {
    kind: "pair",
    name,
    energy: `both * ((${parallel}) * cosIJ - (${inLine}) * cosI * cosJ) + (${charge}) * (onlyI * cosI - onlyJ * cosJ)`,
    parameters: withTraits(
      ({ dipole: muI = 0, charge: qI }, { dipole: muJ = 0, charge: qJ }) => {
        const [both, onlyI, onlyJ] = [muI * muJ, muI * qJ, qI * muJ].map((product) => coulomb * product + 0);
        return both === 0 && onlyI === 0 && onlyJ === 0 ? undefined : { both, onlyI, onlyJ };
      },
      ({ dipole, charge }) => [dipole, charge],
    ),
  };
}

/**
 * The energy that a smooth φ gives within molecules, which is constant since those with dipoles are rigid. It is worked
 * out when it is first asked for, as it costs the square of a molecule's sites.
 *
 * @param b1 B1 at a squared distance, and likewise `b2`.
 * @param partners With which sites of its model a site is paired. A test is also asked about the site itself.
 */
export function constantPart(
  name: string,
  system: System,
  b1: (r2: number) => number,
  b2: (r2: number) => number,
  partners: "itself" | "others" | ((a: Site, b: Site) => boolean),
): DirectPart {
  function withinModel({ sites, fixed }: MoleculeType): number {
    const sources = fixed ? [] : sites.filter((site) => hasDipole(site) || site.charge !== 0);
    if (!sources.some(hasDipole)) return 0;
    const r = Float64Array.from(sources.flatMap(({ position }) => position));
    const mu = Float64Array.from(
      sources.flatMap(({ dipole = 0, axis = [0, 0, 1] }) => scale(axis, dipole / norm(axis))),
    );
    let sum = 0;
    for (let a = 0; a < sources.length; a++) {
      const end = partners === "itself" ? a + 1 : sources.length;
      for (let b = partners === "others" ? a + 1 : a; b < end; b++) {
        if (typeof partners !== "string" && !partners(sources[a], sources[b])) continue;
        let [r2, alongA, alongB, parallel] = [0, 0, 0, 0];
        for (let k = 0; k < 3; k++) {
          const d = r[3 * b + k] - r[3 * a + k];
          r2 += d * d;
          alongA += mu[3 * a + k] * d;
          alongB += mu[3 * b + k] * d;
          parallel += mu[3 * a + k] * mu[3 * b + k];
        }
        const withCharges = alongA * sources[b].charge - alongB * sources[a].charge;
        sum += (a === b ? 0.5 : 1) * (b1(r2) * (parallel + withCharges) - b2(r2) * alongA * alongB);
      }
    }
    return system.units.coulomb * sum;
  }
  let energy: number | undefined;
  const total = (ofType: number[]): number => system.molecules.type.reduce((sum, type) => sum + ofType[type], 0);
  return { kind: "direct", name, add: () => (energy ??= total(system.moleculeTypes.map(withinModel))) };
}
