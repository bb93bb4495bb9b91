import { InputError } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { readBytes } from "./host.js";
import { diskStorage } from "./node/disk.js";
import { openSimulation, type Simulation, type SimulationOptions } from "./simulation.js";

const MAX_RUN_FILE_BYTES = 32 * 2 ** 20;

export interface LoadOptions extends Omit<SimulationOptions, "name" | "read"> {
  /** Go on from the run's checkpoint, or from the beginning if it has none yet. */
  readonly resume?: boolean;
  /** Replace earlier output. */
  readonly overwrite?: boolean;
}

/** Like `createSimulation`, for a run file on disk. `run` then writes the files of its `output`. */
export async function loadSimulation(path: string, options: LoadOptions = {}): Promise<Simulation> {
  if (options.resume && options.overwrite) {
    throw new InputError({ reason: "A run cannot both resume and overwrite.", cure: "Choose one." });
  }
  const bytes = await readBytes(fileSource(path), MAX_RUN_FILE_BYTES + 1);
  if (bytes.length > MAX_RUN_FILE_BYTES) {
    const cure = "Check the path. A structure goes under system.file of a run file.";
    throw new InputError({ reason: "This is over 32 MiB, too large for a run file.", cure, location: { file: path } });
  }
  // Windows PowerShell and Notepad's "Unicode" save UTF-16, with a byte-order mark.
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  const storage = diskStorage(path);
  const read: SimulationOptions["read"] = (file) => storage.read(storage.resolve(file));
  return openSimulation(new TextDecoder(encoding).decode(bytes), { ...options, name: path, read }, storage);
}
