import type { OptionSpec, OptionValues } from "@rb/core";
import { DYNAMICS_OPTIONS } from "@rb/integrators";
import { COMMON_OPTIONS, MODEL_OPTIONS, SYSTEM_OPTIONS } from "@rb/systems";

export const RUN = {
  version: { type: "number", integer: true, min: 1, default: 1, summary: "Of the run-file format." },
  ...COMMON_OPTIONS,
  precision: DYNAMICS_OPTIONS.precision,
  threads: DYNAMICS_OPTIONS.threads,
  backend: {
    type: "choice",
    choices: ["auto", "wasm", "native"],
    default: "auto",
    summary: "`auto` is `native` if a C compiler works and the run is long enough. A resumed run keeps its own.",
  },
  lanes: {
    type: "number",
    integer: true,
    min: 4,
    max: 16,
    optional: true,
    summary: "4, 8 or 16: the single-precision numbers in a native vector. By default the processor's own.",
  },
  plugins: {
    type: "list",
    of: { type: "text" },
    optional: true,
    summary: "Modules that add methods: paths from this file, or packages. They are code, so list only what you trust.",
  },
  models: {
    type: "map",
    of: { type: "fields", fields: MODEL_OPTIONS },
    default: {},
    summary: "Your own molecules, by name.",
  },
  system: {
    type: "fields",
    fields: SYSTEM_OPTIONS,
    summary: "The starting state. Its keys apply in the order listed.",
  },
} as const satisfies OptionSpec;

export type RunSettings = OptionValues<typeof RUN>;
