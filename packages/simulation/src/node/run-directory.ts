import { existsSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { existingFile, fileSource } from "@rb/io/node";
import { recordedFiles, SIGNATURES } from "../output/earlier.js";
import { decodeStatus, STATUS_FILE, type RunStatus } from "../output/status.js";
import { SETTINGS_FILE } from "../output/targets.js";
import { lockHolder } from "./lock.js";

/** How the run in an output directory ended. Undefined if the directory has no record of that. */
export async function readRunStatus(directory: string): Promise<RunStatus | undefined> {
  const path = join(directory, STATUS_FILE);
  // Asked before and after, so that a run which starts or ends meanwhile does not read as killed.
  const wasHeld = lockHolder(directory) !== undefined;
  const status = existsSync(path) ? await decodeStatus(fileSource(path)) : undefined;
  const isHeld = wasHeld || lockHolder(directory) !== undefined;
  return status?.outcome === "running" && !isHeld ? { ...status, outcome: "killed" } : status;
}

/** The files that a run has written to its output directory, by its settings there. Those come last. */
export function writtenFiles(directory: string): string[] {
  const settings = join(directory, SETTINGS_FILE);
  const recorded = recordedFiles(
    existsSync(settings) && statSync(settings).isFile() ? readFileSync(settings, "utf8") : "",
  );
  const found = recorded.filter(
    ({ role, file }) => existingFile(resolve(directory, file), [], SIGNATURES[role] ?? /^/) === "earlier output",
  );
  return [...new Set(found.map(({ file }) => resolve(directory, file)))];
}
