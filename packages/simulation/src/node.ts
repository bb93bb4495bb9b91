import { dirname, resolve } from "node:path";
import { InputError, type Method } from "@rb/core";
import { fileSource, gromacsFolders } from "@rb/io/node";
import { readBytes } from "./host.js";
import { diskStorage } from "./node/disk.js";
import { pluginLoader, renamePlugin } from "./node/plugins.js";
import { Entry } from "./run-file/entry.js";
import { parseRunFile, registryOf } from "./run-file/run-file.js";
import { openSimulation, type Simulation, type SimulationOptions } from "./simulation.js";

export { lockDirectory, lockHolder } from "./node/lock.js";

const MAX_RUN_FILE_BYTES = 32 * 2 ** 20;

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

/** The methods of the plug-ins that a run file lists, and of others that are named from the working directory. */
export async function loadPluginMethods(from: { runFile?: string; plugins?: readonly string[] }): Promise<Method[]> {
  const { runFile, plugins } = from;
  const root =
    runFile === undefined ? Entry.of({}) : parseRunFile(await readRunFileText(runFile), { name: runFile, set: {} });
  const listed = await registryOf(root, [], pluginLoader(dirname(runFile ?? ".")));
  const methods = listed.plugins.flatMap((plugin) => plugin.methods);
  const others = await registryOf(Entry.of({ plugins }), methods, pluginLoader("."));
  return [...methods, ...others.plugins.flatMap((plugin) => plugin.methods)];
}

/** The text of a run file, in any encoding that editors save. */
export async function readRunFileText(path: string): Promise<string> {
  const bytes = await readBytes(fileSource(path), MAX_RUN_FILE_BYTES + 1);
  if (bytes.length > MAX_RUN_FILE_BYTES) {
    const cure = "Check the path. A structure goes under system.file of a run file.";
    throw new InputError({ reason: "This is over 32 MiB, too large for a run file.", cure, location: { file: path } });
  }
  // Windows PowerShell and Notepad's "Unicode" save UTF-16, with a byte-order mark.
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // Older editors on Windows save Å, ° and µ in this.
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
