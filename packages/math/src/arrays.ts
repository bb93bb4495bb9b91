// Vectors of any length, for hot loops: they allocate nothing.

export function dotArrays(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** out ← from + factor × rate. `out` may be either of the others. */
export function addScaled(out: Float64Array, from: Float64Array, rate: Float64Array, factor: number): void {
  for (let k = 0; k < out.length; k++) out[k] = from[k] + factor * rate[k];
}

export function areFinite(values: Float64Array): boolean {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += 0 * values[k];
  return sum === 0;
}

/** NaN equals nothing. */
export function areEqual(a: Float64Array, b: Float64Array): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return a.length === b.length;
}
