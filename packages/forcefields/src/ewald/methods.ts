import { defineMethod, InputError, type DirectPart, type ForceTerm, type Plan, type Problem } from "@rb/core";
import { cutoffOption, resolveCutoff } from "../terms/cutoff.js";
import { screenedCoulomb } from "../terms/screened-coulomb.js";
import { backgroundPart, netCharge, selfPart } from "./corrections.js";
import { excludedPart } from "./excluded.js";
import { describeLiquid } from "./liquid.js";
import type { Counts } from "./mesh-layout.js";
import { meshSum } from "./mesh-sum.js";
import { lanesOf } from "./routine.js";
import { MAX_GRID, MAX_INDEX, ORDERS, tuneMesh, tuneWaves, type Goal, type Tuned } from "./tuning.js";
import { waveSum } from "./wave-sum.js";
import { chargedSites, periodicBox } from "./waves.js";

/** The relative force error that single precision leaves, with a margin. */
const MIXED_PRECISION_ERROR = 1e-5;
/** The estimate errs on the safe side, so a smaller miss than this may be none. */
const CLEAR_MISS = 4;
/** The largest α times the cut-off. erfc is at round-off by 6, and the real-space polynomial grows with it. */
const MAX_REACH = 10;

const sharedOptions = {
  cutoff: cutoffOption,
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
} as const;

function countsOption(min: number, max: number, summary: string) {
  const count = { type: "number", integer: true, min, max } as const;
  return { type: "either", forms: [count, { type: "list", of: count, length: 3 }], optional: true, summary } as const;
}

export const pme = defineMethod({
  kind: "force",
  name: "pme",
  term: "coulomb",
  source: "Essmann 1995",
  citations: ["Essmann, Perera, Berkowitz, Darden, Lee & Pedersen, J. Chem. Phys. 103, 8577 (1995)"],
  summary: "The periodic Coulomb sum by smooth particle-mesh Ewald, with a conducting boundary.",
  options: {
    ...sharedOptions,
    grid: countsOption(ORDERS.min, MAX_GRID, "Mesh points along each cell vector, with no prime factor above 7."),
    order: { type: "number", integer: true, ...ORDERS, optional: true, summary: "Of the B-splines: 4 is cubic." },
  },
  ...splitSum(
    (goal, { alpha, grid, order }: Options & { grid?: number | Counts; order?: number }) =>
      tuneMesh(goal, { alpha, order, grid: threeOf(grid) }),
    meshSum,
  ),
});

export const ewald = defineMethod({
  kind: "force",
  name: "ewald",
  term: "coulomb",
  source: "Ewald 1921",
  citations: ["Ewald, Ann. Phys. 369, 253 (1921)"],
  summary: "The periodic Coulomb sum by Ewald's method, wave by wave, with a conducting boundary.",
  options: {
    ...sharedOptions,
    kMax: countsOption(1, MAX_INDEX, "The largest index of a wave along each reciprocal axis."),
    kCutoff: {
      type: "number",
      dimension: "inverseLength",
      above: 0,
      optional: true,
      usual: [4, 200],
      summary: "The largest length of a wave vector, 2π included. With kMax alone there is no such limit.",
    },
  },
  ...splitSum(
    (goal, { alpha, kMax, kCutoff }: Options & { kMax?: number | Counts; kCutoff?: number }) =>
      tuneWaves(goal, { alpha, kCutoff, kMax: threeOf(kMax) }),
    waveSum,
  ),
});

interface Options {
  readonly cutoff?: number;
  readonly tolerance: number;
  readonly modifier: "none" | "shift";
  readonly alpha?: number;
}

function threeOf(counts: number | Counts | undefined): Counts | undefined {
  return typeof counts === "number" ? [counts, counts, counts] : counts;
}

/** All that the two methods share. They differ in how the reciprocal sum is tuned and done. */
function splitSum<Given extends Options, Settings extends { readonly alpha: number }>(
  tune: (goal: Goal, options: Given) => Tuned<Settings>,
  reciprocalSum: (settings: Settings, plan: Plan) => Promise<DirectPart["add"]>,
): { refuse(options: Given, plan: Plan): Problem | undefined; create(options: Given, plan: Plan): Promise<ForceTerm> } {
  return {
    refuse(options, plan) {
      try {
        const goal = goalOf(options, plan);
        if (goal.charges > 0) tune(goal, options);
        return undefined;
      } catch (error) {
        if (error instanceof InputError) return error.problem;
        throw error;
      }
    },
    async create(options, plan) {
      const { system } = plan;
      const goal = goalOf(options, plan);
      const { cutoff, tolerance } = goal;
      const real = (alpha: number) => {
        // In double precision, a sum with hand-set parameters is that very sum, whatever the tolerance.
        const accuracy = Math.min(tolerance / 10, plan.precision === "double" ? 1e-9 : 1);
        return screenedCoulomb({
          alpha,
          cutoff,
          modifier: options.modifier,
          coulombConstant: system.units.coulomb,
          accuracy,
        });
      };
      if (goal.charges === 0) {
        const zeros = ["mesh", "self", "excluded"].map((name) => ({ kind: "direct", name, add: () => 0 }) as const);
        return { parts: [real(1 / cutoff), ...zeros], chosen: { cutoff } };
      }
      const tuned = tune(goal, options);
      const { error, ...chosen } = tuned;
      const { alpha } = tuned;
      warnOfDoubts(options, plan, error / tolerance > CLEAR_MISS ? error : undefined);
      const parts: ForceTerm["parts"] = [
        real(alpha),
        { kind: "direct", name: "mesh", add: await reciprocalSum(tuned, plan) },
        selfPart(system, alpha),
        excludedPart(system, alpha),
        ...(netCharge(system) === 0 ? [] : [backgroundPart(system, alpha)]),
      ];
      return { parts, chosen: { cutoff, ...chosen } };
    },
  };
}

function goalOf(options: Options, plan: Plan): Goal {
  const { system, precision } = plan;
  const box = periodicBox(plan.start);
  const cutoff = resolveCutoff(options.cutoff, plan);
  if (options.alpha !== undefined && options.alpha * cutoff > MAX_REACH) {
    throw new InputError({
      reason: `With alpha times the cut-off at ${(options.alpha * cutoff).toPrecision(3)}, the real-space sum ends long before the cut-off.`,
      cure: `Use an alpha of at most ${(MAX_REACH / cutoff).toPrecision(3)}, or leave it out. About 3 over the cut-off is usual.`,
      path: ["alpha"],
    });
  }
  return {
    liquid: describeLiquid(system, box, cutoff),
    box,
    cutoff,
    tolerance: Math.max(options.tolerance, precision === "mixed" ? MIXED_PRECISION_ERROR / 10 : 0),
    charges: chargedSites(system).length,
    lanes: lanesOf(precision),
  };
}

function warnOfDoubts({ tolerance }: Options, { system, precision, warn }: Plan, missedWith?: number): void {
  if (precision === "mixed" && tolerance < MIXED_PRECISION_ERROR) {
    warn({
      reason: `The tolerance ${tolerance} is below the ${MIXED_PRECISION_ERROR} that mixed precision can be relied on for.`,
      cure: "Use `precision: double`, or a looser tolerance.",
      path: ["tolerance"],
    });
  }
  if (missedWith !== undefined) {
    warn({
      reason: `The Ewald parameters set by hand give an estimated force error of ${missedWith.toPrecision(1)}, and the tolerance is ${tolerance}.`,
      cure: "Leave some of them out to have them chosen, or set the tolerance that you mean.",
    });
  }
  const charge = netCharge(system);
  if (charge !== 0) {
    warn({
      reason: `The system has a net charge of ${Number(charge.toPrecision(6))}, so a uniform background is added to make it neutral.`,
      cure: "Add counter-ions or check the charges: the background is an artefact, above all where the system is not uniform.",
    });
  }
}
