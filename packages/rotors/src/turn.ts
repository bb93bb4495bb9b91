/** A quaternion that is changed in place. */
export class Turn {
  w = NaN;
  x = NaN;
  y = NaN;
  z = NaN;

  /** Becomes the turn about (x, y, z), through the length of that vector. */
  exponentiate(): void {
    const { x, y, z } = this;
    const s = 0.25 * (x * x + y * y + z * z);
    let factor: number;
    if (s < 0.015) {
      // Taylor series of the half angle, whose next terms are below round-off.
      const ss = s * s;
      this.w = 1 + (s * (s * (1 / 24) - 0.5) + s * ss * (s * (1 / 40320) - 1 / 720 - ss * (1 / 3628800)));
      factor = 0.5 + s * (s * (1 / 240) - 1 / 12 + ss * (s * (1 / 725760) - 1 / 10080));
    } else {
      const half = Math.sqrt(s);
      this.w = Math.cos(half);
      factor = Math.sin(half) / (2 * half);
    }
    this.x = factor * x;
    this.y = factor * y;
    this.z = factor * z;
  }

  /** Follows the orientation that starts at `q[at]` by this turn about the body's axes, and normalises it. */
  applyTo(q: Float64Array, at: number): void {
    const { w, x, y, z } = this;
    const qw = q[at];
    const qx = q[at + 1];
    const qy = q[at + 2];
    const qz = q[at + 3];
    const scale = 1 / Math.sqrt((w * w + x * x + (y * y + z * z)) * (qw * qw + qx * qx + (qy * qy + qz * qz)));
    q[at] = scale * (qw * w - (qx * x + qy * y + qz * z));
    q[at + 1] = scale * (qx * w + (qw * x + qy * z - qz * y));
    q[at + 2] = scale * (qy * w + (qw * y + qz * x - qx * z));
    q[at + 3] = scale * (qz * w + (qw * z + qx * y - qy * x));
  }

  /** Becomes the quaternion at the start of `q`. */
  read(q: Float64Array): void {
    this.w = q[0];
    this.x = q[1];
    this.y = q[2];
    this.z = q[3];
  }
}
