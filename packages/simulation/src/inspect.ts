import { InputError, type Frame, type Units } from "@rb/core";
import { openFrames, type FileOptions, type Source } from "@rb/io";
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

/** Counts the frames of a file, and keeps one. */
export async function pickFrame(
  file: AsyncIterable<Frame> | Iterable<Frame>,
  index: number,
  name: string,
): Promise<Pick<Inspection, "frames" | "frame">> {
  const kept: Frame[] = [];
  let frames = 0;
  for await (const frame of file) {
    if (index < 0 || frames === index) kept.push(frame);
    if (index < 0 && kept.length > -index) kept.shift();
    frames++;
  }
  if (index >= frames || -index > frames) {
    throw new InputError({
      reason: `There is no frame ${index}: the file holds ${frames}.`,
      cure: `Choose one from 0 to ${frames - 1}, or -1 for the last.`,
      location: { file: name },
    });
  }
  return { frames, frame: kept[0] };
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
