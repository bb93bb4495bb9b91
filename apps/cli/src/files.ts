import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { InputError, type AtomLabels, type Frame, type Units, type Warn } from "@rb/core";
import { openFrames, type FileOptions } from "@rb/io";
import { fileSink, fileSource, type FileSink } from "@rb/io/node";
import { inspectFile } from "@rb/simulation";
import { warn as tellWarning } from "./terminal.js";

/** `units` are a checkpoint's own. */
export type FrameFile = { readonly format: string; readonly units?: Units["name"] } & (
  AsyncIterable<Frame> | Iterable<Frame>
);

export function refuse(reason: string, cure: string, file?: string, line?: number): never {
  throw new InputError({ reason, cure, ...(file !== undefined && { location: { file, line } }) });
}

/** A structure, a trajectory or a checkpoint. */
export async function openFrameFile(
  path: string,
  units: Units["name"],
  { format, warn = tellWarning }: Pick<FileOptions, "format" | "warn"> = {},
): Promise<FrameFile> {
  const source = fileSource(path);
  const options = { units, format, warn };
  const checkpoint = async (): Promise<FrameFile> => {
    const found = await inspectFile(source, options);
    return Object.assign([found.frame], { format: found.format, units: found.units });
  };
  // What is neither a checkpoint nor a known format fails the second time as it did the first.
  return path.endsWith(".rbc") ? checkpoint() : openFrames(source, options).catch(checkpoint);
}

export async function firstFrame(path: string, units: Units["name"], warn?: Warn): Promise<Frame> {
  for await (const frame of await openFrameFile(path, units, { warn })) return frame;
  return refuse("The file holds no frame.", "Give another.", path);
}

/** What a structure file says of the atoms of a frame. */
export async function labelsFrom(structure: string, frame: Frame, units: Units["name"]): Promise<AtomLabels> {
  const { labels } = await firstFrame(structure, units);
  if (!labels) refuse("This file does not name its atoms.", "Give a structure, such as GRO or PDB.", structure);
  const atoms = frame.positions.length / 3;
  if (labels.names.length === atoms) return labels;
  const reason = `The structure has ${labels.names.length} atoms, and the trajectory ${atoms}.`;
  return refuse(reason, "Give a structure of the same atoms.", structure);
}

/** Asked before any work is done. */
export function checkFree(path: string, overwrite: boolean | undefined, inputs: readonly (string | undefined)[]): void {
  if (!existsSync(dirname(path))) refuse("Its folder does not exist.", "Create it, or check the path.", path);
  if (!existsSync(path)) return;
  const found = statSync(path);
  const isSame = (input?: string): boolean =>
    input !== undefined && existsSync(input) && statSync(input).ino === found.ino && statSync(input).dev === found.dev;
  if (inputs.some(isSame)) refuse("The output would replace the input.", "Give another name.", path);
  if (!found.isFile()) refuse("This is not a plain file.", "Give the name of a file.", path);
  if (!overwrite) refuse("This exists already.", "Give another name, or replace it with --overwrite.", path);
}

/** The file appears only once it is complete, so a failure leaves what was there. */
export async function writeWhole(path: string, content: string | ((sink: FileSink) => Promise<void>)): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  const sink = fileSink(partial);
  try {
    if (typeof content === "string") sink.append(new TextEncoder().encode(content));
    else await content(sink);
    sink.close();
    renameSync(partial, path);
  } finally {
    sink.close();
    rmSync(partial, { force: true });
  }
}

/** Like `checkFree`, but a page that begins with `signature` is the command's own from before, and may go. */
export function checkReplaceable(
  path: string,
  signature: string,
  overwrite: boolean | undefined,
  inputs: readonly string[],
): void {
  const isOurs = existsSync(path) && statSync(path).isFile() && readFileSync(path, "utf8").startsWith(signature);
  checkFree(path, overwrite ?? isOurs, inputs);
}

export function makeDirectory(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    refuse(`This folder cannot be made (${(error as Error).message.split(",")[0]}).`, "Give another path.", path);
  }
}
