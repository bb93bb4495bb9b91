/** A function of the positions of a few sites, which does not change when they move or turn together. */
export interface Coordinate {
  /** What expressions call it. */
  readonly name: string;
  /** How many sites it depends on. */
  readonly size: number;
  /**
   * For `count` sets of sites, writes the value and its gradient with respect to each site but the first.
   * Where the gradient has no direction, as at a straight angle, it is zero.
   * @param at For each site of each set, its place in `position`.
   */
  measure(value: Float64Array, gradient: Float64Array, position: Float64Array, at: Int32Array, count: number): void;
}

export const distance: Coordinate = {
  name: "r",
  size: 2,
  measure(value, gradient, position, at, count) {
    for (let t = 0; t < count; t++) {
      const i = at[2 * t];
      const j = at[2 * t + 1];
      const x = position[j] - position[i];
      const y = position[j + 1] - position[i + 1];
      const z = position[j + 2] - position[i + 2];
      const r = Math.sqrt(x * x + y * y + z * z);
      const inverse = r > 0 ? 1 / r : 0;
      value[t] = r;
      gradient[3 * t] = x * inverse;
      gradient[3 * t + 1] = y * inverse;
      gradient[3 * t + 2] = z * inverse;
    }
  },
};

/** At the second site. Taken from both its sine and its cosine, it keeps all its digits near 0 and π. */
export const angle: Coordinate = {
  name: "theta",
  size: 3,
  measure(value, gradient, position, at, count) {
    for (let t = 0; t < count; t++) {
      const i = at[3 * t];
      const j = at[3 * t + 1];
      const k = at[3 * t + 2];
      const ax = position[i] - position[j];
      const ay = position[i + 1] - position[j + 1];
      const az = position[i + 2] - position[j + 2];
      const bx = position[k] - position[j];
      const by = position[k + 1] - position[j + 1];
      const bz = position[k + 2] - position[j + 2];
      const nx = ay * bz - az * by;
      const ny = az * bx - ax * bz;
      const nz = ax * by - ay * bx;
      const area = Math.sqrt(nx * nx + ny * ny + nz * nz);
      value[t] = Math.atan2(area, ax * bx + ay * by + az * bz);
      const overA = area > 0 ? 1 / (area * (ax * ax + ay * ay + az * az)) : 0;
      const overB = area > 0 ? 1 / (area * (bx * bx + by * by + bz * bz)) : 0;
      const x = (ny * bz - nz * by) * overB;
      const y = (nz * bx - nx * bz) * overB;
      const z = (nx * by - ny * bx) * overB;
      gradient[6 * t] = -x - (ay * nz - az * ny) * overA;
      gradient[6 * t + 1] = -y - (az * nx - ax * nz) * overA;
      gradient[6 * t + 2] = -z - (ax * ny - ay * nx) * overA;
      gradient[6 * t + 3] = x;
      gradient[6 * t + 4] = y;
      gradient[6 * t + 5] = z;
    }
  },
};

/**
 * From −π to π, with IUPAC's sign and 0 for cis. The gradient divides by no sine of it, so flat torsions are regular.
 * Blondel & Karplus, J. Comput. Chem. 17, 1132 (1996).
 */
export const dihedral: Coordinate = {
  name: "phi",
  size: 4,
  measure(value, gradient, position, at, count) {
    for (let t = 0; t < count; t++) {
      const i = at[4 * t];
      const j = at[4 * t + 1];
      const k = at[4 * t + 2];
      const l = at[4 * t + 3];
      const fx = position[i] - position[j];
      const fy = position[i + 1] - position[j + 1];
      const fz = position[i + 2] - position[j + 2];
      const gx = position[j] - position[k];
      const gy = position[j + 1] - position[k + 1];
      const gz = position[j + 2] - position[k + 2];
      const hx = position[l] - position[k];
      const hy = position[l + 1] - position[k + 1];
      const hz = position[l + 2] - position[k + 2];
      const ax = fy * gz - fz * gy;
      const ay = fz * gx - fx * gz;
      const az = fx * gy - fy * gx;
      const bx = hy * gz - hz * gy;
      const by = hz * gx - hx * gz;
      const bz = hx * gy - hy * gx;
      const g = Math.sqrt(gx * gx + gy * gy + gz * gz);
      const a2 = ax * ax + ay * ay + az * az;
      const b2 = bx * bx + by * by + bz * bz;
      value[t] = Math.atan2(-g * (fx * bx + fy * by + fz * bz), ax * bx + ay * by + az * bz);
      // Three sites on a line, to round-off, span no plane.
      const least = 1e-24 * g * g * g * g;
      const inverse = a2 > least && b2 > least ? 1 / (g * a2 * b2) : 0;
      const endA = g * g * b2 * inverse;
      const endB = g * g * a2 * inverse;
      const shareA = (fx * gx + fy * gy + fz * gz) * b2 * inverse;
      const shareB = (hx * gx + hy * gy + hz * gz) * a2 * inverse;
      gradient[9 * t] = (endA + shareA) * ax - shareB * bx;
      gradient[9 * t + 1] = (endA + shareA) * ay - shareB * by;
      gradient[9 * t + 2] = (endA + shareA) * az - shareB * bz;
      gradient[9 * t + 3] = (shareB - endB) * bx - shareA * ax;
      gradient[9 * t + 4] = (shareB - endB) * by - shareA * ay;
      gradient[9 * t + 5] = (shareB - endB) * bz - shareA * az;
      gradient[9 * t + 6] = endB * bx;
      gradient[9 * t + 7] = endB * by;
      gradient[9 * t + 8] = endB * bz;
    }
  },
};
