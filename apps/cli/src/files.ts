import { InputError, type Frame, type Units } from "@rb/core";
import { openFrames, type FileOptions, type Frames } from "@rb/io";
import { fileSource } from "@rb/io/node";
import { holdsCheckpoint, inspectFile } from "@rb/simulation";
import { warn as tellWarning } from "./terminal.js";

export type FrameFile = Omit<Frames, typeof Symbol.asyncIterator> & (AsyncIterable<Frame> | Iterable<Frame>);

export function refuse(reason: string, cure: string, file?: string, line?: number): never {
  throw new InputError({ reason, cure, ...(file !== undefined && { location: { file, line } }) });
}

/** Undefined if the text cannot be read or parsed. */
export function parsedIfSound(parse: () => unknown): unknown {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

/**
 * A structure, a trajectory or a checkpoint, as the file alone has it. Without `units` it is in its own. Without `options` it is
 * taken for the output of a run in those units.
 */
export async function openFrameFile(
  path: string,
  units: Units["name"] | undefined,
  options: Omit<FileOptions, "units"> = { writtenIn: units === "md" ? "real" : units },
): Promise<FrameFile> {
  const source = fileSource(path);
  if (!(await holdsCheckpoint(source))) {
    return openFrames(source, { warn: tellWarning, ...options, units });
  }
  const { frame, format, units: own } = await inspectFile(source);
  return Object.assign([frame], { format, units: own, stated: own, hasOpenClock: false });
}
