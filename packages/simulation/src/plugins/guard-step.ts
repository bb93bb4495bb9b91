import {
  InputError,
  objectFault,
  RunError,
  STATE_ARRAYS,
  type MethodKind,
  type ObjectSpec,
  type Snapshot,
  type Thermostat,
} from "@rb/core";
import type { MethodErrors } from "./method-errors.js";
import { isRecord, isSaved } from "./shape.js";

type Role = Exclude<MethodKind, "force" | "model">;
type Call = (...args: unknown[]) => unknown;

const functions = (...names: string[]): ObjectSpec =>
  Object.fromEntries(names.map((name) => [name, { type: "function" }]));

const PRODUCTS: Readonly<Record<Role, ObjectSpec>> = {
  rotor: functions("advanceRange"),
  integrator: functions("start", "step", "observe", "save", "restore"),
  thermostat: {
    ...functions("apply", "bathEnergy", "save", "restore"),
    placement: { type: "choice", choices: ["middle", "side"] },
  },
  barostat: {
    ...functions("apply", "bathEnergy", "save", "restore"),
    every: { type: "number", integer: true, min: 1 },
  },
  constraint: {
    ...functions("constrainPositions", "projectMomenta", "projectVelocities", "place", "freeModes"),
    independentCount: { type: "number" },
  },
};

/**
 * Stands in for a piece of the time step that a plug-in made, and watches every call of it.
 * @param bath An integrator's thermostat, whose energy belongs to the conserved quantity even if `observe` omits it.
 */
export function guardStepPart(made: unknown, role: Role, errors: MethodErrors, bath?: Thermostat): object {
  errors.requireAtOnce(made, "create", InputError);
  const fault = errors.attempt("create", RunError, () => objectFault(made, PRODUCTS[role], "create()"));
  if (fault !== undefined) throw errors.error(InputError, `${fault}.`);
  const part = made as Readonly<Record<string | symbol, unknown>>;

  const watch =
    (name: string): Call =>
    (...args) => {
      try {
        // A NaN that it was handed is another's fault.
        const wasSound = !args.some(holdsNaN);
        const snapshot = name === "observe" ? (args[0] as Snapshot) : undefined;
        if (snapshot) snapshot.bathEnergy = 0;
        const result = (part[name] as Call)(...args);
        if (snapshot?.bathEnergy === 0 && bath) snapshot.bathEnergy = bath.bathEnergy();
        errors.requireAtOnce(result, name, RunError);
        if (name === "save" && !isSaved(result)) {
          const cure = "Return numbers, text, booleans, null, Float64Array, Int32Array, and lists and objects of them.";
          throw errors.error(RunError, "save returned what a checkpoint cannot hold.", cure);
        }
        const own = name === "step" ? working() : name === "bathEnergy" ? Number(result) : undefined;
        if (wasSound && (holdsNaN(own) || args.some(holdsNaN))) {
          throw errors.error(RunError, `${name} gave NaN.`, "Try a shorter time step, or else correct the plug-in.");
        }
        return result;
      } catch (error) {
        throw errors.blame(error, name, RunError);
      }
    };
  const working = (): unknown => {
    const state = part.working;
    if (isRecord(state) && STATE_ARRAYS.every((key) => state[key] instanceof Float64Array)) return state;
    throw errors.error(RunError, "working is not a state.");
  };

  const watched = new Map<string | symbol, Call>();
  const read = (key: string | symbol): unknown => {
    const value = key === "working" ? working() : part[key];
    if (typeof value !== "function") return value;
    return watched.set(key, watch(String(key))).get(key);
  };
  return new Proxy(
    {},
    {
      has: (_, key) => key in part,
      get: (_, key) => watched.get(key) ?? errors.attempt(String(key), RunError, () => read(key)),
    },
  );
}

/** Of a number, an array, a state or a snapshot. */
function holdsNaN(value: unknown): boolean {
  if (value instanceof Float64Array) return value.includes(NaN);
  if (!isRecord(value)) return Number.isNaN(value);
  if ("state" in value) return holdsNaN(value.state) || Number.isNaN(value.bathEnergy);
  for (const key of STATE_ARRAYS) if (holdsNaN(value[key])) return true;
  return false;
}
