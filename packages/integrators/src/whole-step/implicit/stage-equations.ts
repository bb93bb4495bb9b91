import { multiplyAt } from "@rb/math";
import type { Tableau } from "./tableau.js";

type Rows = readonly Float64Array[];

export interface Scheme {
  readonly tableau: Tableau;
  /** Xu et al. 2019, Eq. 22 or Eq. 26. */
  readonly representation: "alpha" | "gamma";
  /** Whether the kinetic energy enters by its finite derivatives, Eqs. 58 and 59. For the midpoint tableau. */
  readonly finiteDerivatives: boolean;
}

/**
 * One body's rotation over a step, under given torques: the residual of Xu et al. 2019, Eq. B.1.
 * The frame is the body's at the start, the unit of time is the step, and the unit of inertia is the body's mean moment,
 * so every number is an angle. The unknowns are the rates of q at all stages, then those of p, then the multipliers.
 */
export class StageEquations {
  readonly stages: number;
  readonly size: number;
  readonly inverseInertia = new Float64Array(3);
  /** 1/α or 1/γ. */
  inverseParameter = NaN;
  /** [q·p, 2m] at the start. */
  readonly startMomentum = new Float64Array(4);
  /** For each stage, 2 [−∂V/∂|Q|², torque]. */
  readonly load: Float64Array;
  /** Q and P, after `locate`. */
  readonly q = new Float64Array(4);
  readonly p = new Float64Array(4);

  private readonly rows: Record<"position" | "momentum" | "multiplier" | "actsAt" | "heldAt", Rows>;
  private readonly reactions: Float64Array;
  private readonly product = new Float64Array(4);
  private readonly left = new Float64Array(4);
  private readonly right = new Float64Array(4);

  constructor(private readonly scheme: Scheme) {
    const { position, momentum, multiplier, actsAt, heldAt } = scheme.tableau;
    const typed = (rows: Tableau["position"]): Rows => rows.map((row) => Float64Array.from(row));
    this.rows = {
      position: typed(position),
      momentum: typed(momentum),
      multiplier: typed(multiplier),
      actsAt: typed(actsAt),
      heldAt: typed(heldAt),
    };
    this.stages = position.length - 1;
    this.size = 8 * this.stages + heldAt.length;
    this.load = new Float64Array(4 * this.stages);
    this.reactions = new Float64Array(4 * heldAt.length);
  }

  /** A steady turn. */
  guess(unknowns: Float64Array): void {
    unknowns.fill(0);
    for (let i = 0; i < this.stages; i++) {
      for (let a = 1; a < 4; a++) unknowns[4 * i + a] = (this.inverseInertia[a - 1] * this.startMomentum[a]) / 4;
    }
  }

  /** Sets `q` and `p` to those of a stage, or of the end of the step for `stage === stages`. */
  locate(unknowns: Float64Array, stage: number): void {
    this.react(unknowns);
    this.sum(unknowns, stage);
  }

  residual(out: Float64Array, unknowns: Float64Array): void {
    const { stages, left } = this;
    this.react(unknowns);
    for (let i = 0; i < stages; i++) {
      this.sum(unknowns, i);
      this.rates(out, unknowns, i);
    }
    for (let k = 0; k < 8 * stages; k++) out[k] -= unknowns[k];
    for (let j = 0; j < this.rows.heldAt.length; j++) {
      left[0] = left[1] = left[2] = left[3] = 0;
      accumulate(left, this.rows.heldAt[j], unknowns, 0);
      // |1 + move|² − 1, which so keeps its digits at short steps.
      out[8 * stages + j] = left[0] * (2 + left[0]) + left[1] * left[1] + left[2] * left[2] + left[3] * left[3];
    }
  }

  /** Eq. A.2. */
  private react(unknowns: Float64Array): void {
    const { left, reactions } = this;
    for (let j = 0; j < this.rows.actsAt.length; j++) {
      setIdentity(left);
      accumulate(left, this.rows.actsAt[j], unknowns, 0);
      for (let k = 0; k < 4; k++) reactions[4 * j + k] = -unknowns[8 * this.stages + j] * left[k];
    }
  }

  /** Eq. A.7. */
  private sum(unknowns: Float64Array, stage: number): void {
    const { q, p, rows } = this;
    setIdentity(q);
    accumulate(q, rows.position[stage], unknowns, 0);
    for (let k = 0; k < 4; k++) p[k] = this.startMomentum[k];
    accumulate(p, rows.momentum[stage], unknowns, 4 * this.stages);
    accumulate(p, rows.multiplier[stage], this.reactions, 0);
  }

  /**
   * Eq. 23 or 27. The product q* p is [q·p, L(q)p], and L(q)ᵀ v is q [0, v]. The finite derivatives differ only in that
   * they take the product's mean over the two ends; the printed Eqs. 57 to 59 lack the factor 1/4 and swap q with p.
   */
  private rates(out: Float64Array, unknowns: Float64Array, stage: number): void {
    const { q, p, product, left, right, inverseParameter } = this;
    conjugateProduct(product, q, p);
    if (this.scheme.finiteDerivatives) {
      for (let k = 0; k < 4; k++) {
        left[k] = unknowns[k] / 2;
        right[k] = (unknowns[4 + k] + this.reactions[k]) / 2;
      }
      conjugateProduct(left, left, right);
      for (let k = 0; k < 4; k++) product[k] += left[k];
    }
    const gamma = this.scheme.representation === "gamma" ? inverseParameter : 0;
    product[0] *= (inverseParameter - gamma) / 4;
    for (let a = 0; a < 3; a++) product[a + 1] *= (this.inverseInertia[a] - gamma) / 4;
    multiplyAt(left, 0, q, 0, product, 0);
    product[0] = -product[0];
    multiplyAt(right, 0, p, 0, product, 0);
    const squared = q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3];
    for (let k = 0; k < 4; k++) product[k] = this.load[4 * stage + k] / (k === 0 ? 1 : squared);
    multiplyAt(product, 0, product, 0, q, 0);
    for (let k = 0; k < 4; k++) {
      out[4 * stage + k] = left[k] + (gamma / 4) * p[k];
      out[4 * (this.stages + stage) + k] = right[k] + product[k];
    }
  }
}

/** out ← a* b. It leaves `a` as it was, unless that is `out`. */
export function conjugateProduct(out: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let k = 0; k < 4; k++) out[k] = k === 0 ? a[k] : -a[k];
  multiplyAt(out, 0, out, 0, b, 0);
}

function setIdentity(q: Float64Array): void {
  q[0] = 1;
  q[1] = q[2] = q[3] = 0;
}

/** Adds a weighted sum of the quaternions that start at `from[at]`. */
function accumulate(out: Float64Array, weights: Float64Array, from: Float64Array, at: number): void {
  for (let j = 0, k = at; j < weights.length; j++, k += 4) {
    out[0] += weights[j] * from[k];
    out[1] += weights[j] * from[k + 1];
    out[2] += weights[j] * from[k + 2];
    out[3] += weights[j] * from[k + 3];
  }
}
