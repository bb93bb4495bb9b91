import type { ReadContext } from "./read-context.js";

/** Scales each quaternion to length 1, in place: files round them. */
export function normalizeAll(quaternions: Float64Array, context: ReadContext, lines?: Int32Array): Float64Array {
  for (let at = 0; at < quaternions.length; at += 4) {
    const length = Math.hypot(quaternions[at], quaternions[at + 1], quaternions[at + 2], quaternions[at + 3]);
    if (!(length > 0 && length < Infinity)) {
      const reason = `The orientation of atom ${at / 4 + 1} has length ${length}.`;
      throw context.error(reason, "Give a unit quaternion.", lines?.[at / 4]);
    }
    for (let k = 0; k < 4; k++) quaternions[at + k] /= length;
  }
  return quaternions;
}

export function identityQuaternions(count: number): Float64Array {
  return new Float64Array(4 * count).map((_, at) => (at % 4 === 0 ? 1 : 0));
}
