import type { AnalysisContext } from "@rb/analysis";
import type { Claims, Method, MethodChoice } from "@rb/core";
import type { RecordedStage } from "./plan/record.js";
import { kindOf } from "./plan/term.js";
import { Registry } from "./registry.js";
import type { Validator } from "./run-file/validator.js";

type Conditions = Pick<RecordedStage, "thermostat" | "barostat" | "forces">;

/** What a recorded stage means for the formulas of an analysis. What a plug-in's method leaves open is undefined. */
export function stageConditions(stage: Conditions): Partial<AnalysisContext> {
  return conditionsOf(stage, { registry: new Registry() });
}

/** Undefined for a method that is not built in. */
export function thermostatClaims(thermostat: MethodChoice): Claims | undefined {
  return claimsOf("thermostat", thermostat, new Registry());
}

export function conditionsOf(
  { thermostat, barostat, forces }: Conditions,
  { registry, earlier }: Pick<Validator, "registry" | "earlier">,
): Partial<AnalysisContext> {
  const bath = thermostat && claimsOf("thermostat", thermostat, registry);
  const atFixedVolume = !thermostat
    ? "microcanonical"
    : thermostat.finalTemperature === undefined
      ? (bath?.samples ?? earlier?.samples(thermostat))
      : undefined;
  // A bath that changes the total momentum, or stirs rotation, acts on each body's own motion.
  const actsLocally = !bath?.conserves?.includes("momentum") || bath.rotation === "stirred";
  const permittivities = Object.entries(forces).flatMap(([label, term]) => {
    if (!term) return [];
    const isIt = (each: Method): boolean =>
      kindOf(each) === (term.kind ?? label) && (!each.term || each.name === term.method);
    return registry.ofKind("force").find(isIt)?.claims?.(term, registry.find).permittivity ?? [];
  });
  return {
    ensemble: barostat
      ? atFixedVolume === "canonical"
        ? claimsOf("barostat", barostat, registry)?.samples
        : undefined
      : atFixedVolume,
    temperature: thermostat?.temperature as number | undefined,
    pressure: barostat?.pressure as number | undefined,
    friction: actsLocally ? thermostat?.method : undefined,
    permittivity: new Set(permittivities).size === 1 ? permittivities[0] : undefined,
  };
}

function claimsOf(kind: "thermostat" | "barostat", choice: MethodChoice, registry: Registry): Claims | undefined {
  return registry
    .ofKind(kind)
    .find(({ name }) => name === choice.method)
    ?.claims?.(choice, registry.find);
}
