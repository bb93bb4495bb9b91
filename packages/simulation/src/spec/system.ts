import type { OptionSpec, OptionValues } from "@rb/core";
import { COUNT, TEXT, vector } from "./shared.js";
import { TOPOLOGY_FILE } from "./topology-file.js";

const EDGE = { type: "number", dimension: "length", above: 0 } as const;

const CELLS = { type: "number", integer: true, min: 1 } as const;
const FACTOR = { type: "number", above: 0 } as const;
const QUATERNION = { type: "list", length: 4, of: { type: "number" } } as const;

const WHOSE = { type: "choice", choices: ["model", "file"], optional: true } as const;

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

const LATTICE = {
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

export const SYSTEM = {
  file: { ...TEXT, optional: true, summary: "A structure or a checkpoint. Its box and velocities are used." },
  frame: {
    type: "number",
    integer: true,
    optional: true,
    summary: "Which frame of `file`: from 0, or -1 for the last.",
  },
  residues: { type: "map", of: TEXT, optional: true, summary: "The model of each residue name in `file`." },
  molecules: { type: "map", of: COUNT, optional: true, summary: "Or: how many of each model `file` holds, in order." },
  topology: TOPOLOGY_FILE,
  refit: { type: "boolean", default: false, summary: "Accept a file whose geometry is not the model's." },
  charges: { ...WHOSE, summary: "Whose charges to take where those of `file` are not the models'." },
  masses: { ...WHOSE, summary: "Likewise for masses." },
  bodies: { type: "list", of: { type: "fields", fields: BODY }, optional: true, summary: "Molecules, one by one." },
  lattice: { type: "fields", fields: LATTICE, optional: true, summary: "Molecules on a lattice, and its box." },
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
  temperature: {
    type: "number",
    dimension: "temperature",
    min: 0,
    optional: true,
    summary: "Draws velocities at exactly this temperature, with no total momentum.",
  },
} as const satisfies OptionSpec;

export type SystemSettings = OptionValues<typeof SYSTEM>;
