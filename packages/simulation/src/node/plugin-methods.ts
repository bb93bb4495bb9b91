import { dirname } from "node:path";
import type { Method } from "@rb/core";
import { Entry } from "../run-file/entry.js";
import { parseRunFile, registryOf } from "../run-file/run-file.js";
import { pluginLoader } from "./plugins.js";
import { readRunFileText } from "./run-file-text.js";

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
