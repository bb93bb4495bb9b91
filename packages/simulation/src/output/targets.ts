import type { Storage } from "../host.js";
import type { Target } from "../plan/output.js";
import type { RunPlan } from "../plan/run-plan.js";
import { STATUS_FILE } from "./status.js";

export const SETTINGS_FILE = "settings.yaml";
export const ANALYSES_FILE = "analyses.json";

export interface OutputFile extends Target {
  readonly role: "settings" | "status" | "analyses" | "log" | "trajectory" | "checkpoint";
  readonly path: string;
  /** Whether the run file gives its name. */
  readonly isNamed: boolean;
}

/** Whether the file grows as the run goes on. Any other is replaced whole. */
export function isStream({ role }: OutputFile): boolean {
  return role === "log" || role === "trajectory";
}

/** Every file that the run writes, once each. Refuses a run whose files would spoil each other. */
export function outputFiles({ runFile, directory, stages }: RunPlan, storage: Storage): OutputFile[] {
  const files = new Map<string, OutputFile & { content: string }>();
  const add = (role: OutputFile["role"], target: Target | undefined, content = ""): string | undefined => {
    if (!target) return undefined;
    const path = storage.resolve(target.directory, target.file);
    const clash = (reason: string) => target.entry.at("file").error(reason, "Give it another file or directory.");
    const [identity, isNamed] = [storage.identity(path), target.entry.at("file").value !== null];
    const other = files.get(identity) ?? { ...target, role, path, content, isNamed };
    if (other.role !== role || other.key !== target.key) throw clash(`${path} is also the run's ${other.role}.`);
    if (other.content !== content) throw clash(`Stages write different sites or quantities to ${path}.`);
    files.set(identity, { ...other, isNamed: other.isNamed || isNamed });
    return identity;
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
