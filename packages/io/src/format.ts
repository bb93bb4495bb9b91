import type { Frame, Restorable } from "@rb/core";
import type { UnitStyle } from "./file-options.js";
import type { ReadContext } from "./read-context.js";
import type { FileUnits } from "./rescale.js";
import type { Head } from "./signature.js";
import type { Sink } from "./sink.js";

/** The per-atom quantities of a frame that only some formats hold. */
export const FRAME_EXTRAS = ["velocities", "forces", "orientations", "angularMomenta", "dipoles", "images"] as const;
export const LABEL_EXTRAS = ["shapes", "bodies", "bonded"] as const;

export interface WriteContext {
  readonly sink: Sink;
  readonly reduced: boolean;
  /** The number of frames before this one. */
  readonly frames: number;
  /** Appends text to the sink. */
  print(text: string): void;
  /** Says each thing once. */
  warn(reason: string, cure: string): void;
  error(reason: string, cure: string): Error;
}

/** Takes frames in the file's units. It has `save` and `restore` if it remembers anything between frames. */
export interface Encoder extends Partial<Restorable> {
  write(frame: Frame): void;
}

/** A format that can be read. */
export interface Reader {
  readonly name: string;
  /** The first is the usual one. */
  readonly extensions: readonly string[];
  /** What its files are called before the first dot, where that is the custom. */
  readonly prefix?: string;
  /** "certain" is for a signature, and outranks the file's name. */
  recognise(head: Head): "certain" | "likely" | false;
  read(context: ReadContext): AsyncGenerator<Frame>;
  /** The units that a file gives in its format's own way. */
  statedUnits?(head: Head): UnitStyle | undefined;
  /** What is taken for a file that gives no units, where the format does not prescribe them. */
  readonly assumes?: string;
  /** Whether a file's unit of time is its writer's choice. */
  hasOpenClock?(head: Head): boolean;
  /** Its residue numbers are printed in a few columns or made up, so they may repeat, and they tell no molecules. */
  readonly numbersResidues?: true;
  /** The units that it is written in, unless they are ours. */
  readonly units?: FileUnits;
  /** Its reader gives only finite numbers, so its frames need not be searched for others. */
  readonly finite?: true;
}

/** One that can be written too. */
export interface Format extends Reader {
  readonly keeps: readonly (typeof FRAME_EXTRAS | typeof LABEL_EXTRAS)[number][];
  readonly singleFrame?: true;
  readonly needsBox?: true;
  /** It is written without times. */
  readonly timeless?: true;
  /** It can hold a cell in any orientation. The others need a along x and b in the xy plane. */
  readonly anyCell?: true;
  /** Its frames may differ in their number of atoms. */
  readonly anyCount?: true;
  /** Its writer goes back to update a header, which rules out gzip. */
  readonly overwrites?: true;
  encoder(context: WriteContext): Encoder;
}
