import { InputError, RunError, type Frame, type Restorable, type Saved } from "@rb/core";
import { inStandardOrientation } from "./cell.js";
import { formatToWrite } from "./format-table.js";
import { EXTRAS, type FileOptions, type Format, type WriteContext } from "./format.js";
import { findNonFinite } from "./open-frames.js";
import { rescale } from "./rescale.js";
import type { Sink } from "./sink.js";
import { applyImages } from "./wrapping.js";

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
  const warned = new Set<string>();
  const target = sink;
  let atoms = 0;
  const context = {
    sink: target,
    reduced: options.units === "reduced",
    frames: 0,
    print: (text) => target.append(new TextEncoder().encode(text)),
    warn(reason, cure) {
      if (!warned.has(reason)) options.warn?.({ reason, cure, location });
      warned.add(reason);
    },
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
    restore(saved) {
      const state = saved as { frames: number; atoms: number; encoder: Saved };
      context.frames = state.frames;
      atoms = state.atoms;
      encoder.restore?.(state.encoder);
    },
  };
}

function checkFit(frame: Frame, format: Format, atomsBefore: number, context: WriteContext): void {
  const atoms = frame.positions.length / 3;
  if (atoms === 0) throw context.error("The frame has no atoms.", "Select at least one.");
  if (format.singleFrame && context.frames > 0) {
    throw context.error(`A ${format.name} file holds only one frame.`, "Choose one frame, or a trajectory format.");
  }
  if (format.needsBox && !frame.box) {
    throw context.error(`A ${format.name} file needs a periodic box.`, "Give the system a box, or write xyz.");
  }
  if (!format.anyCount && context.frames > 0 && atoms !== atomsBefore) {
    throw context.error(
      `Frame ${context.frames} has ${atoms} atoms and the one before has ${atomsBefore}, which ${format.name} does not allow.`,
      "Write xyz or lammps-dump.",
    );
  }
}

/** The frame as the format can hold it, with a word on all that changes or is lost. */
function adapt(frame: Frame, format: Format, context: WriteContext): Frame {
  for (const key of EXTRAS) {
    if (key === "images" || !frame[key] || format.keeps.includes(key)) continue;
    context.warn(`A ${format.name} file does not hold ${key}, so they are left out.`, "To keep them, write xyz.");
  }
  const standard = format.anyCell ? frame : inStandardOrientation(frame);
  if (standard !== frame) {
    context.warn(
      `A ${format.name} file needs a right-handed cell with a along x and b in the xy plane, so the frames are turned to fit.`,
      "To keep the original axes, write xyz.",
    );
  }
  const placed = format.keeps.includes("images") ? standard : applyImages(standard);
  return format.units && !context.reduced ? rescale(placed, format.units, "write") : placed;
}
