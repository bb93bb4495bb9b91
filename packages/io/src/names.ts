import type { AtomLabels, Frame } from "@rb/core";
import { quote } from "./fields.js";
import type { WriteContext } from "./format.js";

/** The frame's labels, or placeholders if it came from a file without any. */
export function labelsOf(frame: Frame): AtomLabels {
  return frame.labels ?? { names: new Array<string>(frame.positions.length / 3).fill("X") };
}

/** A name that cannot break the layout of a text file: one field of plain characters. */
export function asField(name: string): string {
  return name.replace(/[^!-~]|["'#\\]/g, "_") || "_";
}

/** Names as fields of at most `width` characters. A name that is cut may come to mean another model, so we say so. */
export function asNarrowFields(names: readonly string[], width: number, context: WriteContext): string[] {
  return names.map((name) => {
    const field = asField(name).slice(0, width);
    if (name.length > width)
      context.warn(`The name ${quote(name)} is cut to "${field}".`, "To keep it whole, write xyz.");
    return field;
  });
}
