import { InputError, type MethodChoice } from "@rb/core";
import type { MethodSummary } from "@rb/simulation";
import type { StageSettings } from "../settings.js";

/** The name of an integrator, a rotor or a thermostat; or a label, and keys that replace the stage's. */
export type Variant = string | { readonly label: string; readonly stage: Readonly<Record<string, unknown>> };

export interface Contender {
  readonly label: string;
  readonly stage: StageSettings;
}

export function contenderOf(variant: Variant, stage: StageSettings, methods: readonly MethodSummary[]): Contender {
  const { label, stage: changes } =
    typeof variant === "string" ? { label: variant, stage: changesFor(variant, stage, methods) } : variant;
  const choice = (given: unknown): object | undefined =>
    typeof given === "string" ? { method: given } : (given as object | undefined);
  const integrator = { ...(choice(changes.integrator) ?? stage.integrator), timestep: stage.integrator.timestep };
  const bath =
    changes.thermostat === false || changes.thermostat === "none"
      ? undefined
      : choice(changes.thermostat ?? stage.thermostat);
  const thermostat = bath && ({ temperature: stage.thermostat?.temperature, ...bath } as unknown as MethodChoice);
  const forces = { ...stage.forces, ...(changes.forces as StageSettings["forces"] | undefined) };
  return {
    label,
    stage: { ...stage, ...changes, integrator: integrator as StageSettings["integrator"], thermostat, forces },
  };
}

function changesFor(name: string, stage: StageSettings, methods: readonly MethodSummary[]): Record<string, unknown> {
  const named = (kind: string): MethodSummary | undefined =>
    methods.find((method) => method.kind === kind && method.name === name);
  if (named("integrator")) return name === stage.integrator.method ? {} : { integrator: name };
  if (named("rotor")) return { integrator: { ...stage.integrator, rotor: name } };
  const thermostat = named("thermostat");
  if (!thermostat) {
    throw new InputError({
      reason: `There is no integrator, rotor or thermostat "${name}".`,
      cure: "`rb methods` lists them.",
    });
  }
  const { takesOver = [stage.integrator.method] } = thermostat;
  const integrator = takesOver.includes(stage.integrator.method) ? undefined : takesOver[0];
  return name === stage.thermostat?.method ? {} : { thermostat: name, integrator };
}
