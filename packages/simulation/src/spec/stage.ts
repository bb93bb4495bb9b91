import type { OptionSpec } from "@rb/core";
import { DYNAMICS_OPTIONS } from "@rb/integrators";

export const STAGE = {
  name: { type: "text", optional: true, summary: "For the log and the summary." },
  minimize: DYNAMICS_OPTIONS.minimize,
  duration: { type: "number", dimension: "time", min: 0, optional: true, summary: "Rounded to whole steps." },
  steps: {
    type: "either",
    forms: [
      { type: "number", integer: true, min: 0 },
      { type: "choice", choices: ["endless"] },
    ],
    optional: true,
    summary: "In place of `duration`. An `endless` stage runs until it is stopped.",
  },
  barostat: DYNAMICS_OPTIONS.barostat,
  constraints: DYNAMICS_OPTIONS.constraints,
  levels: DYNAMICS_OPTIONS.levels,
  start: {
    type: "choice",
    choices: ["last", "mean"],
    default: "last",
    summary: "`mean` first rescales to the mean volume and total energy of the stage before.",
  },
} as const satisfies OptionSpec;
