import type { Cluster } from "../clusters.js";
import { isDistance } from "../constraint.js";
import { Jacobian } from "../jacobian.js";
import type { FieldKind, RangeSolver } from "./solver.js";

interface Triangle {
  /** The apex a, then b and c, which have equal masses and are equally far from it. */
  readonly corners: readonly [number, number, number];
  readonly leg: number;
  readonly base: number;
}

export function isoscelesTriangle({ points, constraints }: Cluster, inverseMass: Float64Array): Triangle | undefined {
  const sides = constraints.filter(isDistance);
  if (points.length !== 3 || constraints.length !== 3 || sides.length !== 3) return undefined;
  if (points.some((point) => inverseMass[point] === 0)) return undefined;
  for (const base of sides) {
    const [b, c] = base.points;
    const [left, right] = sides.filter((side) => side !== base).map(({ length }) => length);
    // Lengths worked out from coordinates differ in their last bits.
    if (inverseMass[b] === inverseMass[c] && Math.abs(left - right) <= 8 * Number.EPSILON * left)
      return { corners: [points[0] + points[1] + points[2] - b - c, b, c], leg: (left + right) / 2, base: base.length };
  }
  return undefined;
}

const SHAPE_SIZE = 6;

/** The closed form for water and its like. Miyamoto & Kollman, J. Comput. Chem. 13, 952 (1992). */
export class SettleSolver implements RangeSolver {
  private readonly corners: Int32Array;
  /** For each triangle: m_b, m_b/m_a, m_b/M, 1/r_a, r_a + r_b, r_c², with the r of the paper's canonical triangle. */
  private readonly shape: Float64Array;

  constructor(
    private readonly clusters: readonly Cluster[],
    private readonly inverseMass: Float64Array,
  ) {
    const triangles = clusters.flatMap((cluster) => isoscelesTriangle(cluster, inverseMass) ?? []);
    this.corners = Int32Array.from(triangles.flatMap(({ corners }) => corners));
    this.shape = Float64Array.from(
      triangles.flatMap(({ corners: [a, b], leg, base }) => {
        const ratio = inverseMass[a] / inverseMass[b];
        const share = ratio / (1 + 2 * ratio);
        const height = Math.sqrt((leg - base / 2) * (leg + base / 2));
        return [1 / inverseMass[b], ratio, share, 1 / (2 * share * height), height, (base * base) / 4];
      }),
    );
  }

  constrain(
    position: Float64Array,
    reference: Float64Array,
    momentum: Float64Array | undefined,
    dt: number,
    first = 0,
    end = this.clusters.length,
  ): void {
    const { corners, shape } = this;
    const inverseTime = 1 / dt;
    for (let n = 3 * first, s = SHAPE_SIZE * first; n < 3 * end; n += 3, s += SHAPE_SIZE) {
      const a = 3 * corners[n];
      const b = 3 * corners[n + 1];
      const c = 3 * corners[n + 2];

      // Axes u, v in the reference plane and w across it. With u along a→b, that corner is (b0u, 0).
      const b0x = reference[b] - reference[a];
      const b0y = reference[b + 1] - reference[a + 1];
      const b0z = reference[b + 2] - reference[a + 2];
      const c0x = reference[c] - reference[a];
      const c0y = reference[c + 1] - reference[a + 1];
      const c0z = reference[c + 2] - reference[a + 2];
      const nx = b0y * c0z - b0z * c0y;
      const ny = b0z * c0x - b0x * c0z;
      const nz = b0x * c0y - b0y * c0x;
      const b0u = Math.sqrt(b0x * b0x + b0y * b0y + b0z * b0z);
      const area = Math.sqrt(nx * nx + ny * ny + nz * nz);
      const inverseBoth = 1 / (b0u * area);
      const inverseLeg = area * inverseBoth;
      const inverseArea = b0u * inverseBoth;
      const ux = b0x * inverseLeg;
      const uy = b0y * inverseLeg;
      const uz = b0z * inverseLeg;
      const vx = (ny * b0z - nz * b0y) * inverseBoth;
      const vy = (nz * b0x - nx * b0z) * inverseBoth;
      const vz = (nx * b0y - ny * b0x) * inverseBoth;
      const c0u = c0x * ux + c0y * uy + c0z * uz;
      const c0v = area * inverseLeg;

      // The unconstrained corners b and c, seen from a.
      const bx = position[b] - position[a];
      const by = position[b + 1] - position[a + 1];
      const bz = position[b + 2] - position[a + 2];
      const cx = position[c] - position[a];
      const cy = position[c + 1] - position[a + 1];
      const cz = position[c + 2] - position[a + 2];
      const bu = bx * ux + by * uy + bz * uz;
      const bv = bx * vx + by * vy + bz * vz;
      const bw = (bx * nx + by * ny + bz * nz) * inverseArea;
      const cu = cx * ux + cy * uy + cz * uz;
      const cv = cx * vx + cy * vy + cz * vz;
      const cw = (cx * nx + cy * ny + cz * nz) * inverseArea;
      const share = shape[s + 2];
      const centreU = share * (bu + cu);
      const centreV = share * (bv + cv);

      // Forces in the plane leave the heights w as they are, which fixes the tilts φ and ψ.
      const sinPhi = -share * (bw + cw) * shape[s + 3];
      const cosPhi = Math.sqrt(1 - sinPhi * sinPhi);
      const lift = (0.5 * (bw - cw)) / cosPhi;
      const halfBase = Math.sqrt(shape[s + 5] - lift * lift);
      const depth = (2 * share - 1) * shape[s + 4] * cosPhi;
      const b2v = depth - lift * sinPhi;
      const c2v = depth + lift * sinPhi;

      // They exert no torque about w, which fixes the turn θ: α sin θ + β cos θ = γ.
      const alpha = halfBase * (c0u - b0u) + c0v * c2v;
      const beta = b0u * b2v + c0u * c2v - halfBase * c0v;
      const gamma = b0u * (bv - centreV) + c0u * (cv - centreV) - c0v * (cu - centreU);
      const squared = alpha * alpha + beta * beta;
      const root = Math.sqrt(squared - gamma * gamma);
      if (!(root > 0)) throw this.fail(n / 3, position);
      const inverseSquared = 1 / squared;
      const sin = (alpha * gamma - beta * root) * inverseSquared;
      const cos = (beta * gamma + alpha * root) * inverseSquared;

      const moveBu = centreU - bu - halfBase * cos - b2v * sin;
      const moveBv = centreV - bv - halfBase * sin + b2v * cos;
      const moveCu = centreU - cu + halfBase * cos - c2v * sin;
      const moveCv = centreV - cv + halfBase * sin + c2v * cos;
      const dbx = moveBu * ux + moveBv * vx;
      const dby = moveBu * uy + moveBv * vy;
      const dbz = moveBu * uz + moveBv * vz;
      const dcx = moveCu * ux + moveCv * vx;
      const dcy = moveCu * uy + moveCv * vy;
      const dcz = moveCu * uz + moveCv * vz;
      const ratio = shape[s + 1];
      position[a] -= ratio * (dbx + dcx);
      position[a + 1] -= ratio * (dby + dcy);
      position[a + 2] -= ratio * (dbz + dcz);
      position[b] += dbx;
      position[b + 1] += dby;
      position[b + 2] += dbz;
      position[c] += dcx;
      position[c + 1] += dcy;
      position[c + 2] += dcz;
      if (momentum === undefined) continue;
      const rate = shape[s] * inverseTime;
      momentum[a] -= rate * (dbx + dcx);
      momentum[a + 1] -= rate * (dby + dcy);
      momentum[a + 2] -= rate * (dbz + dcz);
      momentum[b] += rate * dbx;
      momentum[b + 1] += rate * dby;
      momentum[b + 2] += rate * dbz;
      momentum[c] += rate * dcx;
      momentum[c + 1] += rate * dcy;
      momentum[c + 2] += rate * dcz;
    }
  }

  /** The three impulses along the sides p = a→b, q = a→c and r = b→c, by Cramer's rule. */
  project(
    position: Float64Array,
    field: Float64Array,
    { toVelocity, fromImpulse }: FieldKind,
    first = 0,
    end = this.clusters.length,
  ): void {
    const { corners, inverseMass } = this;
    for (let n = 3 * first; n < 3 * end; n += 3) {
      const apex = corners[n];
      const side = corners[n + 1];
      const a = 3 * apex;
      const b = 3 * side;
      const c = 3 * corners[n + 2];
      const px = position[b] - position[a];
      const py = position[b + 1] - position[a + 1];
      const pz = position[b + 2] - position[a + 2];
      const qx = position[c] - position[a];
      const qy = position[c + 1] - position[a + 1];
      const qz = position[c + 2] - position[a + 2];
      const readA = toVelocity[apex];
      const readB = toVelocity[side];
      const vbx = readB * field[b] - readA * field[a];
      const vby = readB * field[b + 1] - readA * field[a + 1];
      const vbz = readB * field[b + 2] - readA * field[a + 2];
      const vcx = readB * field[c] - readA * field[a];
      const vcy = readB * field[c + 1] - readA * field[a + 1];
      const vcz = readB * field[c + 2] - readA * field[a + 2];
      const rateP = px * vbx + py * vby + pz * vbz;
      const rateQ = qx * vcx + qy * vcy + qz * vcz;
      const rateR = (qx - px) * (vcx - vbx) + (qy - py) * (vcy - vby) + (qz - pz) * (vcz - vbz);

      const pp = px * px + py * py + pz * pz;
      const qq = qx * qx + qy * qy + qz * qz;
      const pq = px * qx + py * qy + pz * qz;
      const wa = inverseMass[apex];
      const wb = inverseMass[side];
      const m11 = (wa + wb) * pp;
      const m22 = (wa + wb) * qq;
      const m12 = wa * pq;
      const m13 = wb * (pp - pq);
      const m23 = wb * (qq - pq);
      const m33 = 2 * (m13 + m23);
      const k11 = m22 * m33 - m23 * m23;
      const k12 = m13 * m23 - m12 * m33;
      const k13 = m12 * m23 - m13 * m22;
      const k23 = m12 * m13 - m11 * m23;
      const inverse = 1 / (m11 * k11 + m12 * k12 + m13 * k13);
      const alongP = inverse * (k11 * rateP + k12 * rateQ + k13 * rateR);
      const alongQ = inverse * (k12 * rateP + (m11 * m33 - m13 * m13) * rateQ + k23 * rateR);
      const alongR = inverse * (k13 * rateP + k23 * rateQ + (m11 * m22 - m12 * m12) * rateR);
      if (!Number.isFinite(alongR)) throw this.fail(n / 3, position, NaN);

      const bx = alongR * (qx - px) - alongP * px;
      const by = alongR * (qy - py) - alongP * py;
      const bz = alongR * (qz - pz) - alongP * pz;
      const cx = alongR * (px - qx) - alongQ * qx;
      const cy = alongR * (py - qy) - alongQ * qy;
      const cz = alongR * (pz - qz) - alongQ * qz;
      const writeA = fromImpulse[apex];
      const writeB = fromImpulse[side];
      field[a] -= writeA * (bx + cx);
      field[a + 1] -= writeA * (by + cy);
      field[a + 2] -= writeA * (bz + cz);
      field[b] += writeB * bx;
      field[b + 1] += writeB * by;
      field[b + 2] += writeB * bz;
      field[c] += writeB * cx;
      field[c + 1] += writeB * cy;
      field[c + 2] += writeB * cz;
    }
  }

  private fail(triangle: number, position: Float64Array, residual?: number): Error {
    const jacobian = new Jacobian([this.clusters[triangle]], this.inverseMass);
    jacobian.evaluateCluster(0, position);
    return jacobian.fail("unsolved", 0, residual);
  }
}
