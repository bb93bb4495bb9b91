import { defineMethod } from "@rb/core";
import { splitSum } from "./charge-split.js";
import { waveOptions, sharedOptions } from "./goal.js";
import { waveSum } from "./wave-sum.js";
import { waveTuner } from "./tuned-sum.js";

/** The periodic Coulomb sum by Ewald's method, wave by wave, with a conducting boundary. */
export const ewald = defineMethod({
  kind: "force",
  name: "ewald",
  term: "coulomb",
  source: "Ewald 1921",
  citations: ["Ewald, Ann. Phys. 369, 253 (1921)"],
  summary: "The periodic Coulomb sum by Ewald's method, wave by wave, with a conducting boundary.",
  claims: () => ({ permittivity: Infinity }),
  options: {
    ...sharedOptions,
    ...waveOptions,
  },
  ...splitSum(waveTuner, waveSum),
});
