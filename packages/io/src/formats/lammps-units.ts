import type { Frame } from "@rb/core";
import { quote } from "../fields.js";
import type { ReadContext } from "../read-context.js";
import { ELECTRONVOLT, type FileUnits } from "../rescale.js";

/** LAMMPS's `units real`: Å, fs and kcal/mol. */
export const REAL: FileUnits = { length: 10, time: 1000, energy: 1 / 4.184 };
const METAL: FileUnits = { length: 10, time: 1, energy: 1 / ELECTRONVOLT };

/** Converts from the unit style that the file names, or else from real. `howToName` tells a user how to name it. */
export function fromLammpsUnits(
  frame: Frame,
  style: string | undefined,
  howToName: string,
  context: ReadContext,
): Frame {
  if (context.reduced) return frame;
  switch (style?.toLowerCase()) {
    case undefined: {
      // Real and metal agree on all else.
      const matters = [frame.velocities, frame.forces, frame.angularMomenta].some((values) =>
        values?.some((value) => value !== 0),
      );
      if (matters || frame.time)
        context.warn("The file does not name its units; real (Å, fs, kcal/mol) is assumed.", howToName);
      return context.fromFile(frame, REAL);
    }
    case "real":
      return context.fromFile(frame, REAL);
    case "metal":
      return context.fromFile(frame, METAL);
    case "lj":
      return context.fromReduced(frame);
    default:
      throw context.error(`The file is in the units ${quote(style ?? "")}.`, "Give one in real, metal or lj.");
  }
}
