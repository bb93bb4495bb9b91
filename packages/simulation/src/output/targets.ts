import { InputError } from "@rb/core";
import type { Storage } from "../host.js";
import type { Target } from "../plan/output.js";
import type { RunPlan } from "../plan/run.js";
import { STATUS_FILE } from "./status.js";

export const SETTINGS_FILE = "settings.yaml";
export const ANALYSES_FILE = "analyses.json";

export interface OutputFile extends Target {
  readonly role: "settings" | "status" | "analyses" | "log" | "trajectory" | "checkpoint";
  readonly path: string;
}

/** Every file that the run writes, once each. Refuses a run whose files would spoil each other or its input. */
export function outputFiles({ runFile, directory, stages }: RunPlan, storage: Storage): OutputFile[] {
  const files = new Map<string, OutputFile & { content: string }>();
  const { file: structure } = runFile.settings.system;
  const inputs = [storage.runFile, structure === undefined ? undefined : storage.resolve(structure)];
  const add = (role: OutputFile["role"], target: Target | undefined, content = ""): string | undefined => {
    if (!target) return undefined;
    const path = storage.resolve(target.directory, target.file);
    const fail = (reason: string): never => {
      throw new InputError(target.entry.locate({ reason, cure: "Give it another file or directory.", path: ["file"] }));
    };
    if (inputs.includes(path)) fail(`The ${role} would replace ${path}, which is input of this run.`);
    const other = files.get(path) ?? { ...target, role, path, content };
    if (other.role !== role || other.key !== target.key) fail(`${path} is also the run's ${other.role}.`);
    if (other.content !== content) fail(`Stages write different sites or quantities to ${path}.`);
    files.set(path, other);
    return path;
  };
  const fixed = (file: string): Target => ({ directory, file, key: file, entry: runFile.root.at("output") });
  add("settings", fixed(SETTINGS_FILE));
  add("status", fixed(STATUS_FILE));
  add("analyses", fixed(ANALYSES_FILE));
  for (const { output } of stages) {
    add("log", output.log.target);
    add("checkpoint", output.checkpoint);
    const paths = output.trajectories.map((part) =>
      add("trajectory", part, JSON.stringify([part.select, part.velocities])),
    );
    const twice = output.trajectories.find((_, k) => paths.indexOf(paths[k]) !== k);
    if (twice) throw twice.entry.error(`Two trajectories are written to ${twice.file}.`, "Give each its own file.");
  }
  return [...files.values()];
}
