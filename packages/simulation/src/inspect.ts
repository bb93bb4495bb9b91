import type { Frame, Units } from "@rb/core";
import { openFrames, pickFrame, type FileOptions, type Source } from "@rb/io";
import { holdsCheckpoint, readCheckpoint, shapesOf, systemOf } from "./checkpoint/checkpoint.js";
import { SiteFrames } from "./site-frame.js";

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
  const { frame: index = 0, ...fileOptions } = options;
  const file = (await holdsCheckpoint(source)) ? await checkpointFrames(source) : await openFrames(source, fileOptions);
  const assumedUnits = "assumed" in file ? file.assumed : undefined;
  return { format: file.format, ...(await pickFrame(file, index, source.name)), units: file.units, assumedUnits };
}

async function checkpointFrames(source: Source): Promise<Pick<Inspection, "format" | "units"> & Iterable<Frame>> {
  const checkpoint = await readCheckpoint(source);
  const { system, state } = systemOf(checkpoint);
  const frames = new SiteFrames(system, undefined, [shapesOf(checkpoint, system)]);
  return Object.assign([frames.of(state, checkpoint.clock, true)], {
    format: "checkpoint",
    units: checkpoint.units,
  });
}
