import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import type { AnalysisResult } from "@rb/analysis";
import type { Units } from "@rb/core";
import type { RecordedStage } from "@rb/simulation";
import { parse } from "yaml";
import { parsedIfSound, refuse } from "../files.js";
import { addInputs } from "../outputs.js";

export type Trajectory = RecordedStage["output"]["trajectory"][number];

/** The part of a run's settings.yaml that an analysis reads. */
export interface Settings {
  readonly units: Units["name"];
  readonly dimensions?: 2 | 3;
  /** Only their names. */
  readonly models: Readonly<Record<string, unknown>>;
  readonly output: { readonly directory: string };
  readonly stages: readonly RecordedStage[];
}

export const SETTINGS_FILE = "settings.yaml";

export function readSettings(directory: string): Settings {
  const path = join(directory, SETTINGS_FILE);
  const cure = "Give the output directory of rb run, or a trajectory.";
  if (!existsSync(path)) refuse(`There is no ${SETTINGS_FILE} here.`, cure + runsWithin(directory), directory);
  addInputs(path);
  // A protein's lists of sites and terms would take the parser ten seconds.
  const brief = (models: string): string => models.replace(/^ {6}- [[{].*[\]}]\n/gm, "");
  const found = parsedIfSound(() => parse(readFileSync(path, "utf8").replace(/^models:\n[^]*?^(?=\S)/m, brief))) as
    Partial<Omit<Settings, "stages"> & { version: number; stages: readonly Partial<RecordedStage>[] }> | undefined;
  refuseNewer(found?.version, path);
  const isWhole =
    found?.output && found.stages instanceof Array && found.stages.every((stage) => stage.output?.trajectory);
  if (found?.version !== 1 || !isWhole) refuse("These are not settings as this release of rb writes them.", cure, path);
  return found as Settings;
}

/** Where a stage's file is now. The run's directory may have been moved or renamed. */
export function outputPath(directory: string, settings: Settings, { output }: RecordedStage, file: string): string {
  return isAbsolute(file) ? file : join(directory, relative(settings.output.directory, output.directory), file);
}

function runsWithin(directory: string): string {
  const inner = readdirSync(directory).map((name) => join(directory, name));
  const runs = inner.filter((path) => existsSync(join(path, SETTINGS_FILE)));
  if (runs.length === 0) return "";
  return runs.length === 1 ? ` Did you mean ${runs[0]}?` : ` There are ${runs.length} within it, such as ${runs[0]}.`;
}

export type StoredResult = AnalysisResult & { readonly analysis: string };

/** What `output.analyses` found during a stage. */
export function storedResults(directory: string, stage: string): StoredResult[] {
  const path = join(directory, "analyses.json");
  if (!existsSync(path)) return [];
  const found = parsedIfSound(() => JSON.parse(readFileSync(path, "utf8"))) as
    { version?: number; results?: (StoredResult & { stage: string })[] } | undefined;
  refuseNewer(found?.version, path);
  if (found?.version !== 1 || !found.results)
    refuse("These are not analyses as this release of rb writes them.", "Delete the file.", path);
  return found.results.filter((result) => result.stage === stage);
}

function refuseNewer(version: number | undefined, path: string): void {
  if (version !== undefined && version > 1)
    refuse(`The file has version ${version}, and this release reads up to 1.`, "Upgrade rb.", path);
}
