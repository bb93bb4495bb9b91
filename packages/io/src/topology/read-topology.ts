import { applyImages, InputError, warnOnConsole, type Frame, type Model, type Warn } from "@rb/core";
import type { IncludeOptions } from "./gromacs-preprocessor.js";
import { readGromacs } from "./gromacs.js";
import type { Contents, Molecule } from "./molecule.js";
import { readPrmtop } from "./prmtop.js";
import { readLines } from "./row.js";
import { shapeInFrame } from "./shape.js";
import { toModel, type AddedConstraints } from "./to-model.js";

export interface TopologyOptions extends IncludeOptions {
  /** Which bonds to hold at their lengths, besides the file's own constraints. None unless given. */
  readonly constraints?: AddedConstraints;
  /** The system's atoms. Without them a rigid molecule that is not flat stays constrained, as it may be chiral. */
  readonly structure?: Frame;
  /** By default warnings go to the console. */
  readonly warn?: Warn;
}

/** A force field for some molecules, in nm, amu, kJ/mol and e. */
export interface Topology extends Pick<Contents, "mixing" | "overrides" | "periodic"> {
  /** Those that are not rigid have no positions. */
  readonly models: readonly Model[];
  /** In the order of the atoms. A name may come more than once. Empty if the file lists none. */
  readonly molecules: readonly { readonly model: string; readonly count: number }[];
}

/** Reads a GROMACS `.top` or `.itp` with all that it includes, or an Amber `prmtop`. The content tells which. */
export async function readTopology(path: string, options: TopologyOptions): Promise<Topology> {
  const { constraints = "none", warn = warnOnConsole } = options;
  const structure = options.structure && applyImages(options.structure);
  const source = options.open(path);
  const file = { path, name: source.name, lines: await readLines(source) };
  const isAmber = file.lines.some((line) => /^\s*%FLAG/i.test(line));
  if (isAmber && options.defines?.length) {
    const location = { file: file.name };
    throw new InputError({ reason: "A prmtop makes no use of defines.", cure: "Remove them.", location });
  }
  const { types, molecules, ...rules } = isAmber ? readPrmtop(file, warn) : await readGromacs(file, options);
  const firstAtom = new Map<Molecule, number>();
  let atoms = 0;
  for (const { type, count } of molecules) {
    if (!firstAtom.has(type)) firstAtom.set(type, atoms);
    atoms += count * type.atoms.length;
  }
  const models = types.map((type) => {
    const first = firstAtom.get(type);
    const fits = first !== undefined && structure?.positions.length === 3 * atoms;
    return toModel(type, constraints, fits ? shapeInFrame(type, structure, first) : undefined, warn);
  });
  return { models, molecules: molecules.map(({ type, count }) => ({ model: type.name, count })), ...rules };
}
