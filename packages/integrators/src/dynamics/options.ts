import type { MethodChoice, OptionSpec, OptionValues, SHARED_OPTIONS } from "@rb/core";

const COUNT = { type: "number", integer: true, min: 0 } as const;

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
  forces: { type: "list", of: { type: "text" }, summary: "Terms such as `lj`, or parts such as `coulomb.mesh`." },
  substeps: { ...COUNT, min: 1, default: 1, summary: "How many of its steps make one of the next level's." },
} as const satisfies OptionSpec;

/** The options that `createDynamics` and `minimize` share with a run file. */
export const DYNAMICS_OPTIONS = {
  seed: { ...COUNT, default: 1, summary: "Of all random numbers." },
  precision: {
    type: "choice",
    choices: ["mixed", "double"],
    default: "mixed",
    summary: "`mixed` computes forces in single precision, and keeps the state in double.",
  },
  threads: {
    ...COUNT,
    min: 1,
    max: 64,
    optional: true,
    summary: "By default one for every 2,500 sites, up to the cores or 8. A resumed run keeps its count.",
  },
  minimize: { type: "fields", fields: MINIMIZE, optional: true, summary: "Lower the energy, in place of dynamics." },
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
} as const satisfies OptionSpec;

export type Level = OptionValues<typeof LEVEL>;

/** The methods of a time step, with checked options. */
export interface StepMethods {
  readonly integrator: MethodChoice & { readonly timestep: number };
  readonly thermostat?: MethodChoice & OptionValues<typeof SHARED_OPTIONS.thermostat>;
  readonly barostat?: MethodChoice;
  readonly levels?: readonly Level[];
}
