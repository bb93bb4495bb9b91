import type { ForceTerm, Plan } from "@rb/core";
import { excludedPart } from "../listed/excluded.js";
import { defineTerm } from "../terms/define.js";
import { screenedCoulomb } from "../terms/screened-coulomb.js";
import { backgroundPart, netCharge, selfPart } from "./corrections.js";
import { lessFixedAlone, sourcesOn } from "./fixed.js";
import { meshOptions, sharedOptions, waveOptions, type Options } from "./goal.js";
import { meshSum } from "./mesh-sum.js";
import { chargeSlabSum, inCell, slabParts } from "./slab.js";
import { chargeSum, type Reciprocal } from "./sources.js";
import { meshTuner, TunedSum, waveTuner, type Given, type Split, type Tuner } from "./tuned-sum.js";
import { waveSum } from "./wave-sum.js";

/** The periodic Coulomb sum by smooth particle-mesh Ewald, with a conducting boundary. */
export const pme = defineTerm({
  name: "pme",
  term: "coulomb",
  source: "Essmann 1995",
  citations: ["Essmann, Perera, Berkowitz, Darden, Lee & Pedersen, J. Chem. Phys. 103, 8577 (1995)"],
  summary: "The periodic Coulomb sum by smooth particle-mesh Ewald, with a conducting boundary.",
  claims: () => ({ permittivity: Infinity }),
  options: { ...sharedOptions, ...meshOptions },
  prepare: splitSum(meshTuner, meshSum),
});

/** The periodic Coulomb sum by Ewald's method, wave by wave, with a conducting boundary. */
export const ewald = defineTerm({
  name: "ewald",
  term: "coulomb",
  source: "Ewald 1921",
  citations: ["Ewald, Ann. Phys. 369, 253 (1921)"],
  summary: "The periodic Coulomb sum by Ewald's method, wave by wave, with a conducting boundary.",
  claims: () => ({ permittivity: Infinity }),
  options: { ...sharedOptions, ...waveOptions },
  prepare: splitSum(waveTuner, waveSum),
});

/** All that `pme` and `ewald` share. They differ in how the reciprocal sum is tuned and done. */
function splitSum<Settings extends { readonly alpha: number }>(
  tuner: Tuner<Settings>,
  reciprocalOf: (settings: Settings, tolerance: number) => Reciprocal,
) {
  return (options: Options & Given<Settings>, plan: Plan): (() => ForceTerm) => {
    const { system } = plan;
    const sum = new TunedSum(tuner, options, plan);
    const { goal, slab } = sum;
    const { tolerance } = goal;
    const real = (alpha: number, cutoff: number) => {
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
      return () => ({ parts: [real(1 / goal.cutoff, goal.cutoff), ...zeros], chosen: { cutoff: goal.cutoff } });
    }
    const moving = sourcesOn("moving", system);
    const isNeutral = netCharge(system) === 0 && netCharge(moving) === 0;
    const partsOf = (settings: Split<Settings>): ForceTerm["parts"] => {
      const { alpha, cutoff } = settings;
      const mesh = lessFixedAlone(plan, (some) => chargeSum(reciprocalOf(settings, sum.leeway), some));
      return [
        real(alpha, cutoff),
        inCell({ kind: "direct", name: "mesh", threaded: true, add: mesh }, slab, plan),
        selfPart(moving, alpha),
        excludedPart(moving, alpha, tolerance),
        ...(isNeutral ? [] : [inCell(backgroundPart(system, alpha), slab, plan)]),
        ...slabParts(slab, plan, chargeSlabSum),
      ];
    };
    const tuned = sum.tune();
    return () => {
      warnOfCharge(plan, slab !== undefined);
      return sum.create(tuned, partsOf);
    };
  };
}

function warnOfCharge({ system, warn }: Plan, isSlab: boolean): void {
  const charge = netCharge(system);
  if (charge === 0) return;
  const subject = `The ${isSlab ? "slab" : "system"} has a net charge of ${Number(charge.toPrecision(6))}`;
  warn(
    isSlab
      ? {
          reason: `${subject}, so its energy is that of an endless charged sheet, less an infinite constant.`,
          cure: "Add counter-ions or check the charges: the forces are right, but the pressure along the slab means little.",
        }
      : {
          reason: `${subject}, so a uniform background is added to make it neutral.`,
          cure: "Add counter-ions or check the charges: the background is an artefact, above all where the system is not uniform.",
        },
  );
}
