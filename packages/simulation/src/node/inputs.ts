import { dirname, resolve } from "node:path";
import { fileSource, gromacsFolders } from "@rb/io/node";
import type { SimulationOptions } from "../simulation.js";
import { diskStorage } from "./disk.js";
import { locatePlugin, pluginLoader } from "./plugins.js";

/** Options that find files and plug-ins as the run file at `path` does, and add each to `inputs`. */
export function readingNear(path: string, inputs: Set<string>): SimulationOptions {
  const [storage, folder] = [diskStorage(path), resolve(dirname(path))];
  const read: SimulationOptions["read"] = (file) => {
    const source = fileSource(storage.resolve(file));
    inputs.add(resolve(folder, file));
    return source;
  };
  const loadPlugin: SimulationOptions["loadPlugin"] = (name) => {
    const file = locatePlugin(name, folder);
    if (file !== undefined) read(file);
    return pluginLoader(folder)(name);
  };
  return { name: path, read, includeFolders: gromacsFolders(), loadPlugin };
}
