import type { OptionSpec } from "./option.js";

const INTEGRATOR = {
  timestep: {
    type: "number",
    dimension: "time",
    above: 0,
    usual: [1e-6, 0.09],
    optional: true,
    summary:
      "The step: by default 0.002, or a round one within a tenth of the period of the fastest bond, angle or restraint.",
  },
} as const satisfies OptionSpec;

const THERMOSTAT = {
  temperature: {
    type: "number",
    dimension: "temperature",
    min: 0,
    summary: "Of the bath; by default `system.temperature`.",
  },
  finalTemperature: {
    type: "number",
    dimension: "temperature",
    min: 0,
    optional: true,
    summary: "Ramps the bath linearly to this over the stage.",
  },
} as const satisfies OptionSpec;

/** The options that every method of a kind has, beside its own. */
export const SHARED_OPTIONS = {
  model: {},
  force: {},
  rotor: {},
  integrator: INTEGRATOR,
  constraint: {},
  thermostat: THERMOSTAT,
  barostat: {},
} as const;
