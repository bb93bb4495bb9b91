import type { AnalysisContext } from "@rb/analysis";
import type { Claims, MethodChoice } from "@rb/core";
import { Registry } from "./registry.js";

/** The part of a stage in a run's recorded settings that an analysis depends on. */
export interface RecordedStage {
  readonly thermostat?: MethodChoice;
  readonly barostat?: MethodChoice;
  readonly forces: Readonly<Record<string, false | { readonly method?: string; readonly epsilon?: number }>>;
}

/** What a recorded stage means for the formulas of an analysis. What a plug-in's method leaves open is undefined. */
export function stageConditions(stage: RecordedStage): Partial<AnalysisContext> {
  return conditionsOf(stage, new Registry());
}

export function conditionsOf(
  { thermostat, barostat, forces }: RecordedStage,
  registry: Registry,
): Partial<AnalysisContext> {
  const claimsOf = (kind: "thermostat" | "barostat", choice: MethodChoice): Claims | undefined =>
    registry
      .ofKind(kind)
      .find(({ name }) => name === choice.method)
      ?.claims?.(choice, registry.find);
  const bath = thermostat && claimsOf("thermostat", thermostat);
  const atFixedVolume = !thermostat
    ? "microcanonical"
    : thermostat.finalTemperature === undefined
      ? bath?.samples
      : undefined;
  // A bath that changes the total momentum acts on each body's own motion.
  const actsLocally = !bath?.conserves?.includes("momentum") || Boolean(thermostat?.rotationalFriction);
  const permittivities = Object.values(forces).flatMap((term) => {
    if (term && term.method === "reaction-field") return [term.epsilon ?? Infinity];
    return term && (term.method === "pme" || term.method === "ewald") ? [Infinity] : [];
  });
  return {
    ensemble: barostat
      ? atFixedVolume === "canonical"
        ? claimsOf("barostat", barostat)?.samples
        : undefined
      : atFixedVolume,
    temperature: thermostat?.temperature as number | undefined,
    pressure: barostat?.pressure as number | undefined,
    friction: actsLocally ? thermostat?.method : undefined,
    permittivity: new Set(permittivities).size === 1 ? permittivities[0] : undefined,
  };
}
