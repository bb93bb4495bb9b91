import { defineMethod, InputError, RunError, type ForceTerm, type OptionValues, type Plan } from "@rb/core";
import { hold, onOption, selected, selectOption, startOf } from "./held.js";
import { heldPeriod } from "./periods.js";
import { externalTerm, FIELD_OR_RESTRAINT, unitVector, vectorOption } from "./term.js";

const SURFACE = {
  normal: { ...vectorOption("none"), optional: true, summary: "Of a plane, towards the side that things are kept on." },
  radius: {
    type: "number",
    dimension: "length",
    above: 0,
    optional: true,
    summary: "Of a sphere, in place of `normal`.",
  },
  point: { ...vectorOption("length"), default: [0, 0, 0], summary: "A point of the plane, or the sphere's centre." },
  keep: {
    type: "choice",
    choices: ["inside", "outside"],
    optional: true,
    summary: "For a sphere; inside if left out.",
  },
  select: selectOption,
  on: { ...onOption, default: "sites" },
} as const;

/** A wall's energy as a function of the height above it, which is negative behind it. */
interface Profile {
  /** Whether nothing may be behind it. */
  readonly isHard: boolean;
  energy(height: number): number;
  force(height: number): number;
}

/** U = ½ k d² at a depth d behind the wall. */
export const harmonicWall = defineMethod({
  ...FIELD_OR_RESTRAINT,
  term: "wall",
  name: "harmonic",
  source: "Hooke 1678",
  summary: "A plane or a sphere that pushes back whatever has passed it.",
  options: { stiffness: { type: "number", dimension: "stiffness", min: 0, summary: "k of ½ k d²." }, ...SURFACE },
  vibrations: (options, system) => [{ period: heldPeriod(system, options) }],
  create: ({ stiffness, ...surface }, plan) =>
    wall(surface, plan, {
      isHard: false,
      energy: (height) => (stiffness * Math.min(0, height) ** 2) / 2,
      force: (height) => -stiffness * Math.min(0, height),
    }),
});

/** U = ε ((2/15) (σ/h)⁹ − (σ/h)³): the Lennard-Jones potential, integrated over a half space. */
export const lj93Wall = defineMethod({
  ...FIELD_OR_RESTRAINT,
  term: "wall",
  name: "lj-9-3",
  source: "Jones 1924",
  summary: "A plane or a sphere with the Lennard-Jones 9-3 potential.",
  options: {
    epsilon: { type: "number", dimension: "energy", above: 0, summary: "ε of ε ((2/15) (σ/h)⁹ − (σ/h)³)." },
    sigma: { type: "number", dimension: "length", above: 0, usual: [0.01, 1], summary: "The minimum is at 0.858 σ." },
    cutoff: {
      type: "number",
      dimension: "length",
      above: 0,
      optional: true,
      summary: "The height at which the energy is shifted to zero and ends. Left out, it has no end.",
    },
    ...SURFACE,
  },
  create({ epsilon, sigma, cutoff = Infinity, ...surface }, plan) {
    const whole = (height: number): number => epsilon * ((2 / 15) * (sigma / height) ** 9 - (sigma / height) ** 3);
    const shift = whole(cutoff);
    return wall(surface, plan, {
      isHard: true,
      energy: (height) => (height < cutoff ? whole(height) - shift : 0),
      force: (height) =>
        height < cutoff ? (epsilon * ((6 / 5) * (sigma / height) ** 9 - 3 * (sigma / height) ** 3)) / height : 0,
    });
  },
});

function wall(surface: OptionValues<typeof SURFACE>, plan: Plan, profile: Profile): ForceTerm {
  const { normal, radius, point, keep, select, on } = surface;
  if ((normal === undefined) === (radius === undefined) || (normal && keep)) {
    const cure = "Give normal for a plane, or radius (and keep) for a sphere.";
    throw new InputError({ reason: "The wall must be either a plane or a sphere.", cure });
  }
  const held = hold(plan.system, selected(plan.system, select), on);
  const position = new Float64Array(3 * held.count);
  const force = new Float64Array(3 * held.count);
  const up = Float64Array.from(normal ? unitVector(normal, "normal") : [0, 0, 0]);
  const side = keep === "outside" ? 1 : -1;
  /** Leaves in `up` the direction in which the height grows. */
  const heightOf = (n: number): number => {
    const x = position[3 * n] - point[0];
    const y = position[3 * n + 1] - point[1];
    const z = position[3 * n + 2] - point[2];
    if (radius === undefined) return x * up[0] + y * up[1] + z * up[2];
    const r = Math.sqrt(x * x + y * y + z * z);
    const factor = r > 0 ? side / r : 0;
    up[0] = factor * x;
    up[1] = factor * y;
    up[2] = factor * z;
    return side * (r - radius);
  };
  held.locate(position, startOf(plan));
  const behind = profile.isHard ? held.molecule.find((_, n) => heightOf(n) <= 0) : undefined;
  if (behind !== undefined) {
    throw new InputError({
      reason: `Molecule ${behind} starts behind the wall, where its energy is infinite.`,
      cure: "Move the wall, or push the molecules in with a harmonic wall in a run of its own.",
    });
  }
  const term = externalTerm("wall", (at, out) => {
    held.locate(position, at);
    let energy = 0;
    for (let n = 0; n < held.count; n++) {
      const height = heightOf(n);
      if (profile.isHard && height <= 0) {
        throw new RunError({
          reason: `Molecule ${held.molecule[n]} has passed through a wall.`,
          cure: "Shorten the time step.",
        });
      }
      energy += profile.energy(height);
      const strength = profile.force(height);
      for (let a = 0; a < 3; a++) force[3 * n + a] = strength * up[a];
    }
    held.addForces(out, force);
    return energy;
  });
  if (keep === "outside" || (!profile.isHard && profile.energy(-1) === 0)) return term;
  return { ...term, wall: { normal: normal && unitVector(normal, "normal"), point, molecules: held.molecule } };
}
