import { KILOCALORIE, type Warn } from "@rb/core";
import { elementOf } from "../elements.js";
import type { TextFile } from "./gromacs-preprocessor.js";
import { agree, fromCoefficients, mix, type LennardJones } from "./lennard-jones.js";
import { combinations, emptyMolecule, type Contents, type Molecule, type Pair } from "./molecule.js";
import { splitMolecules } from "./prmtop-molecules.js";
import { PrmtopSections } from "./prmtop-sections.js";

const ANGSTROM = 0.1;
/** Charges are stored multiplied by this. */
const CHARGE_FACTOR = 18.2223;
/** Coefficients have nine digits, and σ and ε are found from their powers. */
const ROUND_OFF = 1e-6;
const MOST_TYPES = 2000;
/** The place in POINTERS of the kind of box, which is 0 for none. */
const IFBOX = 27;

const UNSUPPORTED =
  /^(CMAP|CHARMM|AMOEBA|PERT|POLARIZABILITY|DIPOLE_DAMP|LENNARD_JONES_(14|CCOEF|DCOEF|DVALUE)|LES_|CAP_INFO)/;
const KNOWN = new RegExp(
  "^(C?TITLE|POINTERS|ATOM(_|IC_NUMBER|S_PER)|AMBER_ATOM_TYPE|CHARGE|MASS|NUMBER_EXCLUDED|EXCLUDED_ATOMS|NONBONDED_PARM|" +
    "RESIDUE_|BONDS?_|ANGLES?_|DIHEDRALS?_|SC(EE|NB)_|SOLTY|LENNARD_JONES_[AB]COEF|HB(OND|CUT)|TREE_CHAIN|JOIN_ARRAY|" +
    "IROTAT|RADI(US_SET|I)|SCREEN|IPOL|SOLVENT_POINTERS|BOX_DIMENSIONS)",
);

/** Amber's parameter and topology file, by the "PARM" entry of its file formats. */
export function readPrmtop(file: TextFile, warn?: Warn): Contents {
  const flags = new PrmtopSections(file);
  for (const name of flags.flags.keys()) {
    if (UNSUPPORTED.test(name))
      throw flags.error(name, `The section ${name} is not supported.`, "Use a force field without it.");
    if (!KNOWN.test(name))
      warn?.(flags.error(name, `The section ${name} is not read.`, "Check that it holds no energy.").problem);
  }
  const pointers = flags.integers("POINTERS", undefined, 0, 1e8);
  if (pointers.length < 30 || pointers[0] === 0 || pointers[1] > MOST_TYPES) {
    throw flags.error("POINTERS", `POINTERS needs at least 30 entries, an atom, and at most ${MOST_TYPES} types.`);
  }
  const [count, typeCount] = pointers;
  const typeIndex = flags.integers("ATOM_TYPE_INDEX", count, 1, typeCount).map((type) => type - 1);
  const between = lennardJonesTable(flags, typeCount);
  const labels = typeLabels(flags.texts("AMBER_ATOM_TYPE", count), typeIndex);
  const indexOf = new Map(labels.map((label, atom) => [label, typeIndex[atom]]));
  if (indexOf.size > MOST_TYPES) throw flags.error("AMBER_ATOM_TYPE", `There are over ${MOST_TYPES} atom types.`);

  const whole = emptyMolecule("", { file: file.name });
  const optional = (name: string): number[] | undefined => (flags.has(name) ? flags.reals(name, count) : undefined);
  const [charges, masses] = ["CHARGE", "MASS"].map((name) => flags.reals(name, count));
  const [numbers, radii, screening] = ["ATOMIC_NUMBER", "RADII", "SCREEN"].map(optional);
  if (masses.some((mass) => mass < 0)) throw flags.error("MASS", "A mass is negative.");
  flags.texts("ATOM_NAME", count).forEach((name, i) => {
    const element = elementOf(numbers?.[i], masses[i], name);
    whole.atoms.push({
      name,
      type: labels[i],
      ...(element && { element }),
      mass: masses[i],
      charge: charges[i] / CHARGE_FACTOR,
      ...between(typeIndex[i], typeIndex[i]),
      ...(radii?.[i] && screening && { bornRadius: radii[i] * ANGSTROM, bornScreening: screening[i] }),
    });
  });
  readBonded(flags, pointers, whole, ([a, b]) => between(typeIndex[a], typeIndex[b]));
  readExclusions(flags, whole);
  const overrides = combinations([...indexOf]).flatMap(([[first, a], [second, b]]) => {
    const isMixed = agree(between(a, b), mix("lorentz-berthelot", between(a, a), between(b, b)), ROUND_OFF);
    return isMixed ? [] : [{ types: [first, second] as const, ...between(a, b) }];
  });
  const residues = flags.texts("RESIDUE_LABEL", pointers[11]);
  const starts = flags.integers("RESIDUE_POINTER", pointers[11], 1, count);
  const residueAt = new Map(starts.map((start, k) => [start - 1, residues[k]]));
  return { ...splitMolecules(whole, residueAt), periodic: pointers[IFBOX] > 0, mixing: "lorentz-berthelot", overrides };
}

/** Amber's names, with the index of the Lennard-Jones type added where one name has several. */
function typeLabels(names: readonly string[], typeIndex: readonly number[]): string[] {
  const usual = new Map(names.map((name, i) => [name, typeIndex[i]] as const).reverse());
  return names.map((name, i) => (usual.get(name) === typeIndex[i] ? name : `${name}_${typeIndex[i] + 1}`));
}

function lennardJonesTable(flags: PrmtopSections, types: number): (a: number, b: number) => LennardJones {
  const size = (types * (types + 1)) / 2;
  const index = flags.integers("NONBONDED_PARM_INDEX", types * types, -size, size);
  const [repulsion, attraction] = ["A", "B"].map((letter) => flags.reals(`LENNARD_JONES_${letter}COEF`, size));
  for (const name of ["HBOND_ACOEF", "HBOND_BCOEF"]) {
    if (!flags.has(name) || flags.reals(name).every((value) => value === 0)) continue;
    throw flags.error(name, `The 10-12 potential of ${name} is not supported.`, "Use a force field without it.");
  }
  return (a, b) => {
    // A negative index points at a 10-12 term, and those are zero.
    const at = index[types * a + b] - 1;
    const lj = fromCoefficients(
      (attraction[at] ?? 0) * KILOCALORIE * ANGSTROM ** 6,
      (repulsion[at] ?? 0) * KILOCALORIE * ANGSTROM ** 12,
    );
    if (lj) return lj;
    const reason = `The types ${a + 1} and ${b + 1} have A = ${repulsion[at]} and B = ${attraction[at]}, and so no σ and ε.`;
    throw flags.error("LENNARD_JONES_ACOEF", reason, "Give both a repulsion and an attraction, or neither.");
  };
}

/** Amber's harmonic terms have no factor ½. */
function readBonded(
  flags: PrmtopSections,
  pointers: number[],
  whole: Molecule,
  lj: (sites: Pair) => LennardJones,
): void {
  const [count, , bondsH, , anglesH, , torsionsH] = pointers;
  const [bonds, angles, torsions, bondTypes, angleTypes, torsionTypes] = pointers.slice(12);
  /** Atoms are given by their offset among the coordinates, and a minus sign is a mark. */
  const terms = (
    kind: string,
    size: number,
    counts: Pair,
    types: number,
  ): { sites: number[]; type: number; isMarked: boolean }[] =>
    [`${kind}_INC_HYDROGEN`, `${kind}_WITHOUT_HYDROGEN`].flatMap((name, half) => {
      const values = flags.integers(name, (size + 1) * counts[half], 3 - 3 * count, Math.max(3 * count - 3, types));
      return Array.from({ length: counts[half] }, (_, k) => {
        const offsets = values.slice((size + 1) * k, (size + 1) * k + size);
        const [sites, type] = [offsets.map((offset) => Math.abs(offset) / 3), values[(size + 1) * k + size] - 1];
        const isValid = new Set(sites).size === size && sites.every((site) => Number.isInteger(site) && site < count);
        if (!isValid || type < 0 || type >= types)
          throw flags.error(name, `Term ${k + 1} of ${name} has a wrong index.`);
        return { sites, type, isMarked: offsets.some((offset) => offset < 0) };
      });
    });
  const [bondK, lengths] = ["FORCE_CONSTANT", "EQUIL_VALUE"].map((name) => flags.reals(`BOND_${name}`, bondTypes));
  for (const { sites, type } of terms("BONDS", 2, [bondsH, bonds], bondTypes)) {
    const k = (2 * KILOCALORIE * bondK[type]) / ANGSTROM ** 2;
    whole.bonds.push({ sites: sites as Pair, k, length: lengths[type] * ANGSTROM, isChemical: true });
  }
  const [angleK, rests] = ["FORCE_CONSTANT", "EQUIL_VALUE"].map((name) => flags.reals(`ANGLE_${name}`, angleTypes));
  for (const { sites, type } of terms("ANGLES", 3, [anglesH, angles], angleTypes)) {
    // LEaP's π is a little too large.
    const angle = Math.min(rests[type], Math.PI);
    whole.angles.push({ sites, k: 2 * KILOCALORIE * angleK[type], angle });
  }
  const [heights, periods, phases] = ["FORCE_CONSTANT", "PERIODICITY", "PHASE"].map((name) =>
    flags.reals(`DIHEDRAL_${name}`, torsionTypes),
  );
  const [coulomb, dispersion] = ["SCEE_SCALE_FACTOR", "SCNB_SCALE_FACTOR"].map((name) =>
    flags.has(name) ? flags.reals(name, torsionTypes) : undefined,
  );
  if (!periods.every(Number.isInteger)) throw flags.error("DIHEDRAL_PERIODICITY", "A periodicity is not whole.");
  for (const { sites, type, isMarked } of terms("DIHEDRALS", 4, [torsionsH, torsions], torsionTypes)) {
    whole.torsions.push({ sites, k: KILOCALORIE * heights[type], n: Math.abs(periods[type]), phase: phases[type] });
    if (isMarked) continue;
    const ends: Pair = [sites[0], sites[3]];
    const [byCoulomb, byDispersion] = [coulomb?.[type] ?? 1.2, dispersion?.[type] ?? 2];
    if (!(byCoulomb > 0 && byDispersion > 0))
      throw flags.error("SCEE_SCALE_FACTOR", "A 1-4 pair is divided by 0 or less.");
    const { sigma, epsilon } = lj(ends);
    whole.pairs.push({
      sites: ends,
      sigma,
      epsilon: epsilon / byDispersion,
      coulomb: 1 / byCoulomb,
      location: whole.location,
    });
  }
}

function readExclusions(flags: PrmtopSections, { atoms, exclusions }: Molecule): void {
  const counts = flags.integers("NUMBER_EXCLUDED_ATOMS", atoms.length, 0, atoms.length);
  const listed = flags.integers(
    "EXCLUDED_ATOMS_LIST",
    counts.reduce((sum, count) => sum + count),
    0,
    atoms.length,
  );
  let next = 0;
  counts.forEach((count, atom) => {
    // An atom that excludes none lists a 0.
    for (const other of listed.slice(next, (next += count))) if (other > 0) exclusions.push([atom, other - 1]);
  });
}
