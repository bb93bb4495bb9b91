import type { Restorable } from "@rb/core";

/** Yoshida's weights of order 6, as in Zhang et al. 2019, Eq. (69). */
const OUTER_WEIGHTS = [0.78451361047756, 0.235573213359357, -1.17767998417887];
const WEIGHTS = [
  ...OUTER_WEIGHTS,
  1 - 2 * (OUTER_WEIGHTS[0] + OUTER_WEIGHTS[1] + OUTER_WEIGHTS[2]),
  ...OUTER_WEIGHTS.toReversed(),
];
/** A longer flow is cut into pieces of this many coupling times: the negative weight makes long ones unstable. */
const LONGEST_PIECE = 0.125;

export type SavedChains = { velocity: Float64Array; energy: number };

export interface ChainOptions {
  /** 1 is Nosé and Hoover's own thermostat. */
  readonly length: number;
  /** τ: the first link has the mass g kT τ² for g degrees of freedom, and the others kT τ². */
  readonly couplingTime: number;
  /** The first link's mass, in place of `couplingTime`. The others have 1/g of it. */
  readonly mass?: number;
}

/**
 * Independent Nosé–Hoover chains, each on the same number of degrees of freedom. Zhang et al. 2019, Eqs. (67) and (72),
 * with the second sweep run upward and each of its kicks between two dampings, so that the step is symmetric.
 */
export class Chains implements Restorable<SavedChains> {
  /**
   * Σ Q v²/2 + g kT η₁ + kT Σ η, summed from its changes, so that it stays the bath's share of the conserved quantity
   * when kT and the masses follow a ramp.
   */
  energy = 0;
  private readonly velocity: Float64Array;
  private readonly damping: Float64Array;

  constructor(
    private readonly count: number,
    private readonly freedom: number,
    private readonly options: ChainOptions,
  ) {
    this.velocity = new Float64Array(count * options.length);
    this.damping = new Float64Array(options.length);
  }

  /** Fills `factor` with what each chain's momenta are to be multiplied by, given twice their kinetic energy. */
  advance(factor: Float64Array, twiceKinetic: Float64Array, kT: number, dt: number): void {
    const { velocity: v, damping, freedom, count } = this;
    const { length, couplingTime, mass } = this.options;
    const squaredTime = mass === undefined ? couplingTime * couplingTime : mass / (freedom * kT);
    const pieces = Math.ceil(Math.abs(dt) / (LONGEST_PIECE * Math.sqrt(squaredTime)));
    const stiffness = 1 / squaredTime;
    const last = length - 1;
    // In units of kT.
    let gained = 0;
    for (let chain = 0, at = 0; chain < count; chain++, at += length) {
      const heat = twiceKinetic[chain] / (freedom * kT);
      let scale = 1;
      for (let j = 0; j <= last; j++) gained -= (j === 0 ? freedom : 1) * 0.5 * squaredTime * v[at + j] * v[at + j];
      for (let stage = 0; stage < pieces * WEIGHTS.length; stage++) {
        const half = (0.5 * WEIGHTS[stage % WEIGHTS.length] * dt) / pieces;
        // Down the chain, then up. A link's damping is the same both ways, as the link above has not yet changed.
        for (let visit = -last; visit <= length; visit++) {
          const j = visit <= 0 ? -visit : visit - 1;
          if (visit <= 0) damping[j] = j === last ? 1 : Math.exp(-0.5 * half * v[at + j + 1]);
          if (visit === 1) {
            scale *= Math.exp(-2 * half * v[at]);
            for (let k = 0; k <= last; k++) gained += (k === 0 ? freedom : 1) * 2 * half * v[at + k];
          }
          const force =
            j === 0
              ? stiffness * (heat * scale * scale - 1)
              : (j === 1 ? freedom : 1) * v[at + j - 1] * v[at + j - 1] - stiffness;
          v[at + j] = (v[at + j] * damping[j] + half * force) * damping[j];
        }
      }
      for (let j = 0; j <= last; j++) gained += (j === 0 ? freedom : 1) * 0.5 * squaredTime * v[at + j] * v[at + j];
      factor[chain] = scale;
    }
    this.energy += kT * gained;
  }

  save(): SavedChains {
    return { velocity: this.velocity, energy: this.energy };
  }

  restore({ velocity, energy }: SavedChains): void {
    this.velocity.set(velocity);
    this.energy = energy;
  }
}
