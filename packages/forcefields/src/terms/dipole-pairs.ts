import type { DirectPart, PairPart, Site, System } from "@rb/core";
import { dot, norm, scale, subtract, type Vec3 } from "@rb/math";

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
    parameters({ dipole: muI = 0, charge: qI }, { dipole: muJ = 0, charge: qJ }) {
      const [both, onlyI, onlyJ] = [muI * muJ, muI * qJ, qI * muJ].map((product) => coulomb * product + 0);
      return both === 0 && onlyI === 0 && onlyJ === 0 ? undefined : { both, onlyI, onlyJ };
    },
  };
}

/**
 * The energy that a smooth φ gives within molecules, which is constant since those with dipoles are rigid.
 *
 * @param factors B1 and B2 at a squared distance.
 * @param counts Which ordered pairs of a model's sites take part. A site is paired with itself too.
 */
export function constantPart(
  name: string,
  system: System,
  factors: (r2: number) => readonly [b1: number, b2: number],
  counts: (a: Site, b: Site) => boolean,
): DirectPart {
  const moment = ({ dipole = 0, axis = [0, 0, 1] }: Site): Vec3 => scale(axis, dipole / norm(axis));
  const ofType = system.moleculeTypes.map(({ sites, fixed }) => {
    let sum = 0;
    for (const a of fixed ? [] : sites.filter(hasDipole)) {
      for (const b of sites.filter((other) => counts(a, other))) {
        const [d, muA, muB] = [subtract(b.position, a.position), moment(a), moment(b)];
        const [b1, b2] = factors(dot(d, d));
        sum += (b1 * dot(muA, muB) - b2 * dot(muA, d) * dot(muB, d)) / 2 + b1 * dot(muA, d) * b.charge;
      }
    }
    return system.units.coulomb * sum;
  });
  const energy = system.molecules.type.reduce((sum, type) => sum + ofType[type], 0);
  return { kind: "direct", name, add: () => energy };
}
