import { normalizeAt } from "@rb/math";
import type { ReadContext } from "./read-context.js";

/** Refuses a quaternion that is no rotation, and scales the others to length 1 in place: files round them. */
export function checkOrientations(quaternions: Float64Array, context: ReadContext, lines?: Int32Array): Float64Array {
  for (let at = 0; at < quaternions.length; at += 4) {
    const length = Math.hypot(quaternions[at], quaternions[at + 1], quaternions[at + 2], quaternions[at + 3]);
    if (!(length > 1e-150 && length < 1e150)) {
      const reason = `The orientation of atom ${at / 4 + 1} has length ${length}.`;
      throw context.error(reason, "Give a unit quaternion.", lines?.[at / 4]);
    }
    normalizeAt(quaternions, at);
  }
  return quaternions;
}
