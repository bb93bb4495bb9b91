import type { Option, OptionSpec } from "@rb/core";
import { TEXT } from "./shared.js";

const FIELDS = {
  file: { ...TEXT, summary: "A GROMACS `.top` or an Amber `prmtop`." },
  constraints: {
    type: "choice",
    choices: ["none", "h-bonds", "bonds"],
    default: "none",
    summary: "Which bonds to hold at their lengths, besides the file's own constraints.",
  },
  defines: { type: "list", of: TEXT, optional: true, summary: "Macros to set, as NAME or NAME=VALUE." },
  include: { type: "list", of: TEXT, optional: true, summary: "Folders to search for includes, before GMXLIB." },
} as const satisfies OptionSpec;

export const TOPOLOGY_FILE = {
  type: "either",
  forms: [TEXT, { type: "fields", fields: FIELDS }],
  optional: true,
  summary: "Or: a GROMACS or Amber file that gives the models, and which of them `file` holds.",
} as const satisfies Option;

const OVERRIDE = {
  between: { type: "list", length: 2, of: TEXT, summary: "Two site types." },
  sigma: { type: "number", dimension: "length", min: 0, summary: "Their Lennard-Jones σ." },
  epsilon: { type: "number", dimension: "energy", min: 0, summary: "Their Lennard-Jones ε." },
} as const satisfies OptionSpec;

export const MIXING_RULES = {
  type: "fields",
  fields: {
    mixing: { type: "choice", choices: ["lorentz-berthelot", "geometric"], summary: "The rule for σ." },
    overrides: {
      type: "list",
      of: { type: "fields", fields: OVERRIDE },
      optional: true,
      summary: "Those whose site types are both present apply.",
    },
  },
  optional: true,
  summary: "What its force field prescribes for the `lj` term, which need not repeat it.",
} as const satisfies Option;
