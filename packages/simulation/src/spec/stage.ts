import type { OptionSpec } from "@rb/core";
import { COUNT, TEXT } from "./shared.js";

const MINIMIZE = {
  tolerance: {
    type: "number",
    dimension: "force",
    min: 0,
    optional: true,
    summary: "Stop when no body feels a larger force: 10 kJ/mol/nm by default, or 1e-3 in reduced units.",
  },
  steps: { ...COUNT, default: 1000, summary: "Stop after this many iterations at the latest." },
} as const satisfies OptionSpec;

const LEVEL = {
  forces: { type: "list", of: TEXT, summary: "Terms such as `lj`, or parts such as `coulomb.mesh`." },
  substeps: {
    type: "number",
    integer: true,
    min: 1,
    default: 1,
    summary: "How many of its steps make one of the next level's.",
  },
} as const satisfies OptionSpec;

export const STAGE = {
  name: { ...TEXT, optional: true, summary: "For the log and the summary." },
  minimize: { type: "fields", fields: MINIMIZE, optional: true, summary: "Lower the energy, in place of dynamics." },
  duration: { type: "number", dimension: "time", min: 0, optional: true, summary: "Rounded to whole steps." },
  steps: { ...COUNT, optional: true, summary: "In place of `duration`." },
  barostat: { type: "method", kind: "barostat", optional: true, summary: "Keeps the pressure. It needs a thermostat." },
  constraints: {
    type: "method",
    kind: "constraint",
    default: "auto",
    summary: "The solver, if molecules have constraints.",
  },
  levels: {
    type: "list",
    of: { type: "fields", fields: LEVEL },
    optional: true,
    summary: "Multiple time steps, innermost first. `timestep` is the outermost level's.",
  },
  start: {
    type: "choice",
    choices: ["last", "mean"],
    default: "last",
    summary: "`mean` first rescales to the mean volume and total energy of the stage before.",
  },
} as const satisfies OptionSpec;
