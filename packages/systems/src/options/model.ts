import type { OptionSpec, OptionValues } from "@rb/core";
import { COUNT, TEXT, vector } from "./shared.js";
import { TOPOLOGY } from "./bonded.js";

const MOMENTS = vector("inertia");

export const SITE = {
  name: { ...TEXT, summary: "Such as O or H." },
  type: { ...TEXT, optional: true, summary: "The label that selections use; `model.name` by default." },
  element: { ...TEXT, optional: true, summary: "The chemical symbol that trajectories show." },
  residue: { ...TEXT, optional: true, summary: "The name of its residue in trajectories: the model's by default." },
  residueIndex: { ...COUNT, optional: true, summary: "Which residue of the molecule that is, from 0." },
  position: {
    ...vector("length"),
    optional: true,
    summary: "In any frame, with any origin. If no site has one, `system.file` supplies them.",
  },
  mass: { type: "number", dimension: "mass", min: 0, default: 0, summary: "Zero for a site that only interacts." },
  charge: { type: "number", dimension: "charge", default: 0, summary: "The point charge." },
  sigma: { type: "number", dimension: "length", min: 0, usual: [0.01, 1], default: 0, summary: "Lennard-Jones σ." },
  epsilon: { type: "number", dimension: "energy", min: 0, usual: [0, 20], default: 0, summary: "Lennard-Jones ε." },
  axis: { ...vector("none"), optional: true, summary: "The direction of its dipole or its shape: z if left out." },
  dipole: {
    type: "number",
    dimension: "dipole",
    usual: [-0.4, 0.4],
    optional: true,
    summary: "The size of its point dipole.",
  },
  bornRadius: { type: "number", dimension: "length", min: 0, optional: true, summary: "For `generalizedBorn`." },
  bornScreening: { type: "number", min: 0, optional: true, summary: "Its screening factor there." },
} as const satisfies OptionSpec;

const { mass, charge, sigma, epsilon } = SITE;
const TYPE = {
  mass: { ...mass, default: undefined, optional: true, summary: "Left out, the file's or the element's." },
  charge: { ...charge, default: undefined, optional: true, summary: "Replaces the file's." },
  sigma: { ...sigma, default: undefined, optional: true },
  epsilon: { ...epsilon, default: undefined, optional: true },
  element: SITE.element,
  axis: SITE.axis,
  dipole: SITE.dipole,
  bornRadius: SITE.bornRadius,
  bornScreening: SITE.bornScreening,
} as const satisfies OptionSpec;

/** What describes a model, under `models`. */
export const MODEL_OPTIONS = {
  from: { type: "method", kind: "model", optional: true, summary: "A built-in or a plug-in's model to start from." },
  file: {
    ...TEXT,
    optional: true,
    summary: "Or: a structure, such as XYZ, PDB, MOL2 or CIF, whose atoms are the sites.",
  },
  types: {
    type: "map",
    of: { type: "fields", fields: TYPE },
    optional: true,
    summary: "The parameters of each atom of `file`, by its name, its type in the file or its element.",
  },
  charges: {
    type: "list",
    of: { type: "number", dimension: "charge" },
    optional: true,
    summary: "One for each atom of `file`. They replace any others.",
  },
  linear: { type: "boolean", optional: true, summary: "Moves the sites of a nearly straight molecule onto one line." },
  treatment: {
    type: "choice",
    choices: ["rigid", "constrained", "flexible", "fixed"],
    optional: true,
    summary: "How the molecule moves. Left out, as the built-in under `from` does, or else rigid.",
  },
  sites: { type: "list", of: { type: "fields", fields: SITE }, optional: true, summary: "Its sites, in order." },
  mass: {
    type: "number",
    dimension: "mass",
    above: 0,
    optional: true,
    summary: "Replaces the masses of the sites. The origin is then the centre of mass.",
  },
  inertia: {
    type: "either",
    forms: [MOMENTS, { type: "list", length: 3, of: MOMENTS }],
    optional: true,
    summary: "With `mass`: the moments about x, y and z, or the full tensor, about the centre of mass.",
  },
  pivot: { ...vector("length"), optional: true, summary: "A point of the model's frame that is held still." },
  cell: {
    type: "list",
    length: 3,
    of: vector("length"),
    optional: true,
    summary: "The vectors by which a fixed framework or surface repeats. Left out, those of `file`.",
  },
  terms: {
    type: "list",
    of: TEXT,
    optional: true,
    summary: "Force terms that belong to it, by their keys under `forces`. They are added with their defaults.",
  },
  ...TOPOLOGY,
} as const satisfies OptionSpec;

export type ModelSettings = OptionValues<typeof MODEL_OPTIONS>;
