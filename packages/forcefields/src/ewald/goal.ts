import { InputError, type Box, type Plan, type System } from "@rb/core";
import { cutoffOption, fittedCutoff, resolveCutoff } from "../terms/cutoff.js";
import { ATOMISTIC_CUTOFF, sitesReach, stageReach, wellReach, type Reach } from "../terms/reach.js";
import { describeLiquid } from "./liquid.js";
import type { Counts } from "./mesh-layout.js";
import { slabOptions, type SlabOptions } from "./slab.js";
import { dipoleSources } from "./sources.js";
import { MAX_GRID, MAX_INDEX, ORDERS, RULES, type Goal } from "./tuning.js";
import { periodicBox } from "./waves.js";

/** The relative force error that single precision leaves, with a margin. */
const MIXED_PRECISION_ERROR = 1e-5;
/** The estimate errs on the safe side, so a smaller miss than this may be none. */
export const CLEAR_MISS = 4;
/** The largest α times the cut-off. erfc is at round-off by 6, and the real-space polynomial grows with it. */
const MAX_REACH = 10;

export const sharedOptions = {
  cutoff: {
    ...cutoffOption,
    summary:
      "Where the real-space sum ends. Left out, it is 0.9 nm for atoms and 3 sigma for larger sites, or longer where that is much cheaper, as in a gas.",
  },
  tolerance: {
    type: "number",
    min: 1e-14,
    max: 0.1,
    default: 1e-3,
    summary: "The relative RMS error of the molecular forces in a liquid. What is left out is chosen to meet it.",
  },
  modifier: {
    type: "choice",
    choices: ["none", "shift"],
    default: "shift",
    summary: "`shift` makes the real-space energy zero at the cut-off. The forces are the same.",
  },
  alpha: {
    type: "number",
    dimension: "inverseLength",
    above: 0,
    optional: true,
    usual: [0.8, 20],
    summary: "The splitting parameter: the real-space potential is erfc(alpha r)/r.",
  },
  ...slabOptions,
} as const;

function countsOption(min: number, max: number, summary: string) {
  const count = { type: "number", integer: true, min, max } as const;
  return { type: "either", forms: [count, { type: "list", of: count, length: 3 }], optional: true, summary } as const;
}

function retuneOption<const Choices extends readonly string[]>(choices: Choices) {
  const summary =
    "What is chosen afresh once a barostat has moved the box past the tolerance. Left out, all that is left out.";
  return { type: "list", of: { type: "choice", choices: [...choices, "cutoff"] }, optional: true, summary } as const;
}

export const meshOptions = {
  grid: countsOption(ORDERS.min, MAX_GRID, "Mesh points along each cell vector, with no prime factor above 7."),
  order: { type: "number", integer: true, ...ORDERS, optional: true, summary: "Of the B-splines: 4 is cubic." },
  retune: retuneOption(["alpha", "grid", "order"]),
} as const;

export const waveOptions = {
  kMax: countsOption(1, MAX_INDEX, "The largest index of a wave along each reciprocal axis."),
  kCutoff: {
    type: "number",
    dimension: "inverseLength",
    above: 0,
    optional: true,
    usual: [4, 200],
    summary: "The largest length of a wave vector, 2π included. With kMax alone there is no such limit.",
  },
  retune: retuneOption(["alpha", "kMax", "kCutoff"]),
} as const;

export interface Options extends SlabOptions {
  readonly cutoff?: number;
  readonly tolerance: number;
  readonly modifier: "none" | "shift";
  readonly alpha?: number;
  readonly retune?: readonly string[];
  /** No run file has it. It is implied for a run that began under the first set of defaults. */
  readonly tuning?: "first";
}

export function threeOf(counts: number | Counts | undefined): Counts | undefined {
  return typeof counts === "number" ? [counts, counts, counts] : counts;
}

export function goalOf(options: Options, plan: Plan, withDipoles = false): Goal {
  const { system, precision } = plan;
  const box = periodicBox(plan.start);
  const cutoff = resolveCutoff(options.cutoff, plan, () => anyReach(plan, box));
  if (options.alpha !== undefined && options.alpha * cutoff > MAX_REACH) {
    throw new InputError({
      reason: `With alpha times the cut-off at ${(options.alpha * cutoff).toPrecision(3)}, the real-space sum ends long before the cut-off.`,
      cure: `Use an alpha of at most ${(MAX_REACH / cutoff).toPrecision(3)}, or leave it out. About 3 over the cut-off is usual.`,
      path: ["alpha"],
    });
  }
  return {
    liquid: describeLiquid(system, box, cutoff, withDipoles),
    box,
    cutoff,
    tolerance: Math.max(options.tolerance, precision === "mixed" ? MIXED_PRECISION_ERROR / 10 : 0),
    charges: withDipoles
      ? dipoleSources(system).sources.length
      : system.sites.charge.reduce((n, q) => n + Number(q !== 0), 0),
    hasDipoles: withDipoles,
    rules: RULES[options.tuning ?? "present"],
    lanes: precision === "mixed" ? 4 : 2,
  };
}

/** The sum is the same at any cut-off, so one that suits the sites' size or spacing is shortened to fit any box. */
function anyReach(plan: Plan, box: Box): Reach | undefined {
  const reach = stageReach(plan, reachOfSites(plan.system, box));
  return reach && { usual: reach.usual, least: 0 };
}

function reachOfSites(system: System, box: Box): Reach | undefined {
  const spacing = Math.cbrt(box.volume / system.molecules.count);
  return sitesReach(system) ?? (system.units.name === "md" ? undefined : wellReach(system.units, spacing, 0));
}

/** The cut-off for a liquid of these sites in a box. */
export function usualCutoff(system: System, box: Box): number {
  return fittedCutoff({ usual: reachOfSites(system, box)?.usual ?? ATOMISTIC_CUTOFF, least: 0 }, box);
}

export function warnOfAccuracy({ tolerance }: Options, { precision, warn }: Plan, goal: Goal, error: number): void {
  if (precision === "mixed" && tolerance < MIXED_PRECISION_ERROR) {
    warn({
      reason: `The tolerance ${tolerance} is below the ${MIXED_PRECISION_ERROR} that mixed precision can be relied on for.`,
      cure: "Use `precision: double`, or a looser tolerance.",
      path: ["tolerance"],
    });
  }
  if (error > CLEAR_MISS * goal.tolerance) {
    warn({
      reason: `The Ewald parameters set by hand give an estimated force error of ${error.toPrecision(1)}, and the tolerance is ${tolerance}.`,
      cure: "Leave some of them out to have them chosen, or set the tolerance that you mean.",
    });
  }
}
