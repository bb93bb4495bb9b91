import { defineMethod, type DirectPart, type ForceTerm, type Plan, type Problem } from "@rb/core";
import { problemOf } from "../terms/define.js";
import { screenedCoulomb } from "../terms/screened-coulomb.js";
import { backgroundPart, netCharge, selfPart } from "./corrections.js";
import { excludedPart } from "./excluded.js";
import { lessFixedAlone, sourcesOn } from "./fixed.js";
import { countsOption, goalOf, sharedOptions, threeOf, warnOfDoubts, waveOptions, type Options } from "./goal.js";
import type { Counts } from "./mesh-layout.js";
import { meshSum } from "./mesh-sum.js";
import { MAX_GRID, ORDERS, tuneMesh, tuneWaves, type Goal, type Tuned } from "./tuning.js";
import { waveSum } from "./wave-sum.js";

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
    ...waveOptions,
  },
  ...splitSum(
    (goal, { alpha, kMax, kCutoff }: Options & { kMax?: number | Counts; kCutoff?: number }) =>
      tuneWaves(goal, { alpha, kCutoff, kMax: threeOf(kMax) }),
    waveSum,
  ),
});

/** All that the two methods share. They differ in how the reciprocal sum is tuned and done. */
function splitSum<Given extends Options, Settings extends { readonly alpha: number }>(
  tune: (goal: Goal, options: Given) => Tuned<Settings>,
  reciprocalSum: (settings: Settings, plan: Plan) => Promise<DirectPart["add"]>,
): { refuse(options: Given, plan: Plan): Problem | undefined; create(options: Given, plan: Plan): Promise<ForceTerm> } {
  return {
    refuse: (options, plan) =>
      problemOf(() => {
        const goal = goalOf(options, plan);
        if (goal.charges > 0) tune(goal, options);
      }),
    async create(options, plan) {
      const { system } = plan;
      const goal = goalOf(options, plan);
      const { cutoff, tolerance } = goal;
      const real = (alpha: number) => {
        // In double precision, a sum with hand-set parameters is that very sum, whatever the tolerance.
        const accuracy = Math.min(tolerance / 2, plan.precision === "double" ? 1e-9 : 1);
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
      warnOfDoubts(options, plan, goal, error);
      warnOfCharge(plan);
      const moving = sourcesOn("moving", system);
      const parts: ForceTerm["parts"] = [
        real(alpha),
        { kind: "direct", name: "mesh", add: await lessFixedAlone(plan, (some) => reciprocalSum(tuned, some)) },
        selfPart(moving, alpha),
        excludedPart(moving, alpha),
        ...(netCharge(system) === 0 && netCharge(moving) === 0 ? [] : [backgroundPart(system, alpha)]),
      ];
      return { parts, chosen: { cutoff, ...chosen } };
    },
  };
}

function warnOfCharge({ system, warn }: Plan): void {
  const charge = netCharge(system);
  if (charge !== 0) {
    warn({
      reason: `The system has a net charge of ${Number(charge.toPrecision(6))}, so a uniform background is added to make it neutral.`,
      cure: "Add counter-ions or check the charges: the background is an artefact, above all where the system is not uniform.",
    });
  }
}
