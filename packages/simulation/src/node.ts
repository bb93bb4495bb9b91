import { dirname, resolve } from "node:path";
import { InputError } from "@rb/core";
import { diskStorage } from "./node/disk.js";
import { readingNear } from "./node/inputs.js";
import { renamePlugin } from "./node/plugins.js";
import { readRunFileText } from "./node/run-file-text.js";
import type { BackendRecord } from "./plan/backend.js";
import { openSimulation, type Simulation, type SimulationOptions } from "./simulation.js";

export { DEFAULTS } from "./checkpoint/first-defaults.js";
export { lockDirectory, lockHolder } from "./node/lock.js";
export { loadPluginMethods } from "./node/plugin-methods.js";
export { readRunStatus, writtenFiles } from "./node/run-directory.js";
export type { RunStatus } from "./output/status.js";
export { readRunFileText };

export interface LoadOptions extends Omit<SimulationOptions, "name" | "read" | "loadPlugin"> {
  /** The run file as it was read earlier, or as an object, in place of what the path holds now. */
  readonly text?: string | object;
  /** With `text`: the set of defaults in force when it was stored. That of this release is `DEFAULTS`. */
  readonly defaults?: number;
  /** What the run file's `backend` and `lanes` are to be, where it leaves them open. A sweep gives all its runs one. */
  readonly backend?: BackendRecord;
  /** Go on from the run's checkpoint, or from the beginning if it has not come as far as to write one. */
  readonly resume?: boolean;
  /** Replace earlier output, and any file that the run file names as output. An input is never replaced. */
  readonly overwrite?: boolean;
}

export interface LoadedSimulation extends Simulation {
  /** The absolute paths of the run file and of the files that it names, none of which output may replace. */
  readonly inputs: ReadonlySet<string>;
  /** Makes it anew from the same text, with some options changed. */
  reload(changes: LoadOptions): Promise<LoadedSimulation>;
}

/** Like `createSimulation`, for a run file on disk. It imports the `plugins`, and `run` writes the `output`. */
export async function loadSimulation(path: string, options: LoadOptions = {}): Promise<LoadedSimulation> {
  if (options.resume && options.overwrite) {
    throw new InputError({ reason: "A run cannot both resume and overwrite.", cure: "Choose one." });
  }
  const text = options.text ?? (await readRunFileText(path));
  const folder = resolve(dirname(path));
  const rename = (name: string, directory: string): string => renamePlugin(name, folder, resolve(folder, directory));
  const inputs = new Set([resolve(path)]);
  const onInput = (file: string): void => void inputs.add(resolve(folder, file));
  const near = { ...readingNear(path, inputs), renamePlugin: rename, onInput };
  const simulation = await openSimulation(text, { ...options, ...near }, diskStorage(path, inputs));
  const reload = (changes: LoadOptions) => loadSimulation(path, { ...options, text, ...changes });
  return Object.assign(simulation, { inputs, reload });
}

/** Options with which `createSimulation` finds files and plug-ins as the run file at `path` does. */
export function filesNear(path: string): SimulationOptions {
  return readingNear(path, new Set());
}
