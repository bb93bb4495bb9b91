import { createBox, InputError, RunError, type Box, type ForceTerm, type Plan } from "@rb/core";
import { startOf } from "../external/held.js";
import { largestCutoff } from "../terms/cutoff.js";
import { balance, CUTOFF_STEP, longestCutoff, PairCosts, type Costs } from "./balance.js";
import { realSpaceError } from "./errors.js";
import { CLEAR_MISS, goalOf, threeOf, usualCutoff, warnOfAccuracy, type Options } from "./goal.js";
import { describeLiquid } from "./liquid.js";
import type { Counts } from "./mesh-layout.js";
import type { MeshSettings } from "./mesh-sum.js";
import { slabOf, warnOfOtherWalls, type Slab } from "./slab.js";
import {
  coarserMesh,
  gridError,
  meshCost,
  reciprocalBudget,
  tuneMesh,
  tuneWaves,
  WAVE_REAL_SHARE,
  waveCost,
  waveError,
} from "./tuning.js";
import type { Goal, Tuned } from "./tuning.js";
import type { WaveSettings } from "./wave-sum.js";
import { periodicBox } from "./waves.js";

/**
 * How far the estimated errors may pass their shares of the tolerance before a sum is tuned afresh. The true error is at
 * most 0.75 of the estimate, so it stays within the tolerance, and a box that only fluctuates keeps its sum.
 */
const SLACK = { real: 1.5, reciprocal: 1.15 };
/**
 * A cut-off of over `ofUsual` times the usual one is shortened once its pairs cost so many times the waves, or once it
 * takes `nearRoom` of the room in the box. The box of a gas moves in larger steps, so from twice the usual it is `room`.
 */
const TOO_LONG = { ofUsual: 1.1, ofWaves: 6, nearRoom: 0.95, room: 0.6 };
/** A cut-off set by hand is warned of if it makes the waves cost this much, and the sum so many times its least. */
const WASTE = { leastCost: 2e6, leastGain: 10 };
const MOST_ANSWERS = 1000;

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
  /** Of the tolerance, what it leaves to the real-space sum. */
  realShare(goal: Goal): number;
  /** In the units of `meshCost`. */
  cost(goal: Goal, settings: Settings): number;
  /** Much cheaper settings for a box that has shrunk. */
  cheaper?(goal: Goal, settings: Settings): Tuned<Settings> | undefined;
}

export const meshTuner: Tuner<MeshSettings> = {
  keys: ["grid", "alpha", "order"],
  tune: (goal, { alpha, grid, order }) => tuneMesh(goal, { alpha, order, grid: threeOf(grid) }),
  error: gridError,
  realShare: ({ rules }) => rules.realShare,
  cost: meshCost,
  cheaper: coarserMesh,
};

export const waveTuner: Tuner<WaveSettings> = {
  keys: ["kMax", "alpha", "kCutoff"],
  tune: (goal, { alpha, kMax, kCutoff }) => tuneWaves(goal, { alpha, kCutoff, kMax: threeOf(kMax) }),
  error: waveError,
  realShare: () => WAVE_REAL_SHARE,
  cost: waveCost,
};

/** Tuned settings, with the cut-off of the real-space sum that they are for. */
export type Split<Settings> = Tuned<Settings> & { readonly cutoff: number };

/** An Ewald sum of charges or of dipoles, which is tuned for the starting box and again when that has moved too far. */
export class TunedSum<Settings extends { readonly alpha: number }> {
  /** At the cut-off that is given, or else at the usual one. The sum's own is in its settings. */
  readonly goal: Goal;
  readonly slab: Slab | undefined;
  /** The error that shortcuts may count on. In double precision, a sum with hand-set parameters is that very sum. */
  readonly leeway: number;
  private readonly free: readonly string[];
  /** Whether the cut-off is chosen afresh with the rest. */
  private readonly isCutoffFree: boolean;
  private readonly mayShrink: boolean;
  private readonly pairCosts: PairCosts;

  constructor(
    private readonly tuner: Tuner<Settings>,
    private readonly options: Options & Given<Settings>,
    private readonly plan: Plan,
    withDipoles = false,
  ) {
    const goal = goalOf(options, plan, withDipoles);
    this.leeway = plan.precision === "double" ? 0 : goal.tolerance;
    this.slab = slabOf(options, plan);
    this.goal = { ...goal, box: this.slab?.cell(periodicBox(plan.start)) ?? goal.box };
    const isFree = (key: keyof Options | keyof Settings): boolean =>
      options.retune?.includes(String(key)) ?? options[key] === undefined;
    this.free = tuner.keys.filter(isFree);
    this.isCutoffFree = isFree("cutoff") && this.followCutoff(isFree);
    this.mayShrink = Boolean(plan.surroundings?.stretched?.length);
    this.pairCosts = new PairCosts(plan.system, goal.lanes);
  }

  tune(): Split<Settings> {
    const { options, goal, mayShrink } = this;
    const box = periodicBox(this.plan.start);
    const costs = this.startingCosts();
    const isOpen = options.cutoff === undefined && this.followCutoff((key) => options[key] === undefined);
    return isOpen && (this.isCutoffFree || !mayShrink)
      ? balance(costs, goal.cutoff, longestCutoff(box, mayShrink))
      : costs.tune(goal.cutoff);
  }

  create(tuned: Split<Settings>, partsOf: (settings: Split<Settings>) => ForceTerm["parts"]): ForceTerm {
    const { tuner, options, plan, goal, slab, free } = this;
    // Recorded settings that the box has outgrown are tuned afresh before they are used.
    const isRecorded = free.includes(tuner.keys[0]) && options[tuner.keys[0]] !== undefined;
    warnOfAccuracy(options, plan, goal, isRecorded ? 0 : tuned.error);
    this.warnOfEmptyMesh(tuned);
    if (!slab) warnOfOtherWalls(options, plan);
    // Settings that are recorded and given back would otherwise count as set by hand.
    const recorded = this.mayShrink ? { retune: this.isCutoffFree ? [...free, "cutoff"] : free } : undefined;
    const termOf = (settings: Split<Settings>): ForceTerm => {
      const isServed = byRoundedBox((box) => !this.afresh(settings, box));
      return {
        parts: partsOf(settings),
        chosen: { cutoff: settings.cutoff, ...without(settings, ["error"]), ...slab?.chosen, ...recorded },
        cell: slab?.cell,
        retune: (box) => {
          const fresh = isServed(box) ? undefined : this.afresh(settings, box);
          return fresh && (() => termOf(fresh));
        },
      };
    };
    return termOf(tuned);
  }

  /** Whether all settings that depend on the cut-off pass a test. Splines of any order serve any cut-off. */
  private followCutoff(test: (key: keyof Settings) => boolean): boolean {
    return this.tuner.keys.every((key) => key === "order" || test(key));
  }

  private goalIn(box: Box, cutoff: number): Goal {
    const { goal, plan, slab } = this;
    const liquid = describeLiquid(plan.system, box, cutoff, goal.hasDipoles);
    return { ...goal, cutoff, box: slab?.cell(box) ?? box, liquid };
  }

  private costsIn(box: Box, given: Given<Settings>): Costs<Split<Settings>> {
    const { tuner, goal, plan } = this;
    const evenPairs = (cutoff: number): number => this.pairCosts.even(box, cutoff, usualCutoff(plan.system, box));
    return {
      tune: (cutoff) => ({ ...tuner.tune(this.goalIn(box, cutoff), given), cutoff }),
      reciprocal: (settings) => tuner.cost(goal, settings),
      evenPairs,
      pairs: evenPairs,
    };
  }

  /** Only the first choice can go by where the sites are. */
  private startingCosts(): Costs<Split<Settings>> {
    const { plan, pairCosts } = this;
    const box = periodicBox(plan.start);
    let position: Float64Array | undefined;
    const pairs = (cutoff: number): number =>
      pairCosts.at((position ??= startOf(plan).sitePosition), box, cutoff, usualCutoff(plan.system, box));
    return { ...this.costsIn(box, this.options), pairs };
  }

  private warnOfEmptyMesh(tuned: Split<Settings>): void {
    const { options, plan } = this;
    if (options.cutoff === undefined || !this.followCutoff((key) => options[key] === undefined)) return;
    const box = periodicBox(plan.start);
    const costs = this.startingCosts();
    if (costs.reciprocal(tuned) < Math.max(WASTE.leastCost, WASTE.leastGain * costs.evenPairs(tuned.cutoff))) return;
    const best = balance(costs, tuned.cutoff, longestCutoff(box, this.mayShrink));
    const [now, least] = [tuned, best].map((each) => costs.reciprocal(each) + costs.pairs(each.cutoff));
    if (now < WASTE.leastGain * least) return;
    plan.warn({
      reason: `For so few sites in this box, the Ewald sum costs about ${Number((now / least).toPrecision(1))} times as much at the cut-off ${tuned.cutoff} as at ${best.cutoff}.`,
      cure: "Leave this term's cutoff out to have it chosen. The sum is the same at any cut-off.",
      path: ["cutoff"],
    });
  }

  /** A function of the settings and the box alone, so that a resumed run is tuned at the same steps. */
  private afresh(settings: Split<Settings>, box: Box): Split<Settings> | undefined {
    const { tuner, free, isCutoffFree } = this;
    const { cutoff } = settings;
    const goal = this.goalIn(box, cutoff);
    const real = realSpaceError(goal.liquid, settings.alpha, cutoff);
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
    const costs = this.costsIn(box, without(settings, free) as Given<Settings>);
    const longest = isCutoffFree ? longestCutoff(box, true) : 0;
    const usual = isCutoffFree ? usualCutoff(this.plan.system, box) : cutoff;
    const isLengthened = cutoff > TOO_LONG.ofUsual * usual;
    const isTooLong = isLengthened && costs.pairs(cutoff) > TOO_LONG.ofWaves * costs.reciprocal(settings);
    const isCramped =
      isLengthened && cutoff > (cutoff > 2 * usual ? TOO_LONG.room : TOO_LONG.nearRoom) * largestCutoff(box);
    const isPast =
      reciprocal > SLACK.reciprocal * reciprocalBudget(goal, settings.alpha) ||
      (free.includes("alpha") && real > SLACK.real * tuner.realShare(goal) * goal.tolerance);
    try {
      if (isTooLong || isCramped) return balance(costs, usual, Math.min(longest, cutoff / CUTOFF_STEP));
      if (!isPast) {
        const cheaper = tuner.cheaper?.(goal, settings);
        return cheaper && { ...cheaper, cutoff };
      }
      const fresh = balance(costs, cutoff, longest);
      // With kCutoff set by hand, there may be nothing to gain.
      const isWorthwhile = tuner.keys.every((key) => free.includes(key)) || SLACK.reciprocal * fresh.error < error;
      return isWorthwhile && tuner.keys.some((key) => String(fresh[key]) !== String(settings[key])) ? fresh : undefined;
    } catch (problem) {
      if (!(problem instanceof InputError)) throw problem;
      throw new RunError({ reason: `The box has grown. ${problem.problem.reason}`, cure: problem.problem.cure });
    }
  }
}

/** Asks about a box that is rounded to 0.4% or better, and keeps the answers: most moves of a barostat are smaller. */
function byRoundedBox(test: (box: Box) => boolean): (box: Box) => boolean {
  const answers = new Map<string, boolean>();
  return ({ vectors, widths }) => {
    const step = 2 ** (Math.floor(Math.log2(Math.min(...widths))) - 8);
    const rounded = vectors.map((vector) => vector.map((x) => step * Math.round(x / step)));
    const key = rounded.join();
    const answer = answers.get(key) ?? test(createBox(rounded));
    if (answers.size >= MOST_ANSWERS) answers.clear();
    answers.set(key, answer);
    return answer;
  };
}

function without(settings: object, keys: readonly string[]): ForceTerm["chosen"] {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !keys.includes(key)));
}
