import type { Forces, Problem, StepContext, Want } from "@rb/core";
import type { Loads } from "../flows.js";

/** A sum that is off by this much makes the clock, or the forces, wrong by the same share. */
const SUM_TOLERANCE = 1e-12;

/** One flow, over a fraction of the time step. */
export interface Substep {
  /**
   * A `gradientKick` uses the table's corrected forces. `constrain` and `project`, which take no time, are C₁ and C₂ of
   * Zhang et al. 2019. A `custom` substep is whatever its `apply` does.
   */
  readonly flow: "kick" | "gradientKick" | "drift" | "bath" | "constrain" | "project" | "custom";
  readonly weight: number;
  /** Whose forces a kick takes, with multiple time steps. The innermost, 0, unless given. */
  readonly level?: number;
  /** Acts on the integrator's `working` state in place of the flow. It passes `want` on to any forces that it takes. */
  readonly apply?: (dt: number, want: Want) => void;
}

/** Makes what fills `out` with corrected forces. `plain` gives the uncorrected ones, at the same configuration. */
export type GradientCorrection = (plain: () => Loads, context: StepContext) => Forces["evaluate"];

/** A time step as data. */
export interface Table {
  readonly substeps: readonly Substep[];
  readonly gradient?: GradientCorrection;
  /** Of a leapfrog: the kicks by which its momenta lag behind its positions. */
  readonly lag?: readonly Substep[];
}

/** Kicks and drifts in turn. A weight of zero is left out. */
export function alternating(first: "kick" | "drift", weights: readonly number[]): Table {
  const second = first === "kick" ? "drift" : "kick";
  const substeps = weights.map((weight, i): Substep => ({ flow: i % 2 === 0 ? first : second, weight }));
  return { substeps: substeps.filter(({ weight }) => weight !== 0) };
}

/** The symmetric table that starts with these weights. The two innermost follow, as each flow's weights sum to one. */
export function palindrome(first: "kick" | "drift", outer: readonly number[]): Table {
  const sumLike = (index: number): number => outer.reduce((sum, weight, i) => sum + ((index - i) % 2 ? 0 : weight), 0);
  const half = [...outer, 0.5 - sumLike(outer.length)];
  return alternating(first, [...half, 1 - 2 * sumLike(outer.length + 1), ...half.toReversed()]);
}

export const VELOCITY_VERLET = palindrome("kick", []);

/** Weights that differ only in their last digits count as equal. */
export function isSymmetric({ substeps }: Table): boolean {
  return substeps.every(({ flow, weight }, i) => {
    const mirror = substeps[substeps.length - 1 - i];
    return mirror.flow === flow && Math.abs(mirror.weight - weight) < 1e-14;
  });
}

export function faultOfSums({ substeps }: Table): Problem | undefined {
  for (const [key, flows] of Object.entries({ kicks: ["kick", "gradientKick"], drifts: ["drift"] })) {
    const sum = substeps.reduce((total, { flow, weight }) => (flows.includes(flow) ? total + weight : total), 0);
    if (Math.abs(sum - 1) <= SUM_TOLERANCE) continue;
    return {
      reason: `The ${key} sum to ${sum}, not to 1.`,
      cure: "List every weight of the step, both halves of a symmetric table too, with at least 13 decimals.",
      path: [key],
    };
  }
  return undefined;
}
