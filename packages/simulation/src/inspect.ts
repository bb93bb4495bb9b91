import type { Frame, Units } from "@rb/core";
import { pickFrame, readFrame, type FileOptions, type Source } from "@rb/io";
import { SiteFrames } from "@rb/systems";
import { holdsCheckpoint, readCheckpoint, shapesOf, systemOf } from "./checkpoint/checkpoint.js";

export interface Inspection {
  readonly format: string;
  /** How many frames the file holds. */
  readonly frames: number;
  readonly frame: Frame;
  /** Those that were asked for, or else the file's. A checkpoint keeps its own. */
  readonly units: Units["name"];
  /** What its numbers are taken to be, if it does not give its units. */
  readonly assumedUnits?: string;
}

/** Counts the frames of a structure, a trajectory or a checkpoint, and gives one: from 0, or from -1 for the last. */
export async function inspectFile(source: Source, options: FileOptions & { frame?: number } = {}): Promise<Inspection> {
  const { frame: index = 0, warn = () => undefined } = options;
  if (!(await holdsCheckpoint(source))) {
    const {
      source: { format, frames, units, assumedUnits },
      ...frame
    } = await readFrame(source, { ...options, frame: index, warn });
    return { format, frames, frame, units, assumedUnits };
  }
  const checkpoint = await readCheckpoint(source);
  const { system, state } = systemOf(checkpoint);
  const frame = new SiteFrames(system, undefined, [shapesOf(checkpoint, system)]).of(state, checkpoint.clock, true);
  return { format: "checkpoint", ...(await pickFrame([frame], index, source.name)), units: checkpoint.units };
}
