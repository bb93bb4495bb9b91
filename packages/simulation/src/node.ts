import { dirname, resolve } from "node:path";
import { InputError } from "@rb/core";
import { gromacsFolders } from "@rb/io/node";
import { diskStorage } from "./node/disk.js";
import { pluginLoader, renamePlugin } from "./node/plugins.js";
import { readRunFileText } from "./node/run-file-text.js";
import { openSimulation, type Simulation, type SimulationOptions } from "./simulation.js";

export interface LoadOptions extends Omit<SimulationOptions, "name" | "read" | "loadPlugin"> {
  /** The run file as it was read earlier, in place of what it holds now. */
  readonly text?: string;
  /** Go on from the run's checkpoint, or from the beginning if it has none yet. */
  readonly resume?: boolean;
  /** Replace earlier output. */
  readonly overwrite?: boolean;
}

/** Like `createSimulation`, for a run file on disk. It imports the `plugins`, and `run` writes the `output`. */
export async function loadSimulation(path: string, options: LoadOptions = {}): Promise<Simulation> {
  if (options.resume && options.overwrite) {
    throw new InputError({ reason: "A run cannot both resume and overwrite.", cure: "Choose one." });
  }
  const text = options.text ?? (await readRunFileText(path));
  const folder = resolve(dirname(path));
  const rename = (name: string, directory: string): string => renamePlugin(name, folder, resolve(folder, directory));
  return openSimulation(text, { ...options, ...filesNear(path), renamePlugin: rename }, diskStorage(path));
}

/** Options with which `createSimulation` finds files and plug-ins as the run file at `path` does. */
export function filesNear(path: string): SimulationOptions {
  const storage = diskStorage(path);
  const read: SimulationOptions["read"] = (file) => storage.read(storage.resolve(file));
  return { name: path, read, includeFolders: gromacsFolders(), loadPlugin: pluginLoader(resolve(dirname(path))) };
}
