import { InputError, type Box, type Problem, type SiteConfiguration } from "@rb/core";
import { norm } from "@rb/math";
import { exp, range, Sums, Triple, type Code, type Real, type Value } from "@rb/simd";
import type { Tables } from "./tables.js";

const OPEN_SPACE: Problem = {
  reason: "An Ewald sum needs a periodic box, and this system is in open space.",
  cure: "Give the system a box, or use `method: direct`.",
};

export function periodicBox(at: Pick<SiteConfiguration, "box">): Box {
  if (!at.box) throw new InputError(OPEN_SPACE);
  return at.box;
}

/** In units of 2α. A longer wave vector's weight is lost in round-off, and could only make slow subnormal numbers. */
const LONGEST_WAVE = Math.sqrt(42);

const AT = { dual: 0, basis: 9, scale: 18, limit: 19, length: 20 };
/** A queue's sums are the energy, then these parts of what the waves' stretching takes from the virial. */
const PARTS = [0, 4, 8, 1, 2, 5];

/** The waves as a kernel sees them, with wave vectors in units of 2α. */
export interface WaveTools {
  /** The wave vectors of the indices (1, 0, 0), (0, 1, 0) and (0, 0, 1). */
  readonly basis: readonly Triple[];
  /** The largest k² that counts. */
  readonly limit: Value;
  readonly weight: (k: Triple) => Value;
  /** Adds the energies that `body` counts, and their virial, to the queue's sums. */
  readonly tally: (lanes: number, body: (count: (k: Triple, energy: Value) => void) => void) => void;
}

/**
 * The reciprocal sum in one box: U = Σ_k weight(k) |S(k)|² over all k ≠ 0, with S(k) = Σ q exp(ik·r).
 * Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eqs. (2.4) and (2.7).
 */
export class Waves {
  private readonly numbers: Float64Array;
  private readonly sums: Sums;
  private box: Box | undefined;
  /** No wave that counts has a higher y index. */
  highestY = 0;

  /** @param kCutoff The length of the longest wave vector that counts. */
  constructor(
    tables: Tables,
    private readonly alpha: number,
    private readonly coulombConstant: number,
    kCutoff: number,
  ) {
    this.numbers = tables.keep(tables.team.allocate(Float64Array, AT.length));
    this.numbers[AT.limit] = Math.min(kCutoff / (2 * alpha), LONGEST_WAVE) ** 2;
    this.sums = new Sums(tables.team, 1 + PARTS.length);
    tables.keep(this.sums.byQueue);
  }

  /** Returns whether the box differs from the last one. */
  setBox(box: Box): boolean {
    const { numbers, alpha } = this;
    if (box === this.box) return false;
    this.box = box;
    this.highestY = Math.floor((Math.sqrt(numbers[AT.limit]) * alpha * norm(box.vectors[1])) / Math.PI) || 0;
    numbers[AT.scale] = (Math.PI * this.coulombConstant) / (2 * alpha * alpha * box.volume);
    for (let i = 0; i < 9; i++) {
      numbers[AT.dual + i] = box.reciprocal[Math.floor(i / 3)][i % 3];
      numbers[AT.basis + i] = (Math.PI / alpha) * numbers[AT.dual + i];
    }
    return true;
  }

  /** Adds the virial of the waves counted since the last call, and returns their energy. */
  finish(virial: Float64Array): number {
    const sums = this.sums.take();
    for (let a = 0; a < 3; a++) {
      for (let b = 0; b < 3; b++) virial[3 * a + b] += a === b ? sums[0] - sums[1 + a] : -sums[3 + a + b];
    }
    return sums[0];
  }

  /** The box's dual vectors, which give a position's fractions of the cell vectors. */
  dual(code: Code): Triple[] {
    return range(3).map((axis) => Triple.gather<Real>([code.array(this.numbers).at(AT.dual + 3 * axis)]));
  }

  read(code: Code, type: Real): WaveTools {
    const number = (at: number): Value => code.array(this.numbers).at(at).load().to(type);
    const [scale, limit] = [AT.scale, AT.limit].map(number);
    return {
      basis: range(3).map((axis) => new Triple(range(3).map((a) => number(AT.basis + 3 * axis + a)))),
      limit,
      weight(k) {
        const squared = k.dot(k);
        const counts = squared.gt(0).and(squared.le(limit));
        return exp(squared.min(limit).neg()).mul(scale).div(squared).where(counts);
      },
      tally: (lanes, body) => {
        const sums = range(1 + PARTS.length).map(() => code.variable(code.zero(type, lanes)));
        body((k, energy) => {
          const squared = k.dot(k);
          const stretched = k.scale(energy.mul(squared.inverse(2).add(2)).where(squared.gt(0))).parts;
          sums[0].accumulate(energy);
          PARTS.forEach((ab, n) => sums[1 + n].accumulate(stretched[Math.floor(ab / 3)].mul(k.parts[ab % 3])));
        });
        const own = Sums.own(code, code.array(this.sums.byQueue));
        sums.forEach((sum, n) => own.at(n).accumulate(sum.get().sum().to("f64")));
      },
    };
  }
}
