import { subscribe } from "node:diagnostics_channel";
import { accessSync, constants, existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Draft, fileIdentity, existingFile, type FileSink } from "@rb/io/node";
import { refuse } from "./files.js";
import { STOP_SIGNALS } from "./terminal.js";

type Content = string | ((sink: FileSink) => void | Promise<void>);

interface Claim {
  /** Whether what is there may go. Another program's file goes only if the user gave its name, too. */
  readonly overwrite?: boolean;
  /** Whether the user gave this very file as the output, and not its folder or nothing. */
  readonly isNamed: boolean;
  /** How the file begins if this command wrote it, in any release. */
  readonly signature?: RegExp;
  /** Whether the command's own earlier output goes unasked. */
  readonly renews?: boolean;
}

/** Of the command that is running. Every file that is read through `fileSource` is among them. */
const inputs = new Set<string>();
const outputs = new Set<string>();
/** The drafts of each call of `writeTogether` that is under way. */
const writing = new Set<ReadonlyMap<string, Draft>>();
subscribe("rb:read", (path) => addInputs(path as string));

export function beginCommand(): void {
  inputs.clear();
  outputs.clear();
}

/** For files that have not been read yet, or that belong to the input without being read. */
export function addInputs(...paths: readonly (string | undefined)[]): void {
  for (const path of paths) if (path !== undefined) inputs.add(resolve(path));
}

/** Refuses a path that the command may not write. It is asked before any work is done. */
export function claimOutput(path: string, { overwrite, isNamed, signature, renews }: Claim): void {
  if (isNamed && !existsSync(dirname(path)))
    refuse("Its folder does not exist.", "Create it, or check the path.", path);
  if (existsSync(dirname(path))) checkWritable(dirname(path));
  if (outputs.has(fileIdentity(path))) refuse("Two outputs have the same name.", "Give each its own.", path);
  outputs.add(fileIdentity(path));
  const existing = checkedExisting(path, signature);
  if (existing === "nothing" || (renews && existing === "earlier output")) return;
  if (existing === "other file" && !isNamed) {
    refuse(
      "This exists already, and this command did not write it.",
      "Move it away, or send the output elsewhere.",
      path,
    );
  }
  if (!overwrite) refuse("This exists already.", "Give another name, or replace it with --overwrite.", path);
}

function checkedExisting(path: string, signature?: RegExp): "nothing" | "earlier output" | "other file" {
  const existing = existingFile(path, inputs, signature);
  if (existing === "input") refuse("The output would replace the input.", "Send it elsewhere.", path);
  if (existing === "folder" || existing === "device")
    refuse("This is not a plain file.", "Give the name of a file.", path);
  return existing;
}

function checkWritable(folder: string): void {
  try {
    accessSync(folder, constants.W_OK);
  } catch {
    refuse("This folder cannot be written to.", "Change its permissions, or send the output elsewhere.", folder);
  }
}

export function writeWhole(path: string, content: Content): Promise<void> {
  return writeTogether([[path, content]]);
}

/** The files appear only once all are complete, so a failure or a signal leaves what was there. */
export async function writeTogether(files: Iterable<readonly [path: string, content: Content]>): Promise<void> {
  const drafts = new Map<string, Draft>();
  if (writing.size === 0) catchSignals();
  writing.add(drafts);
  try {
    for (const [path, content] of files) {
      const draft = new Draft(path);
      drafts.set(path, draft);
      if (typeof content === "string") draft.sink.append(new TextEncoder().encode(content));
      else await content(draft.sink);
      draft.sink.sync();
    }
    // Node hears a signal only between two of these.
    await setImmediate();
    await setImmediate();
    // More may have been read since the paths were claimed.
    for (const path of drafts.keys()) checkedExisting(path);
    for (const draft of drafts.values()) draft.commit();
  } finally {
    for (const draft of drafts.values()) draft.discard();
    writing.delete(drafts);
    if (writing.size === 0) releaseSignals();
  }
}

/** A command that listens for a signal itself goes on to write its files. */
function catchSignals(): void {
  for (const signal of STOP_SIGNALS) if (process.listenerCount(signal) === 0) process.on(signal, quit);
}

function releaseSignals(): void {
  for (const signal of STOP_SIGNALS) process.off(signal, quit);
}

function quit(signal: NodeJS.Signals): void {
  for (const drafts of writing) for (const draft of drafts.values()) draft.discard();
  releaseSignals();
  process.kill(process.pid, signal);
}
