import {
  createSystem,
  moleculeKeys,
  type AtomLabels,
  type MoleculeType,
  type Site,
  type System,
  type Units,
} from "@rb/core";
import { vectorAt, type Vec3 } from "@rb/math";

/**
 * A system for another engine's atoms, in which each atom is a body. A molecule is what `moleculeKeys` finds,
 * or else one atom. Unknown masses are NaN. Site s is atom `order[s]` of the file.
 * @param types The site type of each atom, if it is not `residue.name`.
 */
export function systemFromLabels(
  labels: AtomLabels,
  units: Units,
  types?: readonly string[],
  dimensions: 2 | 3 = 3,
): { system: System; order: Int32Array } {
  const { names, residueNames, residueIndex, moleculeNames, masses, charges, bodies, inertia } = labels;
  const keys = moleculeKeys(labels);
  const groups = new Map<number, number[]>();
  names.forEach((_, atom) => {
    const key = keys?.[atom] ?? atom;
    const members = groups.get(key) ?? [];
    if (bodies?.[atom] === atom) members.unshift(atom);
    else members.push(atom);
    groups.set(key, members);
  });
  const known = new Map<string, MoleculeType>();
  const origin: Vec3 = [0, 0, 0];
  const molecules = [...groups.values()].map((atoms) => {
    const [first] = atoms;
    const isOneResidue = atoms.every((atom) => residueIndex?.[atom] === residueIndex?.[first]);
    const isNamedByAtom = atoms.length === 1 || bodies?.[first] === first;
    const name =
      moleculeNames?.[first] || (isOneResidue && residueNames?.[first]) || (isNamedByAtom ? names[first] : "molecule");
    const sites = atoms.map((atom): Site => {
      // The centre of a rigid body carries all its mass.
      const isCarried = bodies && bodies[atom] >= 0 && bodies[atom] !== atom;
      const [mass, charge] = [isCarried ? 0 : (masses?.[atom] ?? NaN), charges?.[atom] ?? 0];
      const residue = residueNames?.[atom] || ((residueIndex ?? bodies) ? name : names[atom]);
      const type = types?.[atom] ?? `${residue}.${names[atom]}`;
      return { name: names[atom], type, residue, position: origin, mass, charge, sigma: 0, epsilon: 0 };
    });
    const moments = inertia ? vectorAt(inertia, atoms[0]) : origin;
    const key = JSON.stringify([name, moments, sites.map(({ type, mass, charge }) => [type, mass, charge])]);
    const type = known.get(key) ?? { ...looseMolecule(name, sites, moments), dimensions };
    known.set(key, type);
    return type;
  });
  return { system: createSystem(molecules, units), order: Int32Array.from([...groups.values()].flat()) };
}

function looseMolecule(name: string, sites: readonly Site[], firstInertia: Vec3): MoleculeType {
  const zero: Vec3 = [0, 0, 0];
  const atRest = { centre: zero, pivoted: false, centreOfMass: zero, frame: [1, 0, 0, 0], offsets: [zero] } as const;
  const bodies = sites.map(({ mass }, s) => ({ ...atRest, mass, inertia: s === 0 ? firstInertia : zero, sites: [s] }));
  return { name, mass: sites.reduce((sum, site) => sum + site.mass, 0), sites, bodies, constraints: [] };
}
