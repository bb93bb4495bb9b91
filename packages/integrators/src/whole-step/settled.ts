/** A fixed-point iteration that gains a digit in six sweeps still gets there. */
export const MAX_SWEEPS = 100;

/**
 * Whether an iteration on one body has reached round-off: its change is a few units in the last place of its
 * unknowns' `size`, or is small and has stopped falling, as for a thin body whose equations amplify round-off.
 */
export function settled(change: number, previousChange: number, size: number): boolean {
  return change <= 1e-15 * size || (change >= previousChange && change <= 1e-11 * size);
}
