import type { Frame } from "@rb/core";
import { add, scale, vectorAt } from "@rb/math";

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

/** The frame with its image flags applied, so that paths go on where they left off. */
export function unwrapped(frame: Frame): Frame {
  const { images, box } = frame;
  if (!images || !box) return frame;
  const positions = frame.positions.slice();
  for (let atom = 0; 3 * atom < positions.length; atom++) {
    const moved = box.vectors.reduce(
      (sum, edge, k) => add(sum, scale(edge, images[3 * atom + k])),
      vectorAt(positions, atom),
    );
    positions.set(moved, 3 * atom);
  }
  return { ...frame, positions, images: undefined };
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
