import { InputError, type AtomLabels, type Frame, type Units, type Warn } from "@rb/core";
import { openFrames, type FileOptions } from "@rb/io";
import { fileSource } from "@rb/io/node";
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
