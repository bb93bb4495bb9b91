// Taylor series in time, by recursion. Akimov & Kolomeisky, J. Chem. Theory Comput. 7, 3062 (2011), Eqs. (3)-(10).
// We keep each derivative times dtⁿ/n!, so that the Leibniz rule needs no binomial coefficients.
import type { Rotor } from "./rotor.js";
import { checkWhole } from "./settings.js";
import { rotorFromStep, type Spin } from "./spin.js";

/** A series whose last term is above this, beside a first term of 1, is not converging. */
const LARGEST_LAST_TERM = 0.25;

/** Series for the momentum and the rows of the rotation matrix, up to dt to the power `terms`, which is the order. */
export function terecRotor({ terms = 10 }: { terms?: number } = {}): Rotor {
  const series = new VectorSeries(terms);
  const matrix = new Float64Array(9);
  return taylorRotor(series, ({ turn }) => {
    for (let row = 0; row < 3; row++) {
      for (let axis = 0; axis < 3; axis++) series.vector[axis] = axis === row ? 1 : 0;
      if (!series.advance()) return false;
      const u = series.vector;
      const scale = 1 / Math.sqrt(u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
      for (let axis = 0; axis < 3; axis++) matrix[3 * row + axis] = scale * u[axis];
    }
    // The quaternion times 4w, which loses its digits as the step nears half a revolution.
    turn.w = 1 + matrix[0] + matrix[4] + matrix[8];
    turn.x = matrix[7] - matrix[5];
    turn.y = matrix[2] - matrix[6];
    turn.z = matrix[3] - matrix[1];
    return turn.w > 0.01;
  });
}

/** Series for the momentum and the quaternion, up to dt to the power `terms`, which is the order. */
export function qTerecRotor({ terms = 10 }: { terms?: number } = {}): Rotor {
  const series = new VectorSeries(terms);
  const q = new Float64Array(4 * (terms + 1));
  q[0] = 1;
  return taylorRotor(series, ({ turn }) => {
    const { velocity } = series;
    turn.w = 1;
    turn.x = turn.y = turn.z = 0;
    let last = 0;
    for (let n = 1; n <= terms; n++) {
      let w = 0;
      let x = 0;
      let y = 0;
      let z = 0;
      for (let i = 0, j = 3 * (n - 1); j >= 0; i += 4, j -= 3) {
        const a = velocity[j];
        const b = velocity[j + 1];
        const c = velocity[j + 2];
        w -= q[i + 1] * a + q[i + 2] * b + q[i + 3] * c;
        x += q[i] * a + q[i + 2] * c - q[i + 3] * b;
        y += q[i] * b + q[i + 3] * a - q[i + 1] * c;
        z += q[i] * c + q[i + 1] * b - q[i + 2] * a;
      }
      const scale = 0.5 / n;
      turn.w += q[4 * n] = scale * w;
      turn.x += q[4 * n + 1] = scale * x;
      turn.y += q[4 * n + 2] = scale * y;
      turn.z += q[4 * n + 3] = scale * z;
      last = scale * (Math.abs(w) + Math.abs(x) + Math.abs(y) + Math.abs(z));
    }
    return last <= LARGEST_LAST_TERM;
  });
}

function taylorRotor(series: VectorSeries, findTurn: (spin: Spin) => boolean): Rotor {
  const order = series.terms;
  return rotorFromStep({ order, momentumOrder: order, reversible: false, symplectic: false, conserves: [] }, (spin) => {
    const { vector } = series;
    vector[0] = spin.mx;
    vector[1] = spin.my;
    vector[2] = spin.mz;
    if (!series.advance(spin)) return false;
    spin.mx = vector[0];
    spin.my = vector[1];
    spin.mz = vector[2];
    return findTurn(spin);
  });
}

/** The series of a vector that is fixed in the lab, seen from the body: du/dt = u × ω. */
class VectorSeries {
  readonly vector = new Float64Array(3);
  /** The terms of dt ω. */
  readonly velocity: Float64Array;
  private readonly series: Float64Array;

  constructor(readonly terms: number) {
    checkWhole("terms", terms, 2, 40);
    this.velocity = new Float64Array(3 * terms);
    this.series = new Float64Array(3 * terms);
  }

  /**
   * Advances `vector`, and returns whether the series converges.
   * @param owner The body, if the vector is its momentum. The series of ω is then found on the way.
   */
  advance(owner?: Spin): boolean {
    const { vector, velocity, series, terms } = this;
    const rateX = owner ? owner.dt / owner.ix : 0;
    const rateY = owner ? owner.dt / owner.iy : 0;
    const rateZ = owner ? owner.dt / owner.iz : 0;
    let x = vector[0];
    let y = vector[1];
    let z = vector[2];
    const size = Math.abs(x) + Math.abs(y) + Math.abs(z);
    // Summed apart, so that the small terms are not rounded away, always in one direction.
    let changeX = 0;
    let changeY = 0;
    let changeZ = 0;
    for (let n = 1, at = 0; n <= terms; n++, at += 3) {
      series[at] = x;
      series[at + 1] = y;
      series[at + 2] = z;
      if (owner) {
        velocity[at] = rateX * x;
        velocity[at + 1] = rateY * y;
        velocity[at + 2] = rateZ * z;
      }
      x = y = z = 0;
      for (let i = 0, j = at; j >= 0; i += 3, j -= 3) {
        x += series[i + 1] * velocity[j + 2] - series[i + 2] * velocity[j + 1];
        y += series[i + 2] * velocity[j] - series[i] * velocity[j + 2];
        z += series[i] * velocity[j + 1] - series[i + 1] * velocity[j];
      }
      const scale = 1 / n;
      changeX += x *= scale;
      changeY += y *= scale;
      changeZ += z *= scale;
    }
    vector[0] += changeX;
    vector[1] += changeY;
    vector[2] += changeZ;
    return Math.abs(x) + Math.abs(y) + Math.abs(z) <= LARGEST_LAST_TERM * size;
  }
}
