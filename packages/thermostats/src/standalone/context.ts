import {
  checkMethod,
  createMethod,
  createMoleculeType,
  createSystem,
  findMethod,
  InputError,
  mdUnits,
  OptionChecker,
  reducedUnits,
  requireServes,
  SHARED_OPTIONS,
  warnOnce,
  type BathContext,
  type Choice,
  type MethodKinds,
  type MoleculeType,
  type OptionInputs,
  type System,
  type Units,
  type Warn,
} from "@rb/core";
import { createUseCounter, Random } from "@rb/math";

/** What a thermostat or a barostat that works alone must be told. */
export const SETTINGS = {
  timestep: { ...SHARED_OPTIONS.integrator.timestep, optional: false },
  seed: { type: "number", integer: true, min: 0, default: 1 },
  units: { type: "choice", choices: ["md", "reduced"], optional: true },
} as const;

export interface Settings extends OptionInputs<typeof SETTINGS, unknown> {
  /** Hears each warning once. By default they go to the console. */
  readonly warn?: Warn;
}

/** @param system One that the user gave, with units of its own. */
export function checkerFor(caller: string, settings: Settings, system?: System) {
  const { units: name } = settings;
  const warn = warnOnce(settings.warn);
  const units = system?.units ?? (name?.toLowerCase() === "reduced" ? reducedUnits : mdUnits);
  if (name !== undefined && name.toLowerCase() !== units.name && system) {
    throw new InputError({
      reason: `The system is in ${units.name} units, not ${name}.`,
      cure: "Remove units.",
      path: ["units"],
    });
  }
  return { checker: new OptionChecker({ units, warn, caller }), units, warn };
}

export function systemOfPoints(masses: ArrayLike<number>, units: Units): System {
  const types = new Map<number, MoleculeType>();
  const typeOf = (mass: number, k: number): MoleculeType => {
    if (!(mass > 0 && mass < Infinity)) {
      throw new InputError({
        reason: `masses[${k}] is ${mass}.`,
        cure: "Give a finite mass above zero.",
        path: ["masses", k],
      });
    }
    const type =
      types.get(mass) ?? createMoleculeType({ name: "point", sites: [{ name: "P", position: [0, 0, 0], mass }] });
    types.set(mass, type);
    return type;
  };
  return createSystem(Array.from(masses, typeOf), units);
}

export function requireVectors(name: string, values: ArrayLike<number> | undefined, count: number): void {
  if (count > 0 && values?.length === 3 * count && Array.from(values).every(Number.isFinite)) return;
  const found =
    values?.length === 3 * count && count > 0 ? "a value that is no finite number" : `${values?.length ?? 0} numbers`;
  const cure = `Give one flat array, with x, y and z of each of ${count || "one or more"} particles in turn.`;
  throw new InputError({ reason: `${name} has ${found}.`, cure, path: [name] });
}

/** How many baths were made for these arrays before. */
export const countUse = createUseCounter();

/** Refuses a method as a run would, and makes it. */
export function createAlone<Kind extends "thermostat" | "barostat">(
  kind: Kind,
  choice: Choice<Kind>,
  {
    seed,
    use,
    ...given
  }: { seed: number; use: number } & Omit<BathContext, "precision" | "find" | "random" | "dynamics">,
): MethodKinds[Kind]["made"] {
  const method = findMethod(kind, choice);
  const context: BathContext = {
    ...given,
    precision: "double",
    find: findMethod,
    random: (purpose) => new Random(seed, purpose, use),
    dynamics: { integrator: { method: "the caller's own", timestep: given.timestep }, [kind]: choice },
  };
  if (given.system.constraints.length > 0) requireServes("constraints", method);
  const unused = method.unused?.(choice, context);
  if (unused) throw new InputError({ ...unused, path: [kind, ...(unused.path ?? [])] });
  checkMethod(kind, choice, context);
  return createMethod(kind, choice, context);
}
