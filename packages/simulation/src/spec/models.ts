import type { OptionSpec } from "@rb/core";
import { TEXT, vector } from "./shared.js";
import { TOPOLOGY } from "./topology.js";

const MOMENTS = vector("inertia");

const SITE = {
  name: { ...TEXT, summary: "Such as O or H." },
  type: { ...TEXT, optional: true, summary: "The label that selections use; `model.name` by default." },
  element: { ...TEXT, optional: true, summary: "The chemical symbol that trajectories show." },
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
  dipole: { type: "number", dimension: "dipole", optional: true, summary: "The size of its point dipole." },
  bornRadius: { type: "number", dimension: "length", min: 0, optional: true, summary: "For `generalizedBorn`." },
  bornScreening: { type: "number", min: 0, optional: true, summary: "Its screening factor there." },
} as const satisfies OptionSpec;

export const MODEL = {
  from: { ...TEXT, optional: true, summary: "A built-in model to start from." },
  treatment: {
    type: "choice",
    choices: ["rigid", "constrained", "flexible"],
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
  ...TOPOLOGY,
} as const satisfies OptionSpec;
