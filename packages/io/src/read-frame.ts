import { warnOnConsole, type Frame } from "@rb/core";
import type { FileOptions } from "./file-options.js";
import { openFrames } from "./open-frames.js";
import { pickFrame } from "./pick-frame.js";
import type { Source } from "./source.js";

export interface ReadFrameOptions extends FileOptions {
  /** From 0, or from -1 for the last. Left out, the first is taken, with a warning if there are more. */
  readonly frame?: number;
}

/** One frame of a structure or a trajectory. Warnings go to the console unless `warn` is given. */
export async function readFrame(
  source: Source,
  { frame: index, ...options }: ReadFrameOptions = {},
): Promise<Frame & Required<Pick<Frame, "source">>> {
  const { warn = warnOnConsole } = options;
  const opened = await openFrames(source, { ...options, warn });
  const { format, units, assumed: assumedUnits, isOurs } = opened;
  const file = source.name;
  const { frame, frames } = await pickFrame(opened, index ?? 0, file);
  if (frames > 1 && index === undefined) {
    const reason = `The file holds ${frames} frames, and the first is taken.`;
    warn({ reason, cure: "Choose one with frame; -1 is the last.", location: { file } });
  }
  return { ...frame, source: { file, format, units, frames, assumedUnits, isOurs } };
}
