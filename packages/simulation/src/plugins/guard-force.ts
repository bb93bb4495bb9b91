import { InputError, RunError, type DirectPart, type ForceTerm, type PairPart, type Plan } from "@rb/core";
import { probePairs, termFault } from "@rb/forcefields";
import { areFinite } from "@rb/math";
import { compileParts } from "./compile-parts.js";
import type { MethodErrors } from "./method-errors.js";
import { isRecord, misspelling } from "./shape.js";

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
  errors: MethodErrors,
): Promise<ForceTerm> {
  try {
    const term = compileParts(await create(), plan, errors) as ForceTerm;
    const fault = termFault(term, "create()", misspelling) ?? term.parts.map(nameFault).find(Boolean);
    if (fault !== undefined) throw errors.error(InputError, `${fault}.`);
    const parts = term.parts.map((part) =>
      part.kind === "pair" ? guardPair(part, errors) : guardDirect(part, errors),
    );
    for (const part of parts) if (part.kind === "pair") tryPairEnergy(part, name, plan, errors);
    return { ...term, parts };
  } catch (error) {
    throw errors.blame(error, "create", InputError);
  }
}

function nameFault({ name }: PairPart | DirectPart, index: number, parts: ForceTerm["parts"]): string | undefined {
  const where = `create().parts[${index}]`;
  if (!/^[A-Za-z][\w-]*$/.test(name)) return `${where}.name must be a letter followed by letters, digits, - or _`;
  return parts.findIndex((part) => part.name === name) < index ? `${where} has the name of an earlier part` : undefined;
}

function guardPair(part: PairPart, errors: MethodErrors): PairPart {
  return {
    ...part,
    parameters(a, b) {
      const values = errors.attempt("parameters", InputError, () => part.parameters(a, b));
      errors.requireAtOnce(values, "parameters", InputError);
      if (values === undefined || isRecord(values)) return values;
      throw errors.error(InputError, "parameters must return an object of numbers, or undefined.");
    },
  };
}

/** Compiles the expression now, so that a bad one is refused before step one whichever stage has it. */
function tryPairEnergy(part: PairPart, name: string, plan: Plan, errors: MethodErrors): void {
  const cutoff = Number.isFinite(part.cutoff) ? part.cutoff : OPEN_REACH;
  const pairs = probePairs(name, [{ ...part, cutoff }], plan.system);
  for (let k = TRIED_DISTANCES - 0.5; k > 0; k--) {
    const r = (cutoff * k) / TRIED_DISTANCES;
    const pair = pairs.find((each) => Number.isNaN(each.energy(r)));
    if (!pair) continue;
    const reason = `The energy or force of the sites ${pair.name} is NaN at r = ${r.toPrecision(3)}.`;
    // An expression may well be undefined inside a core that no pair enters.
    if (r > cutoff / 2) throw errors.error(InputError, reason, "Look for a root or a logarithm of a negative number.");
    plan.warn(errors.named({ reason, cure: "The run will blow up if they come that close." }));
    return;
  }
}

function guardDirect(part: DirectPart, errors: MethodErrors): DirectPart {
  const where = `add of the part "${part.name}"`;
  const cure = "If no sites overlap and the time step is short enough, correct the plug-in.";
  return {
    ...part,
    add(at, out, want) {
      const count = want === "all" ? OUTPUTS.length : OUTPUTS.length - 1;
      // What earlier terms left is not this one's fault.
      let wasFinite = true;
      for (let k = 0; k < count; k++) wasFinite &&= areFinite(out[OUTPUTS[k]]);
      let energy: number;
      try {
        energy = part.add(at, out, want);
      } catch (error) {
        throw errors.blame(error, where, RunError);
      }
      errors.requireAtOnce(energy, where, RunError);
      if (!wasFinite) return energy;
      if (want === "all" && !Number.isFinite(energy)) {
        const isNumber = typeof energy === "number";
        const reason = `${where} returned ${isNumber ? energy : `a value of type ${typeof energy}`} as its energy.`;
        throw errors.error(RunError, reason, isNumber ? cure : "Return the energy as a number.");
      }
      for (let k = 0; k < count; k++) {
        const values = out[OUTPUTS[k]];
        if (areFinite(values)) continue;
        const index = values.findIndex((value) => !Number.isFinite(value));
        throw errors.error(RunError, `${where} put ${values[index]} into ${OUTPUTS[k]}[${index}].`, cure);
      }
      return energy;
    },
  };
}
