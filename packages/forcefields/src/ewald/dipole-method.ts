import type { ForceTerm, Plan } from "@rb/core";
import { boys } from "../terms/boys.js";
import { defineTerm } from "../terms/define.js";
import { constantPart, dipolePairs, hasDipole } from "../terms/dipole-pairs.js";
import { checkDipoles } from "../terms/dipole.js";
import { lessFixedAlone } from "./fixed.js";
import { meshOptions, sharedOptions, waveOptions, type Options } from "./goal.js";
import { meshSum } from "./mesh-sum.js";
import { dipoleSlabSum, inCell, slabParts } from "./slab.js";
import { dipoleSum, type Reciprocal } from "./sources.js";
import { meshTuner, TunedSum, waveTuner, type Given, type Split, type Tuner } from "./tuned-sum.js";
import { waveSum } from "./wave-sum.js";

const dipoleOptions = {
  ...sharedOptions,
  modifier: {
    ...sharedOptions.modifier,
    summary: "`shift` makes the real-space energy zero at the cut-off, for every mutual orientation.",
  },
} as const;

/** The periodic sum of point dipoles with each other and with charges, by smooth particle-mesh Ewald. */
export const dipolePme = defineTerm({
  name: "pme",
  term: "dipole",
  source: "Toukmaji 2000",
  citations: ["Toukmaji, Sagui, Board & Darden, J. Chem. Phys. 113, 10913 (2000)"],
  summary: "The periodic sum of point dipoles with each other and with charges, by smooth particle-mesh Ewald.",
  claims: () => ({ permittivity: Infinity }),
  options: { ...dipoleOptions, ...meshOptions },
  prepare: splitSum(meshTuner, meshSum),
});

/** The periodic sum of point dipoles with each other and with charges, wave by wave. */
export const dipoleEwald = defineTerm({
  name: "ewald",
  term: "dipole",
  source: "de Leeuw 1980",
  citations: ["de Leeuw, Perram & Smith, Proc. R. Soc. Lond. A 373, 27 (1980)"],
  summary: "The periodic sum of point dipoles with each other and with charges, wave by wave.",
  claims: () => ({ permittivity: Infinity }),
  options: { ...dipoleOptions, ...waveOptions },
  prepare: splitSum(waveTuner, waveSum),
});

/** Both methods have a conducting boundary, and differ in how the reciprocal sum is tuned and done. */
function splitSum<Settings extends { readonly alpha: number }>(
  tuner: Tuner<Settings>,
  reciprocalOf: (settings: Settings, tolerance: number) => Reciprocal,
) {
  return (options: Options & Given<Settings>, plan: Plan): (() => ForceTerm) => {
    const { system } = plan;
    const sum = new TunedSum(tuner, options, plan, true);
    const warn = checkDipoles(plan);
    const tuned = system.moleculeTypes.some(({ sites }) => sites.some(hasDipole)) ? sum.tune() : undefined;
    const partsOf = (settings: Split<Settings>): ForceTerm["parts"] => {
      const { alpha, cutoff } = settings;
      const height = (2 * alpha) / Math.sqrt(Math.PI);
      const gaussian = `${height} * exp(-(${alpha} * r)^2)`;
      const field = `(erfc(${alpha} * r) / r + ${gaussian})`;
      const inLine = `3 * ${field} / r^2 + ${2 * alpha ** 2} * ${gaussian}`;
      const real = dipolePairs(
        "real",
        { parallel: `${field} / r^2`, inLine, charge: `${field} / r` },
        system.units.coulomb,
      );
      // Of the potential -erf(αr)/r, which takes out what the reciprocal sum gives a molecule with itself.
      const b1 = (r2: number): number => -2 * alpha ** 2 * height * boys(1, alpha ** 2 * r2);
      const b2 = (r2: number): number => -4 * alpha ** 4 * height * boys(2, alpha ** 2 * r2);
      const mesh = lessFixedAlone(plan, (some) => dipoleSum(reciprocalOf(settings, sum.leeway), some));
      return [
        { ...real, cutoff, modifier: options.modifier },
        inCell({ kind: "direct", name: "mesh", threaded: true, add: mesh }, sum.slab, plan),
        constantPart("self", system, b1, b2, "itself"),
        constantPart("excluded", system, b1, b2, "others"),
        ...slabParts(sum.slab, plan, dipoleSlabSum),
      ];
    };
    return () => {
      warn();
      if (tuned) return sum.create(tuned, partsOf);
      const parts = ["real", "mesh", "self", "excluded"].map(
        (name) => ({ kind: "direct", name, add: () => 0 }) as const,
      );
      return { parts, chosen: { cutoff: sum.goal.cutoff } };
    };
  };
}
