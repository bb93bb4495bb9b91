// Solvers for the turn [1, e] of a Moser–Veselov step: α y/2 = Ie + e × Ie with α = 1 + |e|².
// Hairer & Vilmart, J. Phys. A 39, 13225 (2006), Eqs. (16)-(18). Each returns false if it finds no solution.
import type { ModifiedInertia } from "./modified-inertia.js";
import type { Turn } from "./turn.js";

const MAX_ITERATIONS = 40;

/** By Newton's method. With `midpoint`, α is 1, which gives the implicit midpoint rule. */
export function solveByIteration(turn: Turn, body: ModifiedInertia, midpoint: boolean): boolean {
  const { inverseX, inverseY, inverseZ } = body;
  const curvature = midpoint ? 0 : 1;
  const product = 1 / (inverseX * inverseY * inverseZ);
  // The equations are e_l = α a_l + b_l e_j e_k.
  const ax = 0.5 * body.yx * inverseX;
  const ay = 0.5 * body.yy * inverseY;
  const az = 0.5 * body.yz * inverseZ;
  const bx = inverseX * inverseX * (inverseZ - inverseY) * product;
  const by = inverseY * inverseY * (inverseX - inverseZ) * product;
  const bz = inverseZ * inverseZ * (inverseY - inverseX) * product;
  const size = ax * ax + ay * ay + az * az;
  // Their series to third order, after which a step of molecular dynamics needs two corrections.
  const secondX = bx * (ay * az);
  const secondY = by * (az * ax);
  const secondZ = bz * (ax * ay);
  let x = ax + curvature * size * ax + secondX + bx * (secondY * az + ay * secondZ);
  let y = ay + curvature * size * ay + secondY + by * (secondZ * ax + az * secondX);
  let z = az + curvature * size * az + secondZ + bz * (secondX * ay + ax * secondY);
  const cx = curvature * ax;
  const cy = curvature * ay;
  const cz = curvature * az;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const squared = x * x + y * y + z * z;
    const rx = ax - x + bx * y * z + cx * squared;
    const ry = ay - y + by * z * x + cy * squared;
    const rz = az - z + bz * x * y + cz * squared;
    // The derivatives of the residual r.
    const xx = (cx + cx) * x - 1;
    const xy = (cx + cx) * y + bx * z;
    const xz = (cx + cx) * z + bx * y;
    const yx = (cy + cy) * x + by * z;
    const yy = (cy + cy) * y - 1;
    const yz = (cy + cy) * z + by * x;
    const zx = (cz + cz) * x + bz * y;
    const zy = (cz + cz) * y + bz * x;
    const zz = (cz + cz) * z - 1;
    const minorX = yy * zz - yz * zy;
    const minorY = yz * zx - yx * zz;
    const minorZ = yx * zy - yy * zx;
    const determinant = xx * minorX + xy * minorY + xz * minorZ;
    // It is −1 for a short step, and changes sign at the fold where the branch that we want ends.
    if (!(determinant < 0)) return false;
    const scale = 1 / determinant;
    const dx = scale * (rx * minorX + ry * (xz * zy - xy * zz) + rz * (xy * yz - xz * yy));
    const dy = scale * (rx * minorY + ry * (xx * zz - xz * zx) + rz * (xz * yx - xx * yz));
    const dz = scale * (rx * minorZ + ry * (xy * zx - xx * zy) + rz * (xx * yy - xy * yx));
    x -= dx;
    y -= dy;
    z -= dz;
    // What is left is of the order of the square of this correction.
    if (dx * dx + dy * dy + dz * dz <= 1e-17 * size) {
      turn.x = x;
      turn.y = y;
      turn.z = z;
      return true;
    }
  }
  return false;
}

/**
 * Without iteration, from the roots of the cubic in λ² of McLachlan & Zanna, Found. Comput. Math. 5, 87 (2005).
 * They go on to the eigenvectors and divide by J, which is singular for a flat body. We need only the sum of the roots
 * λ: with κ = tr J − Σλ, the equations become the linear (2I − κ) e − y × e = y.
 */
export function solveExplicitly(turn: Turn, body: ModifiedInertia): boolean {
  const { yx, yy, yz } = body;
  const ix = 1 / body.inverseX;
  const iy = 1 / body.inverseY;
  const iz = 1 / body.inverseZ;
  const trace = 0.5 * (ix + iy + iz);
  const jx = trace - ix;
  const jy = trace - iy;
  const jz = trace - iz;
  const squared = yx * yx + yy * yy + yz * yz;
  // The cubic is μ³ − a μ² + b μ − (det J)².
  const determinant = jx * jy * jz;
  const a = jx * jx + jy * jy + jz * jz - squared;
  const b = jx * jx * (jy * jy - yx * yx) + jy * jy * (jz * jz - yy * yy) + jz * jz * (jx * jx - yz * yz);
  // Its most isolated root, which is real and well conditioned. The other two enter by their sum and product.
  const p = (a * a) / 9 - b / 3;
  const q = (a * a * a) / 27 - (a * b) / 6 + 0.5 * determinant * determinant;
  const discriminant = q * q - p * p * p;
  let distance: number;
  if (discriminant > 0) {
    const root = Math.cbrt(Math.abs(q) + Math.sqrt(discriminant));
    distance = root + p / root;
  } else distance = 2 * Math.sqrt(Math.abs(p)) * Math.cos(Math.atan2(Math.sqrt(-discriminant), Math.abs(q)) / 3);
  let sum: number;
  if (q > 0) {
    const largest = a / 3 + distance;
    const product = determinant / Math.sqrt(largest);
    sum = Math.sqrt(largest) + Math.sqrt((b - product * product) / largest + 2 * product);
  } else {
    const smallest = a / 3 - distance;
    const product = Math.sqrt(b - smallest * (a - smallest));
    sum = determinant / product + Math.sqrt(a - smallest + 2 * product);
  }
  const kappa = trace - sum;
  const dx = 2 * ix - kappa;
  const dy = 2 * iy - kappa;
  const dz = 2 * iz - kappa;
  const scale = 1 / (dx * dy * dz + dx * yx * yx + dy * yy * yy + dz * yz * yz);
  turn.x = scale * ((dy * dz + squared) * yx + 2 * (iy - iz) * yy * yz);
  turn.y = scale * ((dz * dx + squared) * yy + 2 * (iz - ix) * yz * yx);
  turn.z = scale * ((dx * dy + squared) * yz + 2 * (ix - iy) * yx * yy);
  // A solution has y·e = κ. Roots on the imaginary axis, which mean that there is none, give NaN or fail this.
  return Math.abs(yx * turn.x + yy * turn.y + yz * turn.z - kappa) < 1e-10;
}
