// Quaternions in flat arrays, each named by its array and the offset of its scalar part. They serve hot loops,
// so they allocate nothing, and the forms for tuples do not call them: one plain array would slow every later call.

/** out ← a b. It may overwrite either factor. */
export function multiplyAt(
  out: Float64Array,
  at: number,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
): void {
  const w = a[i] * b[j] - a[i + 1] * b[j + 1] - a[i + 2] * b[j + 2] - a[i + 3] * b[j + 3];
  const x = a[i] * b[j + 1] + a[i + 1] * b[j] + a[i + 2] * b[j + 3] - a[i + 3] * b[j + 2];
  const y = a[i] * b[j + 2] - a[i + 1] * b[j + 3] + a[i + 2] * b[j] + a[i + 3] * b[j + 1];
  out[at + 3] = a[i] * b[j + 3] + a[i + 1] * b[j + 2] - a[i + 2] * b[j + 1] + a[i + 3] * b[j];
  out[at] = w;
  out[at + 1] = x;
  out[at + 2] = y;
}

export function normalizeAt(q: Float64Array, at: number): void {
  const length = Math.sqrt(q[at] * q[at] + q[at + 1] * q[at + 1] + q[at + 2] * q[at + 2] + q[at + 3] * q[at + 3]);
  for (let k = at; k < at + 4; k++) q[k] /= length;
}

export function normalizeQuaternions(orientation: Float64Array): void {
  for (let at = 0; at < orientation.length; at += 4) normalizeAt(orientation, at);
}

/** The vector `v` as seen from the frame of the unit quaternion `q`. It may overwrite `v`. */
export function toBodyAt(out: Float64Array, at: number, q: Float64Array, i: number, v: Float64Array, j: number): void {
  turnVector(out, at, q, i, v, j, -1);
}

/** The inverse of `toBodyAt`. */
export function toLabAt(out: Float64Array, at: number, q: Float64Array, i: number, v: Float64Array, j: number): void {
  turnVector(out, at, q, i, v, j, 1);
}

function turnVector(
  out: Float64Array,
  at: number,
  q: Float64Array,
  i: number,
  v: Float64Array,
  j: number,
  sense: 1 | -1,
): void {
  const w = sense * q[i];
  const tx = 2 * (q[i + 2] * v[j + 2] - q[i + 3] * v[j + 1]);
  const ty = 2 * (q[i + 3] * v[j] - q[i + 1] * v[j + 2]);
  const tz = 2 * (q[i + 1] * v[j + 1] - q[i + 2] * v[j]);
  out[at] = v[j] + (w * tx + q[i + 2] * tz - q[i + 3] * ty);
  out[at + 1] = v[j + 1] + (w * ty + q[i + 3] * tx - q[i + 1] * tz);
  out[at + 2] = v[j + 2] + (w * tz + q[i + 1] * ty - q[i + 2] * tx);
}

export function identityQuaternions(count: number): Float64Array {
  const quaternions = new Float64Array(4 * count);
  for (let at = 0; at < quaternions.length; at += 4) quaternions[at] = 1;
  return quaternions;
}
