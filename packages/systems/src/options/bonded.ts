import type { Option, OptionSpec } from "@rb/core";
import { COUNT, TEXT, vector } from "./shared.js";

const NUMBER = { type: "number" } as const;
const INDICES = { type: "list", of: COUNT, summary: "By their index in the model, from 0." } as const;
const LENGTH = { type: "number", dimension: "length", min: 0, usual: [0.01, 0.9], optional: true } as const;
const ENERGY = { type: "number", dimension: "energy", optional: true } as const;
const OPENING = { type: "number", dimension: "angle", min: 0, max: Math.PI + 1e-4, optional: true } as const;
const TWIST = { type: "number", dimension: "angle", usual: [-6.3, 6.3], optional: true } as const;
const BENDING = { type: "number", dimension: "angleStiffness", optional: true } as const;
const SCALE = { type: "number", min: 0, default: 1 } as const;
const GROUP = { type: "choice", choices: ["shape", "bonds", "h-bonds"] } as const;

const listOf = <const Fields extends OptionSpec>(fields: Fields, summary: string) =>
  ({ type: "list", of: { type: "fields", fields }, optional: true, summary }) as const;

const expressionIn = (coordinate: string) =>
  ({
    energy: { ...TEXT, optional: true, summary: `Or any expression in \`${coordinate}\` and the parameters.` },
    parameters: {
      type: "map",
      of: { ...NUMBER, dimension: "any" },
      optional: true,
      summary: "By name, bare or with any unit.",
    },
  }) as const;

const BOND = {
  sites: INDICES,
  k: {
    type: "number",
    dimension: "stiffness",
    min: 0,
    optional: true,
    summary: "Of (k/2)(r − length)², or of a FENE bond.",
  },
  length: { ...LENGTH, summary: "At rest, or when constrained." },
  maxLength: {
    type: "number",
    dimension: "length",
    above: 0,
    optional: true,
    summary: "Makes it a FENE bond, −(k/2) maxLength² ln(1 − r²/maxLength²), with `sigma` and `epsilon`.",
  },
  sigma: { type: "number", dimension: "length", min: 0, optional: true, summary: "Of a FENE bond's WCA core." },
  epsilon: { ...ENERGY, min: 0, summary: "Of that core: 0 for none." },
  ...expressionIn("r"),
} as const satisfies OptionSpec;

const ANGLE = {
  sites: INDICES,
  k: { ...BENDING, min: 0, summary: "Of (k/2)(θ − angle)², with θ at the second site." },
  angle: { ...OPENING, summary: "At rest, or when constrained. A bare number is in radians." },
  ...expressionIn("theta"),
} as const satisfies OptionSpec;

const PERIODIC = {
  n: { ...COUNT, optional: true, summary: "The multiplicity in k (1 + cos(nφ − phase))." },
  phase: { ...TWIST, summary: "0 if left out." },
} as const satisfies OptionSpec;

const TORSION = {
  sites: INDICES,
  k: { ...ENERGY, summary: "Of k (1 + cos(nφ − phase)), where φ is 0 for cis." },
  ...PERIODIC,
  c: { type: "list", of: ENERGY, optional: true, summary: "Or Ryckaert and Bellemans's Σ c[n] cosⁿ(φ − π)." },
  ...expressionIn("phi"),
} as const satisfies OptionSpec;

const IMPROPER = {
  sites: INDICES,
  k: { ...BENDING, summary: "Of (k/2)(φ − angle)², or with `n` of k (1 + cos(nφ − phase))." },
  angle: { ...TWIST, summary: "The dihedral angle of the four sites at rest." },
  ...PERIODIC,
  ...expressionIn("phi"),
} as const satisfies OptionSpec;

const CONSTRAINT = {
  sites: { ...INDICES, summary: "Two for a distance, three for an angle, or any number with `coefficients`." },
  length: { ...LENGTH, summary: "Left out, that of their bond, or else their distance in the model." },
  angle: { ...OPENING, summary: "Left out, that of their angle term, or else their angle in the model." },
  coefficients: {
    type: "list",
    of: { type: "either", forms: [NUMBER, vector("none")] },
    optional: true,
    summary: "Holds Σ coefficient · position: a vector a site, or a number a site to hold x, y and z alike.",
  },
  value: { type: "number", dimension: "length", optional: true, summary: "Of that sum: 0 if left out." },
} as const satisfies OptionSpec;

const VIRTUAL_SITE = {
  site: { ...COUNT, summary: "The index of a massless site." },
  from: { ...INDICES, summary: "The sites that it follows. r₁, r₂, ... lead from the first to the others." },
  weights: { type: "list", of: NUMBER, summary: "It lies at Σ weight · r from the first." },
  cross: { type: "number", dimension: "inverseLength", optional: true, summary: "Adds this times r₁ × r₂." },
  distance: { type: "number", dimension: "length", optional: true, summary: "Scales the sum to this length." },
} as const satisfies OptionSpec;

const PAIR_14 = {
  sites: INDICES,
  sigma: { ...LENGTH, summary: "With `epsilon`: the pair's own, used with no `scale14`." },
  epsilon: { ...ENERGY, min: 0, summary: "The pair's own Lennard-Jones ε." },
  chargeProduct: { ...NUMBER, optional: true, summary: "The pair's own q q, used with no `scale14`." },
} as const satisfies OptionSpec;

const OVERRIDE = {
  between: { type: "list", length: 2, of: TEXT, summary: "Two site types." },
  sigma: { type: "number", dimension: "length", min: 0, summary: "Their Lennard-Jones σ." },
  epsilon: { type: "number", dimension: "energy", min: 0, summary: "Their Lennard-Jones ε." },
} as const satisfies OptionSpec;

const MIXING_RULES = {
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

/** The keys of a model that say how its sites are joined. */
export const TOPOLOGY = {
  bonds: listOf(BOND, "They also decide which sites are excluded from each other."),
  angles: listOf(ANGLE, "Terms on three sites."),
  torsions: listOf(TORSION, "Terms on four sites. Those on the same sites add up."),
  impropers: listOf(IMPROPER, "Terms on the dihedral angle of any four sites."),
  constraints: {
    type: "either",
    forms: [GROUP, { type: "list", of: { type: "either", forms: [GROUP, { type: "fields", fields: CONSTRAINT }] } }],
    optional: true,
    summary: "What `constrained` holds. Left out, all bonds, or the whole shape if there are none.",
  },
  fragments: { type: "list", of: INDICES, optional: true, summary: "Sets of sites that each move as a rigid body." },
  virtualSites: listOf(VIRTUAL_SITE, "How massless sites are placed. Left out, from the nearest massive ones."),
  excludeWithin: {
    ...COUNT,
    optional: true,
    summary: "Sites up to so many bonds apart do not interact: 2 by default.",
  },
  exclusions: { type: "list", of: INDICES, optional: true, summary: "Further pairs of sites that do not interact." },
  pairs14: listOf(PAIR_14, "Replaces the pairs that are three bonds apart. These interact even if excluded."),
  lj: MIXING_RULES,
  scale14: {
    type: "fields",
    fields: { lj: { ...SCALE, summary: "Of Lennard-Jones." }, coulomb: { ...SCALE, summary: "Of q q / r." } },
    optional: true,
    summary: "The factors of the 1-4 pairs' energies.",
  },
} as const satisfies OptionSpec;
