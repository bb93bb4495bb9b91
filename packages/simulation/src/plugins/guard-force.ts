import { InputError, RunError, type DirectPart, type ForceTerm, type PairPart, type Plan } from "@rb/core";
import { probePairs } from "../check/pair-probe.js";
import type { Culprit } from "./culprit.js";
import {
  BOOLEAN,
  FUNCTION,
  isRecord,
  listOf,
  misspelling,
  NAME,
  NUMBER,
  OBJECT,
  oneOf,
  optional,
  ruleFault,
  TEXT,
} from "./shape.js";
import type { Rules } from "./shape.js";

const TERM: Rules = { parts: listOf(OBJECT), chosen: optional(OBJECT) };
const PART: Rules = { kind: oneOf(["pair", "direct"]), name: NAME };
const PARTS: Readonly<Record<"pair" | "direct", Rules>> = {
  pair: {
    energy: TEXT,
    cutoff: ["a number above 0", (value) => typeof value === "number" && value > 0],
    reach: optional(FUNCTION),
    cutoffBy: optional(oneOf(["site", "molecule"])),
    modifier: optional(oneOf(["none", "shift", "force-shift", "switch", "cubic-switch"])),
    switchStart: optional(NUMBER),
    table: optional(listOf(listOf(NUMBER, 2))),
    scale14: optional([
      "lj, coulomb or a number",
      (value) => value === "lj" || value === "coulomb" || NUMBER[1](value),
    ]),
    parameters: FUNCTION,
  },
  direct: { external: optional(BOOLEAN), withinBodies: optional(BOOLEAN), threaded: optional(BOOLEAN), add: FUNCTION },
};
/** What a direct part adds to. The virial is last, since it is not always wanted. */
export const OUTPUTS = ["siteForce", "force", "torque", "virial"] as const;
/** A pair energy is tried at so many distances up to its cut-off or, if it has none, up to `OPEN_REACH`. */
const TRIED_DISTANCES = 32;
const OPEN_REACH = 4;

/** Makes a plug-in's force term, checks it, and watches its parts from then on. */
export async function guardForceTerm(
  create: () => unknown,
  name: string,
  plan: Plan,
  culprit: Culprit,
): Promise<ForceTerm> {
  try {
    const term = (await create()) as ForceTerm;
    const fault = ruleFault(term, TERM, "create()") ?? term.parts.map(partFault).find(Boolean);
    if (fault !== undefined) throw culprit.error(InputError, `${fault}.`);
    const parts = term.parts.map((part) =>
      part.kind === "pair" ? guardPair(part, culprit) : guardDirect(part, culprit),
    );
    for (const part of parts) if (part.kind === "pair") await tryPairEnergy(part, name, plan, culprit);
    return { ...term, parts };
  } catch (error) {
    throw culprit.blame(error, "create", InputError);
  }
}

function partFault(part: PairPart | DirectPart, index: number, parts: ForceTerm["parts"]): string | undefined {
  const where = `create().parts[${index}]`;
  if (parts.findIndex(({ name }) => name === part.name) < index) return `${where} has the name of an earlier part`;
  return (
    ruleFault(part, PART, where) ??
    misspelling(part, PARTS[part.kind], where) ??
    ruleFault(part, PARTS[part.kind], where)
  );
}

function guardPair(part: PairPart, culprit: Culprit): PairPart {
  return {
    ...part,
    parameters(a, b) {
      const values = culprit.attempt("parameters", InputError, () => part.parameters(a, b));
      culprit.requireAtOnce(values, "parameters", InputError);
      if (values === undefined || isRecord(values)) return values;
      throw culprit.error(InputError, "parameters must return an object of numbers, or undefined.");
    },
  };
}

/** Compiles the expression now, so that a bad one is refused before step one whichever stage has it. */
async function tryPairEnergy(part: PairPart, name: string, plan: Plan, culprit: Culprit): Promise<void> {
  const cutoff = Number.isFinite(part.cutoff) ? part.cutoff : OPEN_REACH;
  const pairs = await probePairs(name, [{ ...part, cutoff }], plan.system);
  for (let k = TRIED_DISTANCES - 0.5; k > 0; k--) {
    const r = (cutoff * k) / TRIED_DISTANCES;
    const pair = pairs.find((each) => Number.isNaN(each.energy(r)));
    if (!pair) continue;
    const reason = `The energy or force of the sites ${pair.name} is NaN at r = ${r.toPrecision(3)}.`;
    // An expression may well be undefined inside a core that no pair enters.
    if (r > cutoff / 2) throw culprit.error(InputError, reason, "Look for a root or a logarithm of a negative number.");
    plan.warn(culprit.named({ reason, cure: "The run will blow up if they come that close." }));
    return;
  }
}

function guardDirect(part: DirectPart, culprit: Culprit): DirectPart {
  const where = `add of the part "${part.name}"`;
  const cure = "If no sites overlap and the time step is short enough, correct the plug-in.";
  return {
    ...part,
    add(at, out, want) {
      const count = want === "all" ? OUTPUTS.length : OUTPUTS.length - 1;
      // What earlier terms left is not this one's fault.
      let wasFinite = true;
      for (let k = 0; k < count; k++) wasFinite &&= allFinite(out[OUTPUTS[k]]);
      let energy: number;
      try {
        energy = part.add(at, out, want);
      } catch (error) {
        throw culprit.blame(error, where, RunError);
      }
      culprit.requireAtOnce(energy, where, RunError);
      if (!wasFinite) return energy;
      if (want === "all" && !Number.isFinite(energy)) {
        const isNumber = typeof energy === "number";
        const reason = `${where} returned ${isNumber ? energy : `a value of type ${typeof energy}`} as its energy.`;
        throw culprit.error(RunError, reason, isNumber ? cure : "Return the energy as a number.");
      }
      for (let k = 0; k < count; k++) {
        const values = out[OUTPUTS[k]];
        if (allFinite(values)) continue;
        const index = values.findIndex((value) => !Number.isFinite(value));
        throw culprit.error(RunError, `${where} put ${values[index]} into ${OUTPUTS[k]}[${index}].`, cure);
      }
      return energy;
    },
  };
}

function allFinite(values: Float64Array): boolean {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += 0 * values[k];
  return sum === 0;
}
