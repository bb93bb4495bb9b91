// Carlson's symmetric integrals by duplication: Numer. Algorithms 10, 13 (1995), with the series of DLMF 19.36.1-2.
// Each throws a RangeError outside its domain, and gives NaN for NaN.

/** The series are of degree 7, so arguments this close to their mean leave an error below round-off. */
const CLOSE = 0.01;

/** RF = ½ ∫ dt/√((t+x)(t+y)(t+z)) over t ≥ 0. No argument may be negative, and at most one zero. */
export function carlsonRF(x: number, y: number, z: number): number {
  checkArguments("carlsonRF", x, y, z);
  while (true) {
    const mean = (x + y + z) / 3;
    const dx = 1 - x / mean;
    const dy = 1 - y / mean;
    const dz = -dx - dy;
    if (Math.max(Math.abs(dx), Math.abs(dy), Math.abs(dz)) > CLOSE) {
      const lambda = Math.sqrt(x) * (Math.sqrt(y) + Math.sqrt(z)) + Math.sqrt(y) * Math.sqrt(z);
      x = (x + lambda) / 4;
      y = (y + lambda) / 4;
      z = (z + lambda) / 4;
      continue;
    }
    const e2 = dx * dy - dz * dz;
    const e3 = dx * dy * dz;
    const even = e2 * (-1 / 10 + e2 * (1 / 24 - (5 / 208) * e2));
    const odd = e3 * (1 / 14 + (3 / 104) * e3 + e2 * (e2 / 16 - 3 / 44));
    return (1 + (even + odd)) / Math.sqrt(mean);
  }
}

/** RC(x, y) = RF(x, y, y), for x ≥ 0 and y > 0. */
export function carlsonRC(x: number, y: number): number {
  checkArguments("carlsonRC", x, y, y);
  return carlsonRF(x, y, y);
}

/** RD(x, y, z) = RJ(x, y, z, z). */
export function carlsonRD(x: number, y: number, z: number): number {
  checkArguments("carlsonRD", x, y, z, z);
  return carlsonRJ(x, y, z, z);
}

/** RJ = (3/2) ∫ dt/((t+p) √((t+x)(t+y)(t+z))) over t ≥ 0, with x, y, z as for RF and p > 0. */
export function carlsonRJ(x: number, y: number, z: number, p: number): number {
  checkArguments("carlsonRJ", x, y, z, p);
  const values = Float64Array.of(x, y, z, p);
  carlsonRJInPlace(values);
  return values[0];
}

/** For hot loops: replaces the first of `[x, y, z, p]` by RJ, or by NaN outside the domain. Allocates nothing. */
export function carlsonRJInPlace(values: Float64Array): void {
  let x = values[0];
  let y = values[1];
  let z = values[2];
  let p = values[3];
  values[0] = NaN;
  if (!(x >= 0 && y >= 0 && z >= 0 && p > 0 && x + y > 0 && y + z > 0 && z + x > 0)) return;
  let sum = 0;
  for (let weight = 1; weight > 0; weight /= 4) {
    const inverseMean = 5 / (x + y + z + 2 * p);
    const dx = 1 - x * inverseMean;
    const dy = 1 - y * inverseMean;
    const dz = 1 - z * inverseMean;
    const dp = -0.5 * (dx + dy + dz);
    if (dx * dx + dy * dy + dz * dz < CLOSE * CLOSE) {
      const product = dx * dy * dz;
      const e2 = dx * dy + dy * dz + dz * dx - 3 * dp * dp;
      const e3 = product + dp * (2 * e2 + 4 * dp * dp);
      const e4 = dp * (2 * product + dp * (e2 + 3 * dp * dp));
      const e5 = product * dp * dp;
      const series =
        e2 * (-3 / 14 + e2 * (9 / 88 - e2 / 16 + (45 / 272) * e3) - (9 / 52) * e3 + (3 / 20) * e4 - (9 / 68) * e5) +
        e3 * (1 / 6 + (3 / 40) * e3 - (9 / 68) * e4) +
        ((3 / 26) * e5 - (3 / 22) * e4);
      values[0] = weight * inverseMean * Math.sqrt(inverseMean) * (1 + series) + 6 * sum;
      return;
    }
    const rootX = Math.sqrt(x);
    const rootY = Math.sqrt(y);
    const rootZ = Math.sqrt(z);
    const rootP = Math.sqrt(p);
    const lambda = rootX * (rootY + rootZ) + rootY * rootZ;
    const overX = 1 / (rootP + rootX);
    const overY = 1 / (rootP + rootY);
    const overZ = 1 / (rootP + rootZ);
    const e = (rootP - rootX) * overX * ((rootP - rootY) * overY) * ((rootP - rootZ) * overZ);
    // RC(1, 1 + e). For a small p, 1 + e would cancel, so it is formed as a product.
    let rc = 1 - e * (1 / 3 - e * (1 / 5 - e / 7));
    const t = Math.sqrt(Math.abs(e));
    if (e > 1e-4) rc = Math.atan(t) / t;
    else if (e < -1e-4) rc = Math.log1p((t * (1 + t)) / (rootP * overX * ((p + lambda) * overY * overZ))) / (2 * t);
    sum += weight * rc * overX * overY * overZ;
    x = (x + lambda) / 4;
    y = (y + lambda) / 4;
    z = (z + lambda) / 4;
    p = (p + lambda) / 4;
  }
}

function checkArguments(name: string, x: number, y: number, z: number, p = 1): void {
  // Beyond these bounds the duplication would overflow or lose digits to underflow.
  const stray = [x, y, z, p].find((value) => value !== 0 && (value < 1e-300 || value > 1e300));
  if (stray !== undefined) throw new RangeError(`${name} takes 0 or arguments from 1e-300 to 1e300, but got ${stray}.`);
  if (x + y === 0 || y + z === 0 || z + x === 0 || p === 0) {
    throw new RangeError(`${name} diverges here: only one argument may be zero, and in RC, RD and RJ not the last.`);
  }
}
