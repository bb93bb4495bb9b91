import type { Frame } from "@rb/core";
import { quote } from "../fields.js";
import { METAL, OpenClock, REAL } from "../file-units.js";
import type { UnitStyle } from "../file-options.js";
import type { ReadContext } from "../read-context.js";

/** One of LAMMPS's styles of units, if rb reads it. */
export function lammpsStyle(name: string | undefined): UnitStyle | undefined {
  const style = name?.toLowerCase();
  return style === "lj" ? "reduced" : style === "real" || style === "metal" ? style : undefined;
}

/**
 * A function that converts a frame from the style that the file names there, if it names one.
 * @param howToState How a file of this format would name it.
 */
export function fromLammpsUnits(context: ReadContext, howToState: string): (frame: Frame, name?: string) => Frame {
  const clock = new OpenClock(context, REAL, howToState);
  return (frame, name) => {
    if (name === undefined || context.reduced) return clock.convert(frame);
    const style = lammpsStyle(name);
    if (style === "real" || style === "metal") return context.fromFile(frame, style === "real" ? REAL : METAL);
    throw context.error(
      `The file is in the units ${quote(name)}.`,
      "Give one that is in real, metal or lj throughout.",
    );
  };
}
