import type { Option, OptionSpec, OptionValues } from "@rb/core";
import { DYNAMICS_OPTIONS } from "@rb/integrators";
import { CELLS, COUNT, EDGE, TEXT, vector } from "./shared.js";

const WHOSE = { type: "choice", choices: ["model", "file"], optional: true } as const;

/** What every way of making a start takes, and a run file at its top. */
export const COMMON_OPTIONS = {
  units: {
    type: "choice",
    choices: ["md", "reduced"],
    default: "md",
    summary: "nm, ps, amu, kJ/mol, K, e, bar; or none.",
  },
  dimensions: {
    type: "number",
    integer: true,
    min: 2,
    max: 3,
    default: 3,
    summary: "With 2, bodies move in the xy plane and turn about z.",
  },
  seed: DYNAMICS_OPTIONS.seed,
} as const satisfies OptionSpec;

export const ASSIGNMENT = {
  residues: { type: "map", of: TEXT, optional: true, summary: "The model of each residue name in `file`." },
  molecules: { type: "map", of: COUNT, optional: true, summary: "Or: how many of each model `file` holds, in order." },
} as const satisfies OptionSpec;

export const FIT = {
  refit: { type: "boolean", default: false, summary: "Accept a file whose geometry is not the model's." },
  charges: { ...WHOSE, summary: "Whose charges to take where those of `file` are not the models'." },
  masses: { ...WHOSE, summary: "Likewise for masses." },
} as const satisfies OptionSpec;

export const CELL = {
  replicate: {
    type: "list",
    length: 3,
    of: CELLS,
    optional: true,
    summary: "Makes a supercell: how many copies of what is there along each cell vector.",
  },
  box: {
    type: "either",
    forms: [
      { type: "choice", choices: ["none"] },
      EDGE,
      { type: "list", length: 3, of: EDGE },
      { type: "list", length: 3, of: vector("length") },
      { type: "list", length: 2, of: EDGE },
      { type: "list", length: 2, of: { ...vector("length"), length: 2 } },
    ],
    optional: true,
    summary: "`none`, an edge, three edges or three cell vectors; in two dimensions, two. It scales nothing.",
  },
} as const satisfies OptionSpec;

export const TEMPERATURE = {
  type: "number",
  dimension: "temperature",
  min: 0,
  optional: true,
  summary: "Draws velocities at exactly this temperature, with no total momentum.",
} as const satisfies Option;

export type CellSettings = OptionValues<typeof CELL & { temperature: typeof TEMPERATURE }>;
export type FrameSettings = OptionValues<typeof ASSIGNMENT & typeof FIT> & CellSettings;
