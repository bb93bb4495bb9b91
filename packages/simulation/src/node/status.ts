import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileSource } from "@rb/io/node";
import { decodeStatus, STATUS_FILE, type RunStatus } from "../output/status.js";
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
