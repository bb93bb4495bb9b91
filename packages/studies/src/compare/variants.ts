import { InputError, looseName } from "@rb/core";
import type { MethodSummary } from "@rb/simulation";
import type { StageSettings } from "../settings.js";
import { ewaldLabels, withEwald } from "../tune/ewald.js";

type Keys = Readonly<Record<string, unknown>>;

/**
 * The name of an integrator, a rotor or a thermostat; or a label with keys that are laid over the stage's. In place
 * of those keys, `stage` may hold one such `method` and its options.
 */
export type Variant = string | { readonly label: string; readonly stage: Keys };

export interface LabelledStage {
  readonly label: string;
  readonly stage: StageSettings;
}

const VARIABLE_KEYS = ["integrator", "thermostat", "barostat", "constraints", "levels", "forces"];

export function labelOf(variant: Variant): string {
  return typeof variant === "string" ? variant : variant.label;
}

/** @param temperature For a thermostat that is added to a stage without one. */
export function applyVariant(
  variant: Variant,
  stage: StageSettings,
  methods: readonly MethodSummary[],
  temperature?: number,
): LabelledStage {
  const given = typeof variant === "string" ? { method: variant } : variant.stage;
  const changes = "method" in given ? changesFor(given, methods) : given;
  const stray = Object.keys(changes).find((key) => !VARIABLE_KEYS.includes(key));
  if (stray !== undefined) {
    const cure = `Give a method with its options, or any of: ${VARIABLE_KEYS.join(", ")}.`;
    throw new InputError({ reason: `A variant cannot change "${stray}".`, cure });
  }
  if ("timestep" in mappingOf(changes.integrator)) {
    throw new InputError({ reason: "A variant has no time step of its own.", cure: "List it among the time steps." });
  }
  const ramp = {
    temperature: stage.thermostat?.temperature ?? temperature,
    finalTemperature: stage.thermostat?.finalTemperature,
  };
  const thermostat = laidOver(stage.thermostat, changes.thermostat, () => ramp);
  const { pressure } = stage.barostat ?? { pressure: undefined };
  const barostat = laidOver(stage.barostat, changes.barostat, () => ({ pressure }));
  // A thermostat that owns the step brings an integrator that it fits into.
  const hosts = find(methods, thermostat?.method, "thermostat")?.takesOver;
  const host = hosts && !hosts.includes(stage.integrator.method) ? hosts[0] : undefined;
  const integrator = { ...laidOver(stage.integrator, changes.integrator ?? host), timestep: stage.integrator.timestep };
  const forces = forcesOf(stage, changes.forces, methods);
  return {
    label: labelOf(variant),
    stage: { ...stage, ...changes, integrator, thermostat, barostat, forces } as StageSettings,
  };
}

function changesFor(choice: Keys, methods: readonly MethodSummary[]): Keys {
  if (find(methods, choice.method, "integrator")) return { integrator: choice };
  if (find(methods, choice.method, "rotor")) return { integrator: { rotor: choice } };
  if (find(methods, choice.method, "thermostat")) return { thermostat: choice };
  throw new InputError({
    reason: `There is no integrator, rotor or thermostat ${JSON.stringify(choice.method)}.`,
    cure: "`rb methods` lists them.",
  });
}

/** The stage's own method keeps the options that are not changed. Another one starts from what it `inherits`. */
function laidOver(own: Keys | undefined, change: unknown, inherits?: (method: unknown) => Keys): Keys | undefined {
  if (change === undefined) return own;
  if (change === false || change === "none") return undefined;
  const given = mappingOf(change);
  const isOwn = own && (given.method === undefined || isSameName(given.method, own.method));
  return isOwn ? { ...own, ...given, method: own.method } : { ...inherits?.(given.method), ...given };
}

function forcesOf(stage: StageSettings, changes: unknown, methods: readonly MethodSummary[]): Keys {
  const sums = ewaldLabels(stage, methods);
  const terms = Object.entries(mappingOf(changes)).map(([label, change]) => {
    // What an Ewald sum chose for its old settings would miss the tolerance at the new ones.
    const own = (sums.includes(label) ? withEwald(stage, label, {}) : stage).forces[label] || undefined;
    const rivals = methods.filter(({ term }) => term === (own?.kind ?? label));
    const shared = (method: unknown): Keys => {
      const options = find(rivals, method, "force")?.options ?? {};
      return Object.fromEntries(Object.entries(own ?? {}).filter(([key]) => key === "kind" || key in options));
    };
    return [label, laidOver(own, change, shared) ?? false];
  });
  return { ...stage.forces, ...(Object.fromEntries(terms) as Keys) };
}

function mappingOf(given: unknown): Keys {
  if (given === undefined || given === null || given === true) return {};
  return typeof given === "object" ? (given as Keys) : { method: given };
}

function find(methods: readonly MethodSummary[], name: unknown, kind: string): MethodSummary | undefined {
  return methods.find((method) => method.kind === kind && isSameName(name, method.name));
}

/** As in a run file, case and punctuation do not count. */
function isSameName(a: unknown, b: unknown): boolean {
  return looseName(String(a)) === looseName(String(b));
}
