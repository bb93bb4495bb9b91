import { existsSync, statSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { InputError } from "@rb/core";
import { moduleResolve } from "import-meta-resolve";
import type { LoadPlugin } from "../plugins/plugin.js";

const isPath = (name: string): boolean => /^\.\.?([\\/]|$)/.test(name) || isAbsolute(name);

/** Imports plug-ins as a module in `folder` would. */
export function pluginLoader(folder: string): LoadPlugin {
  return async (name) => {
    const file = locatePlugin(name, folder);
    if (file !== undefined && /\.[cm]?ts$/.test(file)) {
      // Only some releases of Node could import it, and a run file should mean the same on all.
      throw new InputError({ reason: "It is TypeScript.", cure: "Compile it, and list the JavaScript." });
    }
    if (file !== undefined) return import(pathToFileURL(file).href) as Promise<unknown>;
    if (isPath(name)) {
      throw new InputError({
        reason: existsSync(resolve(folder, name)) ? "It is a folder." : `There is no file ${resolve(folder, name)}.`,
        cure: "Give the path of a module, with its extension, from the run file's folder. Build it if it needs that.",
      });
    }
    throw new InputError({
      reason: `No package of that name can be imported from ${resolve(folder)}.`,
      cure: existsSync(join(folder, name))
        ? `To name the file, write ./${name}.`
        : "Install it there, and build it if it needs that. A path starts with ./ or ../.",
    });
  };
}

/** How a run file in `directory` would name the plug-in that one in `folder` calls `name`. */
export function renamePlugin(name: string, folder: string, directory: string): string {
  const file = locatePlugin(name, folder);
  if (file === undefined || (!isPath(name) && locatePlugin(name, directory) === file)) return name;
  const path = relative(directory, file).replaceAll(sep, "/");
  return isPath(path) ? path : `./${path}`;
}

export function locatePlugin(name: string, folder: string): string | undefined {
  try {
    const from = pathToFileURL(resolve(folder, "run.yaml"));
    const file = isPath(name) ? resolve(folder, name) : fileURLToPath(moduleResolve(name, from));
    return statSync(file).isFile() ? file : undefined;
  } catch {
    // Also for a URL: a plug-in is a file on this machine.
    return undefined;
  }
}
