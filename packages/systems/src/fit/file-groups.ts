import { InputError, type Frame, type Model, type Problem } from "@rb/core";

/** A molecule of the file: for each site of its model the atom, or -1 for a massless site that the file lacks. */
export interface Assignment {
  readonly model: Model;
  readonly atoms: readonly number[];
  /** The particle that has the motion of the whole, in a rigid body of HOOMD-blue. */
  readonly centre?: number;
  /** Whether the name of its residue alone chose the model. */
  readonly isByName?: boolean;
}

/** Atoms that a file says belong together. */
export interface Group {
  readonly name: string;
  /** The model of their molecule, where the file tells that apart from the residue's name. */
  readonly model?: string;
  readonly atoms: number[];
  /** In a rigid body of HOOMD-blue, the particle at its centre: the first of the atoms. */
  readonly centre?: number;
}

/** HOOMD-blue's rigid bodies, each named by the type of its central particle, or else the residues. */
export function groupsOf({ labels }: Frame): Group[] | undefined {
  const { names = [], bodies, residueIndex, residueNames, moleculeNames } = labels ?? {};
  const groups = new Map<number, Group>();
  if (bodies?.some((centre) => centre >= 0)) {
    bodies.forEach((centre, atom) => {
      if (centre < 0) groups.set(atom, { name: names[atom], atoms: [atom] });
      else if (centre === atom) groups.set(atom, { name: names[atom], atoms: [atom], centre });
    });
    bodies.forEach((centre, atom) => centre !== atom && groups.get(centre)?.atoms.push(atom));
    return [...groups.values()];
  }
  residueIndex?.forEach((residue, atom) => {
    const [name = "", model] = [residueNames?.[atom], moleculeNames?.[atom]];
    const group = groups.get(residue) ?? { name, ...(model && model !== name && { model }), atoms: [] };
    groups.set(residue, group);
    group.atoms.push(atom);
  });
  return residueIndex && [...groups.values()];
}

/** Two atoms that the file bonds, but that would be in different molecules. */
export function brokenBond({ labels }: Frame, molecules: readonly (readonly number[])[]): [number, number] | undefined {
  const ends = labels?.bonded?.bonds?.atoms;
  if (!ends) return undefined;
  const owner = new Map(molecules.flatMap((atoms, m) => atoms.map((atom) => [atom, m] as const)));
  for (let k = 0; k < ends.length; k += 2) {
    const [a, b] = [owner.get(ends[k]), owner.get(ends[k + 1])];
    if (a !== b && a !== undefined && b !== undefined) return [ends[k], ends[k + 1]];
  }
  return undefined;
}

/** What messages call a frame. */
export function fileOf({ source }: Frame, article: "the" | "The" = "the"): string {
  return source?.file ?? `${article} structure`;
}

/** A problem at the line of an atom, if the frame is from a file. */
export function atAtom({ source, lines }: Frame, atom: number, reason: string, cure: string): Problem {
  return { reason, cure, ...(source && { location: { file: source.file, line: lines?.[atom] } }) };
}

export function errorAt(...problem: Parameters<typeof atAtom>): InputError {
  return new InputError(atAtom(...problem));
}
