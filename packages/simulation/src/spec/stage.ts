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

/** Of every integrator, beside its own options. */
export const INTEGRATOR = {
  timestep: { type: "number", dimension: "time", above: 0, usual: [1e-6, 0.09], default: 0.002, summary: "The step." },
} as const satisfies OptionSpec;

export const STAGE = {
  name: { ...TEXT, optional: true, summary: "For the log and the summary." },
  minimize: { type: "fields", fields: MINIMIZE, optional: true, summary: "Lower the energy, in place of dynamics." },
  duration: { type: "number", dimension: "time", min: 0, optional: true, summary: "Rounded to whole steps." },
  steps: { ...COUNT, optional: true, summary: "In place of `duration`." },
} as const satisfies OptionSpec;
