import { InputError, RunError, type Box, type ForceTerm, type Plan } from "@rb/core";
import { meshError, realSpaceError } from "./errors.js";
import { CLEAR_MISS, goalOf, threeOf, warnOfDoubts, type Options } from "./goal.js";
import type { Counts } from "./mesh-layout.js";
import type { MeshSettings } from "./mesh-sum.js";
import { slabOf, warnOfOtherWalls, type Slab } from "./slab.js";
import { coarserMesh, REAL_SHARE, reciprocalBudget, tuneMesh, tuneWaves, waveError } from "./tuning.js";
import type { Goal, Tuned } from "./tuning.js";
import type { WaveSettings } from "./wave-sum.js";
import { periodicBox } from "./waves.js";

/**
 * How far the estimated errors may pass their shares of the tolerance before a sum is tuned afresh. The true error is at
 * most 0.75 of the estimate, so it stays within the tolerance, and a box that only fluctuates keeps its sum.
 */
const SLACK = { real: 1.5, reciprocal: 1.15 };

/** A run file may give one number for three. */
export type Given<Settings> = {
  readonly [Key in keyof Settings]?: Settings[Key] extends Counts ? number | Counts : Settings[Key];
};

/** How one kind of reciprocal sum is tuned. */
export interface Tuner<Settings> {
  /** What it chooses. The first sets the number of waves. */
  readonly keys: readonly (keyof Settings & string)[];
  tune(goal: Goal, given: Given<Settings>): Tuned<Settings>;
  error(goal: Goal, settings: Settings): number;
  /** Much cheaper settings for a box that has shrunk. */
  cheaper?(goal: Goal, settings: Settings): Tuned<Settings> | undefined;
}

export const meshTuner: Tuner<MeshSettings> = {
  keys: ["grid", "alpha", "order"],
  tune: (goal, { alpha, grid, order }) => tuneMesh(goal, { alpha, order, grid: threeOf(grid) }),
  error: ({ liquid, box }, { alpha, grid, order }) => meshError(liquid, alpha, box, grid, order),
  cheaper: coarserMesh,
};

export const waveTuner: Tuner<WaveSettings> = {
  keys: ["kMax", "alpha", "kCutoff"],
  tune: (goal, { alpha, kMax, kCutoff }) => tuneWaves(goal, { alpha, kCutoff, kMax: threeOf(kMax) }),
  error: waveError,
};

/** An Ewald sum of charges or of dipoles, which is tuned for the starting box and again when that has moved too far. */
export class TunedSum<Settings extends { readonly alpha: number }> {
  readonly goal: Goal;
  readonly slab: Slab | undefined;
  private readonly free: readonly string[];

  constructor(
    private readonly tuner: Tuner<Settings>,
    private readonly options: Options & Given<Settings>,
    private readonly plan: Plan,
    withDipoles = false,
  ) {
    const goal = goalOf(options, plan, withDipoles);
    this.slab = slabOf(options, plan);
    this.goal = { ...goal, box: this.slab?.cell(periodicBox(plan.start)) ?? goal.box };
    this.free = tuner.keys.filter((key) => options.retune?.includes(key) ?? options[key] === undefined);
  }

  tune(): Tuned<Settings> {
    return this.tuner.tune(this.goal, this.options);
  }

  create(tuned: Tuned<Settings>, partsOf: (settings: Settings) => Promise<ForceTerm["parts"]>): Promise<ForceTerm> {
    const { options, plan, goal, slab, free } = this;
    warnOfDoubts(options, plan, goal, tuned.error);
    if (!slab) warnOfOtherWalls(options, plan);
    // Settings that are recorded and given back would otherwise count as set by hand.
    const recorded = plan.surroundings?.stretched?.length ? { retune: free } : undefined;
    const termOf = async (settings: Tuned<Settings>): Promise<ForceTerm> => ({
      parts: await partsOf(settings),
      chosen: { cutoff: goal.cutoff, ...without(settings, ["error"]), ...slab?.chosen, ...recorded },
      cell: slab?.cell,
      retune: (box) => {
        const fresh = this.afresh(settings, box);
        return fresh && (() => termOf(fresh));
      },
    });
    return termOf(tuned);
  }

  /** A function of the settings and the box alone, so that a resumed run is tuned at the same steps. */
  private afresh(settings: Settings, box: Box): Tuned<Settings> | undefined {
    const { tuner, free } = this;
    const goal = { ...this.goal, box: this.slab?.cell(box) ?? box, liquid: this.goal.liquid.inVolume(box.volume) };
    const real = realSpaceError(goal.liquid, settings.alpha, goal.cutoff);
    const reciprocal = tuner.error(goal, settings);
    const error = Math.hypot(real, reciprocal);
    if (!free.includes(tuner.keys[0])) {
      if (error > CLEAR_MISS * goal.tolerance && error > SLACK.real * tuner.error(this.goal, settings) + real) {
        this.plan.warn({
          reason: `The box has outgrown the Ewald sum's ${tuner.keys[0]}, which is set by hand, and the error is far above the tolerance.`,
          cure: `Leave ${tuner.keys[0]} out, or list it under retune.`,
        });
      }
      return undefined;
    }
    const isPast =
      reciprocal > SLACK.reciprocal * reciprocalBudget(goal, settings.alpha) ||
      (free.includes("alpha") && real > SLACK.real * REAL_SHARE * goal.tolerance);
    if (!isPast) return tuner.cheaper?.(goal, settings);
    try {
      const fresh = tuner.tune(goal, without(settings, free) as Given<Settings>);
      // With kCutoff set by hand, there may be nothing to gain.
      const isWorthwhile = tuner.keys.every((key) => free.includes(key)) || SLACK.reciprocal * fresh.error < error;
      return isWorthwhile && tuner.keys.some((key) => String(fresh[key]) !== String(settings[key])) ? fresh : undefined;
    } catch (problem) {
      if (!(problem instanceof InputError)) throw problem;
      throw new RunError({ reason: `The box has grown. ${problem.problem.reason}`, cure: problem.problem.cure });
    }
  }
}

function without(settings: object, keys: readonly string[]): ForceTerm["chosen"] {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !keys.includes(key)));
}
