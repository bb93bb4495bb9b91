import { moleculeKeys, type AtomLabels, type Frame } from "@rb/core";
import { numberDistinct } from "./fields.js";
import type { WriteContext } from "./format.js";

/** What a format that must have residues calls those of a frame without any. */
export const NO_RESIDUE = "MOL";
/** The entry of a legend which says that some molecules have several residues. */
export const JOINED = "+joined";

/** The frame's labels, or placeholders if it came from a file without any. */
export function labelsOf(frame: Frame): AtomLabels {
  return frame.labels ?? { names: new Array<string>(frame.positions.length / 3).fill("X") };
}

/** A name that cannot break the layout of a text file: one field of plain characters, which opens no quote or comment. */
export function asField(name: string): string {
  return name.replace(/[^!-~]|^["']|[#\\]/g, "_") || "_";
}

/** Counts the molecules from 0, if the labels say what they are. */
export function moleculeNumbers(labels: AtomLabels): Int32Array | undefined {
  const keys = moleculeKeys(labels);
  return keys && numberDistinct(Array.from(keys, String));
}

/** Labels for columns of a fixed width, and the legend that says what the columns cannot. */
export interface NarrowLabels {
  readonly names: readonly string[];
  readonly residueNames: readonly string[];
  readonly residueIndex?: Int32Array;
  /** `tip4~=tip4p-2005` for a name that did not fit, and `SOL:spce` for the model of a residue. */
  readonly legend: readonly string[];
}

/** A name that is too long ends in ~, as no model's does, and stays apart from every other. */
export function narrowLabels(labels: AtomLabels, width: number, context: WriteContext): NarrowLabels {
  const { names, moleculeNames, moleculeIndex } = labels;
  const residueNames = labels.residueNames ?? moleculeNames ?? names.map(() => NO_RESIDUE);
  const distinct = new Set([...new Set(residueNames), ...new Set(names)]);
  const taken = new Set([...distinct].map(asField));
  const short = new Map<string, string>();
  const legend: string[] = [];
  let count = 0;
  for (const name of distinct) {
    let field = asField(name);
    if (field.length > width) {
      const stem = field.replace(/[=:]/g, "_");
      field = `${stem.slice(0, width - 1)}~`;
      while (taken.has(field)) {
        const number = (++count).toString(36);
        if (number.length >= width) throw context.error("Too many names are too long for this format.", "Write xyz.");
        field = `${stem.slice(0, width - 1 - number.length)}${number}~`;
      }
      taken.add(field);
      legend.push(`${field}=${asField(name)}`);
    }
    short.set(name, field);
  }
  const models = new Map<string, string | undefined>();
  moleculeNames?.forEach((model, i) => {
    const residue = residueNames[i];
    models.set(residue, !models.has(residue) || models.get(residue) === model ? model : undefined);
  });
  for (const [residue, model] of models) {
    // A model's name that fills the column is listed too, to show that it is whole.
    if (model === undefined || (model === residue && residue.length !== width)) continue;
    legend.push(`${short.get(residue) ?? ""}:${asField(model)}`);
  }
  if (moleculeIndex && labels.residueIndex) legend.push(JOINED);
  const shorten = (name: string): string => short.get(name) ?? name;
  const residueIndex = labels.residueIndex ?? moleculeNumbers(labels);
  return { names: names.map(shorten), residueNames: residueNames.map(shorten), residueIndex, legend };
}

/** The labels as they were before `narrowLabels`. */
export function widenLabels(labels: AtomLabels, legend: readonly string[]): AtomLabels {
  const pairs = (pattern: RegExp): Map<string, string> =>
    new Map(legend.map((entry) => pattern.exec(entry)).flatMap((match) => (match ? [[match[1], match[2]]] : [])));
  const [long, models] = [pairs(/^([^=:]+~)=(.+)$/), pairs(/^([^=:]+):(.+)$/)];
  if (long.size + models.size === 0) return labels;
  const widen = (name: string): string => long.get(name) ?? name;
  const { names, residueNames = [] } = labels;
  return {
    ...labels,
    names: names.map(widen),
    residueNames: residueNames.map(widen),
    ...(models.size > 0 && { moleculeNames: residueNames.map((name) => models.get(name) ?? widen(name)) }),
  };
}
