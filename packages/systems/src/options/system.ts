import type { Option, OptionSpec, OptionValues } from "@rb/core";
import { ASSIGNMENT, CELL, FIT, TEMPERATURE } from "./frame.js";
import { CELLS, COUNT, EDGE, TEXT, vector } from "./shared.js";

const FACTOR = { type: "number", above: 0 } as const;
const QUATERNION = { type: "list", length: 4, of: { type: "number" } } as const;

const BODY = {
  model: { ...TEXT, summary: "The name of its model." },
  position: {
    ...vector("length"),
    optional: true,
    summary: "Of the centre of mass, or of the pivot. Left out, the origin; a fixed model stays where its sites are.",
  },
  orientation: {
    ...QUATERNION,
    default: [1, 0, 0, 0],
    summary: "The unit quaternion [w, x, y, z] that turns the model's frame into the lab's.",
  },
  velocity: { ...vector("velocity"), default: [0, 0, 0], summary: "Of the centre of mass." },
  angularVelocity: { ...vector("angularVelocity"), default: [0, 0, 0], summary: "In the lab frame." },
} as const satisfies OptionSpec;

export const LATTICE = {
  model: { ...TEXT, summary: "The model of the molecule on each point." },
  kind: {
    type: "choice",
    choices: ["sc", "bcc", "fcc", "hcp", "square", "triangular"],
    default: "fcc",
    summary: "`square` and `triangular` are one layer in the xy plane.",
  },
  cells: {
    type: "either",
    forms: [CELLS, { type: "list", of: CELLS }],
    summary:
      "How many rectangular cells along each axis. A cell holds 1, 2, 4, 4, 1 or 2 points, in the order of `kind`.",
  },
  spacing: {
    ...EDGE,
    optional: true,
    summary: "Between nearest points, before `stretch`. Left out, `system.density` sets it.",
  },
  stretch: {
    type: "either",
    forms: [FACTOR, { type: "list", length: 3, of: FACTOR }],
    default: 1,
    summary: "A factor along z, such as a rod's length over its breadth, or one for each axis.",
  },
  orientation: {
    type: "either",
    forms: [{ type: "choice", choices: ["aligned", "random"] }, QUATERNION],
    default: "aligned",
    summary: "`aligned` with the model's frame, `random`, or one unit quaternion [w, x, y, z] for all.",
  },
} as const satisfies OptionSpec;

const TOPOLOGY_FIELDS = {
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

const TOPOLOGY_FILE = {
  type: "either",
  forms: [TEXT, { type: "fields", fields: TOPOLOGY_FIELDS }],
  optional: true,
  summary: "Or: a GROMACS or Amber file that gives the models, and which of them `file` holds.",
} as const satisfies Option;

/** What a run file's `system` and `buildSystem` take. */
export const SYSTEM_OPTIONS = {
  file: { ...TEXT, optional: true, summary: "A structure or a checkpoint. Its box and velocities are used." },
  frame: {
    type: "number",
    integer: true,
    optional: true,
    summary: "Which frame of `file`: from 0, or -1 for the last.",
  },
  ...ASSIGNMENT,
  topology: TOPOLOGY_FILE,
  ...FIT,
  bodies: { type: "list", of: { type: "fields", fields: BODY }, optional: true, summary: "Molecules, one by one." },
  lattice: { type: "fields", fields: LATTICE, optional: true, summary: "Molecules on a lattice, and its box." },
  ...CELL,
  pack: {
    type: "map",
    of: { type: "either", forms: [COUNT, { type: "choice", choices: ["fill"] }] },
    optional: true,
    summary: "How many of each model to add at random without overlap. `fill` adds up to `density`.",
  },
  density: {
    type: "number",
    dimension: "density",
    above: 0,
    usual: [25, 30_000],
    optional: true,
    summary:
      "For `lattice` and `pack`: in kg/m³, or molecules a volume in reduced units. Without a box it sets the size of a cube.",
  },
  temperature: TEMPERATURE,
} as const satisfies OptionSpec;

export type SystemSettings = OptionValues<typeof SYSTEM_OPTIONS>;
