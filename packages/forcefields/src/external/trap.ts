import { defineMethod, InputError, minimumImage, type ForceTerm, type Plan } from "@rb/core";
import { norm, subtract, vectorAt } from "@rb/math";
import { hold, onOption, selected, selectOption, startOf, type Held } from "./held.js";
import { orientationSprings } from "./orientation-springs.js";
import { heldPeriod } from "./periods.js";
import { externalTerm, FIELD_OR_RESTRAINT, vectorOption } from "./term.js";

const STIFFNESS = { type: "number", dimension: "stiffness", min: 0 } as const;
const NUMBER = { type: "number" } as const;

/** U = ½ Σ k (r − point)², axis by axis, and κ (1 − cos θ) for each body that is turned by θ. */
export const trap = defineMethod({
  ...FIELD_OR_RESTRAINT,
  name: "trap",
  source: "Hooke 1678",
  summary: "Harmonic springs that hold molecules or sites to points in space, and bodies to orientations.",
  options: {
    stiffness: {
      type: "either",
      forms: [STIFFNESS, { type: "list", length: 3, of: STIFFNESS }],
      optional: true,
      summary: "k of ½ k r², or one each for x, y and z.",
    },
    select: selectOption,
    on: { ...onOption, default: "centres" },
    points: {
      type: "either",
      forms: [
        { type: "list", of: { type: "number", dimension: "length" } },
        { type: "list", of: vectorOption("length") },
      ],
      optional: true,
      summary: "One point for all, or one for each in the system's order. Left out, where they start.",
    },
    angularStiffness: {
      type: "number",
      dimension: "angleStiffness",
      min: 0,
      optional: true,
      summary: "κ of κ (1 − cos θ), which is ½ κ θ² for a small turn, on each body with a selected site.",
    },
    orientations: {
      type: "either",
      forms: [
        { type: "list", of: NUMBER },
        { type: "list", of: { type: "list", length: 4, of: NUMBER } },
      ],
      optional: true,
      summary:
        "One quaternion [w, x, y, z] from the model's frame to the lab, or one for each body. Left out, as they start.",
    },
  },
  unused({ stiffness, on }) {
    if (stiffness !== undefined || on === "centres") return undefined;
    const reason = "A trap without a stiffness turns whole bodies, and holds no sites.";
    return { reason, cure: 'Add stiffness, or remove "on".', path: ["on"] };
  },
  vibrations: (options, system) => [{ period: heldPeriod(system, options) }],
  create({ stiffness, select, on, points, angularStiffness, orientations }, plan) {
    if (stiffness === undefined && (points || angularStiffness === undefined)) throw lacks("stiffness", "points");
    if (angularStiffness === undefined && orientations) throw lacks("angularStiffness", "orientations");
    const sites = selected(plan.system, select);
    const terms = [
      stiffness === undefined
        ? []
        : [positionSprings(hold(plan.system, sites, on), stiffness, points?.flat(), on, plan)],
      angularStiffness === undefined ? [] : [orientationSprings(sites, angularStiffness, orientations?.flat(), plan)],
    ].flat();
    const chosen = terms.flatMap((term) => Object.entries(term.chosen ?? {}));
    return {
      parts: terms.flatMap(({ parts }) => parts),
      ...(chosen.length > 0 && { chosen: Object.fromEntries(chosen) }),
    };
  },
});

function lacks(key: string, targets: string): InputError {
  return new InputError({ reason: `The trap lacks "${key}".`, cure: `Add it, to hold things to their ${targets}.` });
}

function positionSprings(
  held: Held,
  stiffness: number | readonly number[],
  points: readonly number[] | undefined,
  what: string,
  plan: Plan,
): ForceTerm {
  const position = new Float64Array(3 * held.count);
  held.locate(position, startOf(plan));
  const anchor = points ? spreadPoints(points, held.count, what) : position.slice();
  const k = Float64Array.from(typeof stiffness === "number" ? [stiffness, stiffness, stiffness] : stiffness);
  warnOfNearerImage(position, anchor, k, plan);
  const force = new Float64Array(position.length);
  const term = externalTerm("trap", (at, out) => {
    held.locate(position, at);
    let energy = 0;
    for (let n = 0; n < position.length; n++) {
      const stretch = position[n] - anchor[n];
      force[n] = -k[n % 3] * stretch;
      energy -= (force[n] * stretch) / 2;
    }
    held.addForces(out, force);
    return energy;
  });
  return points ? term : { ...term, chosen: { points: Array.from(anchor) } };
}

function spreadPoints(numbers: readonly number[], count: number, what: string): Float64Array {
  if (numbers.length !== 3 && numbers.length !== 3 * count) {
    throw new InputError({
      reason: `The trap holds ${count} ${what}, but its points have ${numbers.length} coordinates in all.`,
      cure: "Give one point [x, y, z] for all, or a list with one point for each.",
      path: ["points"],
    });
  }
  return Float64Array.from({ length: 3 * count }, (_, n) => numbers[n % numbers.length]);
}

function warnOfNearerImage(position: Float64Array, anchor: Float64Array, k: Float64Array, { start, warn }: Plan): void {
  for (let n = 0; start.box && n < position.length / 3; n++) {
    const stretch = subtract(vectorAt(position, n), vectorAt(anchor, n));
    for (let a = 0; a < 3; a++) if (k[a] === 0) stretch[a] = 0;
    if (norm(minimumImage(start.box, stretch)) >= norm(stretch)) continue;
    warn({
      reason: `The trap pulls from [${vectorAt(position, n)
        .map((x) => x.toPrecision(4))
        .join(", ")}] to [${vectorAt(anchor, n).join(", ")}], although a periodic image of that point is nearer.`,
      cure: "A trap ignores the box. If the nearer image is meant, give that point.",
      path: ["points"],
    });
    return;
  }
}
