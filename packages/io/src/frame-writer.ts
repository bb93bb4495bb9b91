import { findNonFinite, InputError, RunError, warnOnce, type Frame, type Restorable, type Saved } from "@rb/core";
import { inStandardOrientation } from "./cell.js";
import { formatToWrite, isGzipName } from "./format-table.js";
import type { FileOptions } from "./file-options.js";
import { FRAME_EXTRAS, LABEL_EXTRAS, type Format, type WriteContext } from "./format.js";
import { gzipSink } from "./gzip.js";
import { rescale } from "./rescale.js";
import type { Sink } from "./sink.js";

/**
 * The file is valid after every write, and its bytes depend on the frames alone. To resume, cut the sink back to the
 * size it had at `save`, and `restore`: the file then goes on as if it had never been broken off.
 */
export interface FrameWriter extends Restorable {
  write(frame: Frame): void;
}

export function createFrameWriter(name: string, sink: Sink, options: FileOptions = {}): FrameWriter {
  const format = formatToWrite(name, options.format);
  const location = { file: name };
  const warn = options.warn && warnOnce(options.warn);
  const target = isGzipName(name) ? gzipSink(sink) : sink;
  let atoms = 0;
  const context = {
    sink: target,
    reduced: options.units === "reduced",
    frames: 0,
    print: (text) => target.append(new TextEncoder().encode(text)),
    warn: (reason, cure) => warn?.({ reason, cure, location }),
    error: (reason, cure) => new InputError({ reason, cure, location }),
  } satisfies WriteContext;
  const encoder = format.encoder(context);

  return {
    write(frame) {
      const fault = findNonFinite(frame);
      if (fault) {
        const cure = "Look for a blow-up, or for damage in the frame's source.";
        throw new RunError({ reason: `Frame ${context.frames} cannot be written: ${fault}.`, cure, location });
      }
      checkFit(frame, format, atoms, context);
      encoder.write(adapt(frame, format, context));
      atoms = frame.positions.length / 3;
      context.frames++;
    },
    save: () => ({ version: 1, frames: context.frames, atoms, encoder: encoder.save?.() ?? null }),
    restore(saved: { frames: number; atoms: number; encoder: Saved }) {
      context.frames = saved.frames;
      atoms = saved.atoms;
      encoder.restore?.(saved.encoder);
    },
  };
}

function checkFit(frame: Frame, format: Format, atomsBefore: number, context: WriteContext): void {
  const atoms = frame.positions.length / 3;
  if (atoms === 0) throw context.error("The frame has no atoms.", "Select at least one.");
  if (format.singleFrame && context.frames > 0) {
    throw context.error(`The ${format.name} format holds only one frame.`, "Choose one frame, or a trajectory format.");
  }
  if (format.needsBox && !frame.box) {
    throw context.error(`The ${format.name} format needs a periodic box.`, "Give the system a box, or write xyz.");
  }
  if (!format.anyCount && context.frames > 0 && atoms !== atomsBefore) {
    throw context.error(
      `Frame ${context.frames} has ${atoms} atoms and the one before has ${atomsBefore}, which ${format.name} does not allow.`,
      "Write xyz or lammps-dump.",
    );
  }
}

const LOSSES: Partial<Record<Format["keeps"][number], readonly [what: string, cure: string]>> = {
  angularMomenta: ["angular momenta", "To keep them, write xyz or gsd."],
  images: ["image flags", "To keep the paths of the atoms, unwrap the frames."],
  bodies: ["rigid bodies", "To keep them, write gsd."],
  bonded: ["bonds and angles", "To keep them, write lammps-data or gsd."],
};

/** The frame as the format can hold it, with a word on all that changes or is lost. */
function adapt(frame: Frame, format: Format, context: WriteContext): Frame {
  const present = [
    ...FRAME_EXTRAS.filter((key) => (key === "images" ? frame.images?.some((count) => count !== 0) : frame[key])),
    ...LABEL_EXTRAS.filter((key) => frame.labels?.[key]),
  ];
  for (const key of present.filter((each) => !format.keeps.includes(each))) {
    const [what, cure] = LOSSES[key] ?? [key, "To keep them, write xyz."];
    context.warn(`The ${format.name} format does not hold ${what}, so they are left out.`, cure);
  }
  const standard = format.anyCell ? frame : inStandardOrientation(frame);
  if (standard !== frame) {
    context.warn(
      `The ${format.name} format needs a right-handed cell with a along x and b in the xy plane, so the frames are turned to fit.`,
      "To keep the original axes, write xyz.",
    );
  }
  return format.units && !context.reduced ? rescale(standard, format.units, "write") : standard;
}
