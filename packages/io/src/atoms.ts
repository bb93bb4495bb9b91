import { InputError, type Frame } from "@rb/core";
import { elementsOf, standardMasses } from "./elements.js";
import type { FileOptions } from "./file-options.js";
import { openFrames } from "./open-frames.js";
import type { Source } from "./source.js";

/** What a file says, or implies, of one atom. */
export interface Atom {
  readonly name: string;
  readonly type?: string;
  /** The file's, or else read from the name. */
  readonly element?: string;
  /** The file's, or else in `md` units the element's standard atomic weight. */
  readonly mass?: number;
  readonly charge?: number;
}

/** The first frame of a file, and its atoms one by one: what a model is made from. */
export async function readAtoms(source: Source, options: FileOptions = {}): Promise<{ frame: Frame; atoms: Atom[] }> {
  const frames: Frame[] = [];
  const file = await openFrames(source, options);
  for await (const frame of file) if (frames.push(frame) > 1) break;
  const location = { file: source.name };
  const [frame] = frames;
  if (!frame.labels) {
    throw new InputError({
      reason: "This file does not name its atoms.",
      cure: "Use xyz, pdb, mol2 or cif.",
      location,
    });
  }
  if (frames.length > 1) {
    const reason = "The file holds several frames, and the first is taken.";
    options.warn?.({ reason, cure: "To take another, write it to a file of its own.", location });
  }
  const { labels } = frame;
  const masses = labels.masses ?? (file.units === "reduced" ? undefined : standardMasses(labels));
  const atoms = elementsOf(labels).map((symbol, i): Atom => {
    const element = symbol === "X" ? undefined : symbol;
    const mass = Number.isNaN(masses?.[i]) ? undefined : masses?.[i];
    return { name: labels.names[i], type: labels.types?.[i], element, mass, charge: labels.charges?.[i] };
  });
  return { frame, atoms };
}
