import type { ForceTerm } from "@rb/core";
import { boys } from "../terms/boys.js";
import { defineTerm } from "../terms/define.js";
import { constantPart, dipolePairs, hasDipole } from "../terms/dipole-pairs.js";
import { checkDipoles } from "../terms/dipole.js";
import { lessFixedAlone } from "./fixed.js";
import { sharedOptions, waveOptions } from "./goal.js";
import { dipoleSlabSum, inCell, slabParts } from "./slab.js";
import { dipoleSum } from "./sources.js";
import { TunedSum, waveTuner, type Split } from "./tuned-sum.js";
import { waveSum, type WaveSettings } from "./wave-sum.js";

export const dipoleEwald = defineTerm({
  name: "ewald",
  term: "dipole",
  source: "de Leeuw 1980",
  citations: ["de Leeuw, Perram & Smith, Proc. R. Soc. Lond. A 373, 27 (1980)"],
  summary: "The periodic sum of point dipoles with each other and with charges, with a conducting boundary.",
  options: {
    ...sharedOptions,
    modifier: {
      ...sharedOptions.modifier,
      summary: "`shift` makes the real-space energy zero at the cut-off, for every mutual orientation.",
    },
    ...waveOptions,
  },
  prepare(options, plan) {
    const { system } = plan;
    const sum = new TunedSum(waveTuner, options, plan, true);
    const warn = checkDipoles(plan);
    const tuned = system.moleculeTypes.some(({ sites }) => sites.some(hasDipole)) ? sum.tune() : undefined;
    const partsOf = (settings: Split<WaveSettings>): ForceTerm["parts"] => {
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
      const screening = (r2: number): [number, number] => [
        -2 * alpha ** 2 * height * boys(1, alpha ** 2 * r2),
        -4 * alpha ** 4 * height * boys(2, alpha ** 2 * r2),
      ];
      const mesh = lessFixedAlone(plan, (some) => dipoleSum(waveSum(settings), some));
      return [
        { ...real, cutoff, modifier: options.modifier },
        inCell({ kind: "direct", name: "mesh", threaded: true, add: mesh }, sum.slab, plan),
        constantPart("self", system, screening, (a, b) => a === b),
        constantPart("excluded", system, screening, (a, b) => a !== b),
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
  },
});
