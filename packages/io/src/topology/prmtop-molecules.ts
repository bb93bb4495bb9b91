import { InputError } from "@rb/core";
import { emptyMolecule, pairKey, type Contents, type Molecule, type Pair } from "./molecule.js";

const TERMS = ["bonds", "angles", "torsions", "pairs"] as const;

/**
 * Cuts the atoms of a prmtop wherever no term spans the cut, and finds which of the pieces are alike.
 * @param residueAt The label of the residue that starts at an atom.
 */
export function splitMolecules(
  whole: Molecule,
  residueAt: ReadonlyMap<number, string>,
): Pick<Contents, "types" | "molecules"> {
  const reach = whole.atoms.map((_, atom) => atom);
  for (const sites of [...TERMS.flatMap((kind) => whole[kind].map((term) => term.sites)), ...whole.exclusions]) {
    const first = Math.min(...sites);
    reach[first] = Math.max(reach[first], ...sites);
  }
  const pieces: { first: number; residues: string[]; molecule: Molecule }[] = [];
  let end = -1;
  let residue = "";
  const pieceOf = whole.atoms.map((site, atom) => {
    if (atom > end) pieces.push({ first: atom, residues: [], molecule: emptyMolecule("", whole.location) });
    end = Math.max(end, reach[atom]);
    const piece = pieces[pieces.length - 1];
    residue = residueAt.get(atom) ?? residue;
    if (residueAt.has(atom) || atom === piece.first) piece.residues.push(residue);
    piece.molecule.atoms.push({ ...site, ...(residue && { residue }), residueIndex: piece.residues.length - 1 });
    return piece;
  });
  const local = (sites: readonly number[]): number[] => sites.map((site) => site - pieceOf[site].first);
  for (const kind of TERMS) {
    for (const term of whole[kind]) {
      const terms: { sites: readonly number[] }[] = pieceOf[term.sites[0]].molecule[kind];
      terms.push({ ...term, sites: local(term.sites) });
    }
  }
  for (const sites of whole.exclusions) pieceOf[sites[0]].molecule.exclusions.push(local(sites) as Pair);

  const types = new Map<string, Molecule>();
  const uses = new Map<string, number>();
  const molecules: { type: Molecule; count: number }[] = [];
  for (const { residues, molecule } of pieces) {
    const key = JSON.stringify([residues, molecule]);
    let type = types.get(key);
    if (!type) {
      const stem = (residues.length === 1 && residues[0]) || "MOL";
      const use = (uses.get(stem) ?? 0) + 1;
      uses.set(stem, use);
      type = asWater({ ...molecule, name: use > 1 ? `${stem}.${use}` : stem });
      types.set(key, type);
    }
    const last = molecules.at(-1);
    if (last?.type === type) last.count++;
    else molecules.push({ type, count: 1 });
  }
  return { types: [...types.values()], molecules };
}

/** Amber gives rigid water a bond between its hydrogens, and a four-site model one from the oxygen to its extra point. */
function asWater(molecule: Molecule): Molecule {
  const { atoms, bonds, location, name } = molecule;
  const lengths = new Map(bonds.map(({ sites, length }) => [pairKey(sites), length]));
  const [bond, other, across, toExtra] = ["0 1", "0 2", "1 2", "0 3"].map((key) => lengths.get(key));
  const elements = atoms.map(({ element, mass }) => (mass > 0 ? element : "M")).join("");
  if (bond && other && across && (elements === "OHH" || (elements === "OHHM" && toExtra))) {
    const constraints = bonds.filter(({ sites }) => !sites.includes(3)).map(({ sites, length }) => ({ sites, length }));
    const weight = (toExtra ?? 0) / Math.sqrt(2 * bond ** 2 + 2 * other ** 2 - across ** 2);
    const extra = { site: 3, from: [0, 1, 2], construction: { weights: [weight, weight] }, form: "3", location };
    return { ...molecule, bonds: [], angles: [], constraints, virtualSites: toExtra ? [extra] : [] };
  }
  const massless = atoms.find(({ mass }) => mass === 0);
  if (!massless) return molecule;
  throw new InputError({
    reason: `The extra point "${massless.name}" of "${name}" is not supported: only that of four-site water is.`,
    cure: "Convert the topology to GROMACS's form, which says how such points are placed.",
    location,
  });
}
