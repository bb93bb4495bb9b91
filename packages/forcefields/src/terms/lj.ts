import { defineTerm } from "./define.js";
import { inversePowers, powerOptions, wellParameters } from "./inverse-powers.js";

/** The Lennard-Jones potential between sites, 4ε ((σ/r)¹² − (σ/r)⁶). */
export const lj = defineTerm({
  name: "lj",
  serves: ["plane"],
  source: "Jones 1924",
  citations: [],
  summary: "The Lennard-Jones potential between sites, 4ε ((σ/r)¹² − (σ/r)⁶).",
  options: powerOptions,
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
