import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { AnalysisContext } from "@rb/analysis";
import type { MethodChoice, Model, Units } from "@rb/core";
import { thermostatMethods } from "@rb/thermostats";
import { parse } from "yaml";
import { refuse } from "./files.js";

export interface Trajectory {
  readonly file: string;
  readonly every: number;
  readonly select: string | readonly string[];
  readonly velocities: boolean;
}

export interface StageSettings {
  readonly name: string;
  /** Absent in a minimisation. */
  readonly integrator?: MethodChoice & { readonly timestep: number };
  readonly steps: number;
  readonly thermostat?: MethodChoice & { readonly temperature?: number };
  readonly barostat?: MethodChoice & { readonly pressure?: number };
  readonly forces: Readonly<Record<string, false | { readonly method?: string; readonly epsilon?: number }>>;
  readonly output: {
    readonly directory: string;
    readonly log: false | { readonly file: string };
    readonly trajectory: readonly Trajectory[];
    readonly checkpoint: false | { readonly file: string };
  };
}

/** The part of a run's settings.yaml that an analysis reads. */
export interface Settings {
  readonly units: Units["name"];
  readonly models: Readonly<Record<string, Omit<Model, "name">>>;
  readonly output: { readonly directory: string };
  readonly stages: readonly StageSettings[];
}

export const SETTINGS_FILE = "settings.yaml";

export function readSettings(directory: string): Settings {
  const path = join(directory, SETTINGS_FILE);
  const cure = "Give the output directory of rb run, or a trajectory.";
  if (!existsSync(path)) refuse(`There is no ${SETTINGS_FILE} here.`, cure, directory);
  let found: Partial<Omit<Settings, "stages"> & { version: number; stages: readonly Partial<StageSettings>[] }> | null;
  try {
    found = parse(readFileSync(path, "utf8")) as typeof found;
  } catch {
    found = null;
  }
  const isWhole =
    found?.output && found.stages instanceof Array && found.stages.every((stage) => stage.output?.trajectory);
  if (found?.version !== 1 || !isWhole) refuse("These are not settings as this release of rb writes them.", cure, path);
  return found as Settings;
}

/** What a stage's methods mean for the formulas. What they leave open stays undefined. */
export function conditionsOf({ thermostat, barostat, forces }: StageSettings): Partial<AnalysisContext> {
  const noneNested = (): never => refuse("A thermostat's claims rest on another method.", "Give --ensemble.");
  const method = thermostatMethods.find(({ name }) => name === thermostat?.method);
  const claims = thermostat && method?.claims?.(thermostat, noneNested);
  const samples = claims?.samples;
  // A bath that scales all velocities alike conserves momentum. Friction on the rotations alone does too.
  const hasFriction =
    (claims !== undefined && !claims.conserves?.includes("momentum")) ||
    Object.entries(thermostat ?? {}).some(
      ([key, rate]) => /friction/i.test(key) && typeof rate === "number" && rate > 0,
    );
  const permittivities = Object.values(forces).flatMap((term) => {
    if (term && term.method === "reaction-field") return [term.epsilon ?? Infinity];
    return term && (term.method === "pme" || term.method === "ewald") ? [Infinity] : [];
  });
  const atFixedVolume = thermostat ? samples : "microcanonical";
  return {
    ensemble: barostat
      ? samples === "canonical" && barostat.method !== "berendsen"
        ? "isothermal-isobaric"
        : undefined
      : atFixedVolume,
    temperature: thermostat?.temperature,
    pressure: barostat?.pressure,
    friction: hasFriction ? thermostat?.method : undefined,
    permittivity: new Set(permittivities).size === 1 ? permittivities[0] : undefined,
  };
}
