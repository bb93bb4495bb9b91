import type { Triple, Value } from "@rb/simd";

/**
 * The entries of the site virial that kernels sum. Below the diagonal they hold the excess over the mirror entry, which
 * only forces that are not central have.
 */
export const VIRIAL_ENTRIES = [
  [0, 0],
  [0, 1],
  [0, 2],
  [1, 1],
  [1, 2],
  [2, 2],
  [1, 0],
  [2, 0],
  [2, 1],
] as const;

/** @param isCentral Whether the sum that this is a term of is known to be symmetric. */
export function virialOf({ parts: arm }: Triple, { parts: force }: Triple, isCentral: boolean): (Value | undefined)[] {
  return VIRIAL_ENTRIES.map(([a, b]) => {
    if (a <= b) return arm[a].mul(force[b]);
    return isCentral ? undefined : arm[a].mul(force[b]).sub(arm[b].mul(force[a]));
  });
}
