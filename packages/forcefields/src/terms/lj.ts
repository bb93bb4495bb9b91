import { defineTerm } from "./define.js";
import { inversePowers, powerOptions, wellParameters } from "./inverse-powers.js";
import { idleOverride } from "./mixing.js";

/** The Lennard-Jones potential between sites, 4ε ((σ/r)¹² − (σ/r)⁶). */
export const lj = defineTerm({
  name: "lj",
  serves: ["plane"],
  source: "Jones 1924",
  citations: [],
  summary: "The Lennard-Jones potential between sites, 4ε ((σ/r)¹² − (σ/r)⁶).",
  claims: () => ({ standsFor: ["epsilon"], mixes: true, followsOthers: true }),
  options: powerOptions,
  unused: idleOverride,
  prepare: (options, plan) =>
    inversePowers(
      options,
      plan,
      [
        ["repulsion", 12],
        ["attraction", 6],
      ],
      wellParameters,
    ),
});
