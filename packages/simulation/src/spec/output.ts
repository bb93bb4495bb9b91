import { analyses } from "@rb/analysis";
import type { Option, OptionSpec } from "@rb/core";

const TEXT = { type: "text" } as const;
const EVERY = {
  type: "either",
  forms: [
    { type: "number", integer: true, min: 1 },
    { type: "number", dimension: "time", above: 0 },
    { type: "fields", fields: { time: { type: "number", dimension: "time", above: 0 } } },
  ],
  summary: 'A number of steps, or a time such as "1 ps" or `{ time: 0.5 }`.',
} as const;

export const LOG = {
  file: { ...TEXT, default: "log.csv", summary: "Comma-separated, with a header." },
  every: { ...EVERY, default: 100 },
  columns: {
    type: "list",
    of: { type: "choice", choices: ["pressureTensor", "box", "dipole", "wholeStep"] },
    default: [],
    summary: "Beyond the standard ones.",
  },
} as const satisfies OptionSpec;

export const TRAJECTORY = {
  file: { ...TEXT, default: "trajectory.xyz", summary: "Its ending tells the format." },
  every: { ...EVERY, default: 500 },
  select: {
    type: "either",
    forms: [TEXT, { type: "list", of: TEXT }],
    default: "all",
    summary: "Models (`tip4p`), site types (`tip4p.O`) or molecules by index (`0-99`).",
  },
  velocities: { type: "boolean", default: false, summary: "Whether to write the sites' velocities." },
} as const satisfies OptionSpec;

export const CHECKPOINT = {
  file: { ...TEXT, default: "state.rbc", summary: "Also written at the end of each stage, and on an interrupt." },
  every: { ...EVERY, default: 10_000 },
} as const satisfies OptionSpec;

const SWITCH = { type: "boolean" } as const;

const ONE_TRAJECTORY = { type: "fields", fields: TRAJECTORY } as const;

export const FRAMES = { ...EVERY, default: 100 } as const;
const ROWS = { ...EVERY, optional: true, summary: `${EVERY.summary} Left out, the log's rows serve.` } as const;

/** The options of each analysis during a run. */
export const ANALYSES = new Map(
  analyses.map(({ name, options, readsLog }) => [name, { every: readsLog ? ROWS : FRAMES, ...options }] as const),
);

const ANALYSIS_FORMS = analyses.map(({ name, summary }): [string, Option] => {
  const one: Option = { type: "fields", fields: ANALYSES.get(name) ?? {} };
  return [name, { type: "either", forms: [one, { type: "list", of: one }, SWITCH], optional: true, summary }];
});

export const OUTPUT = {
  directory: { ...TEXT, default: "out", summary: "Holds every output file." },
  log: {
    type: "either",
    forms: [{ type: "fields", fields: LOG }, SWITCH],
    default: true,
    summary: "Energies, temperatures and pressure. The run's averages come from its rows.",
  },
  trajectory: {
    type: "either",
    forms: [ONE_TRAJECTORY, { type: "list", of: ONE_TRAJECTORY }, SWITCH],
    default: false,
    summary: "One trajectory or several.",
  },
  checkpoint: {
    type: "either",
    forms: [{ type: "fields", fields: CHECKPOINT }, SWITCH],
    default: true,
    summary: "What `--resume` continues from.",
  },
  analyses: {
    type: "fields",
    fields: Object.fromEntries(ANALYSIS_FORMS),
    optional: true,
    summary: "Run as the simulation goes, with no trajectory. Each takes its options, or a list of them.",
  },
} as const satisfies OptionSpec;
