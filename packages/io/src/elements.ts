import { asElement, atomicWeight, elementOfNumber, elementOfWeight, type AtomLabels } from "@rb/core";

const setOf = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

/** Symbols that in a label are nearly always something else: Os is an ether's oxygen, Ho a hydroxyl's hydrogen. */
const UNLIKELY = setOf(`Os Ho Hs Nh No Np Cn Cm Cf Po Pa Pm Pu Sg Og Fm Fr Fl Ac Am At Bh Bk Db Ds Es Lr Lv Mc Md Mt
  Ra Rf Rg Rn Tc Ts`);
/** Those that a label in capitals may mean. */
const IN_CAPITALS = setOf(`He Li Be Ne Na Mg Al Si Cl Ar Ca Ti Cr Mn Fe Co Ni Cu Zn Se Br Kr Rb Sr Zr Mo Pd Ag Cd Xe Cs
  Ba Pt Au Hg Pb`);
/** Those that it means even among carbons, where CA, NA and HG are an organic molecule's own atoms. */
const AMONG_CARBONS = setOf("Cl Br Si Se Fe Cu Zn Mg Li Al Ti Zr Mo Ag Au");
/** CHARMM's ions. */
const SPELLED_OUT = new Map(
  Object.entries({ LIT: "Li", SOD: "Na", POT: "K", RUB: "Rb", CES: "Cs", CAL: "Ca", BAR: "Ba", CLA: "Cl", IOD: "I" }),
);
const AMINO_ACID =
  /^[NC]?(ALA|ARG|AS[NPH]|CY[SXM]|GL[NUYH]|HI[SDEP]|HS[DEP]|ILE|LEU|LY[SN]|MET|PHE|PRO|SER|THR|TRP|TYR|VAL)$/i;
const MASSLESS = /^(?:(?:M|MW|MCH?[A-Z]?|EPW?|LP[A-Z]?|DUM?|COM|X|OM)\d*|MN[A-Z]?\d|[HO]W4|[NC]_COM)$/i;
/** In a file without hydrogens, these show that the names are those of beads: Martini's, or A, B and C. */
const BEAD = /^(A|BB|W|WF)$/;
const DEUTERIUM = 2.014;

/** What the names around an atom say about its own. */
interface ResidueKind {
  /** Capitals are whole symbols, as in a salt or a lone ion. */
  readonly isInorganic: boolean;
  /** Every name starts with a one-letter symbol, whatever its case. */
  readonly isAminoAcid: boolean;
  readonly isAlone: boolean;
}

const lettersOf = (label: string): string => /[a-z]+/i.exec(label)?.[0] ?? "";

/** The element that a format's own column gives: Zn, ZN or Zn2+. Deuterium is hydrogen. */
export function statedElement(text: string): string | undefined {
  const letters = /^([a-z]{1,2})(?:\d?[+-]\d?)?$/i.exec(text)?.[1] ?? "";
  return /^d$/i.test(letters) ? "H" : asElement(letters);
}

/** A column that may hold symbols or names, as XYZ's first does: the elements, if each entry is spelled as a symbol. */
export function symbolsIn(column: readonly string[]): string[] | undefined {
  const distinct = [...new Set(column)];
  if (!distinct.every((text) => text === "D" || asElement(text) === text)) return undefined;
  return column.map((text) => (text === "D" ? "H" : text));
}

export function isUnlikely(symbol: string): boolean {
  return UNLIKELY.has(symbol);
}

/**
 * The element of each atom, or "X" where it has none or nothing shows which. The file's own elements go first. Names
 * and then types are read in the light of the masses, if there are any, and of the other names in the residue.
 */
export function elementsOf(labels: AtomLabels): readonly string[] {
  const { names, types, elements } = labels;
  if (elements?.every((text) => asElement(text) === text)) return elements;
  // GSD and reduced units give every particle the mass 1, which tells nothing.
  const masses = labels.masses?.some((mass) => mass !== 1) ? labels.masses : undefined;
  const areBeads = names.some((name) => BEAD.test(name)) && !names.some((name) => /^\d?H/.test(name));
  const kinds = residueKinds(labels);
  const known = new Map<ResidueKind, Map<string, string>>();
  return names.map((name, i) => {
    const [kind, type, mass] = [kinds[i], types?.[i] ?? "", masses?.[i] ?? NaN];
    const read = (): string | undefined => {
      if (!Number.isNaN(mass)) return byMass(mass, [name, type], kind);
      return areBeads || MASSLESS.test(name) ? undefined : byLabels(name, type, kind);
    };
    const memory = known.get(kind) ?? new Map<string, string>();
    const key = `${name} ${type} ${mass} ${elements?.[i] ?? ""}`;
    const element = memory.get(key) ?? statedElement(elements?.[i] ?? "") ?? read() ?? "X";
    known.set(kind, memory.set(key, element));
    return element;
  });
}

/** For a format that has a place for elements. Those that are `stated` as "" are read from the other labels. */
export function completeElements(
  labels: AtomLabels,
  stated: readonly string[],
): { elements: readonly string[]; hasGuessedElements?: true } {
  return {
    elements: elementsOf({ ...labels, elements: stated }),
    ...(stated.includes("") && { hasGuessedElements: true }),
  };
}

/** The element of a topology's atom: by its atomic number if it has one, and otherwise by its mass and name. */
export function elementOf(atomicNumber: number | undefined, mass: number, name = ""): string | undefined {
  return (
    elementOfNumber(atomicNumber ?? 0) ??
    byMass(mass, [name], { isInorganic: false, isAminoAcid: false, isAlone: false })
  );
}

/**
 * The standard atomic weight of each atom's element; 0 for a name of a massless site; NaN where neither is known.
 * CH3 and its kin weigh their hydrogens too, if their residue does not list those.
 */
export function standardMasses(labels: AtomLabels): Float64Array {
  const { names, residueNames, residueIndex } = labels;
  const elements = elementsOf(labels);
  const implied = names.map((name, i) =>
    elements[i] === "C" && !AMINO_ACID.test(residueNames?.[i] ?? "") ? Number(/^CH([1-4])/.exec(name)?.[1] ?? 0) : 0,
  );
  const lacking = new Map<number | undefined, number>();
  elements.forEach((element, i) => {
    lacking.set(residueIndex?.[i], (lacking.get(residueIndex?.[i]) ?? 0) + implied[i] - Number(element === "H"));
  });
  return Float64Array.from(elements, (element, i) => {
    if (element === "H" && names[i].startsWith("D")) return DEUTERIUM;
    const weight = atomicWeight(element) ?? (MASSLESS.test(names[i]) && names[i] !== "X" ? 0 : NaN);
    const hydrogens = (lacking.get(residueIndex?.[i]) ?? 0) > 0 ? implied[i] : 0;
    return hydrogens > 0 ? Number((weight + hydrogens * (atomicWeight("H") ?? NaN)).toFixed(3)) : weight;
  });
}

/** For each atom. Without residues, the whole file counts as one. */
function residueKinds({ names, residueNames, residueIndex }: AtomLabels): ResidueKind[] {
  const members = new Map<number, number[]>();
  names.forEach((_, atom) => {
    const residue = residueIndex?.[atom] ?? 0;
    if (!members.get(residue)?.push(atom)) members.set(residue, [atom]);
  });
  const known = new Map<string, ResidueKind>();
  const kinds = new Array<ResidueKind>(names.length);
  for (const atoms of members.values()) {
    const residue = residueNames?.[atoms[0]] ?? "";
    const own = [...new Set(atoms.map((atom) => names[atom]))];
    const key = `${residue} ${Math.min(atoms.length, 2)} ${own.join()}`;
    const kind = known.get(key) ?? residueKind(own, residue, atoms.length === 1 && residueIndex !== undefined);
    known.set(key, kind);
    for (const atom of atoms) kinds[atom] = kind;
  }
  return kinds;
}

function residueKind(names: readonly string[], residue: string, isAlone: boolean): ResidueKind {
  const stems = new Set(names.map((name) => lettersOf(name).toUpperCase()));
  const isAminoAcid = AMINO_ACID.test(residue) || ["N", "CA", "C"].every((name) => names.includes(name));
  const isSymbol = (stem: string): boolean => /^[HBCNOFPSKI]$/.test(stem) || IN_CAPITALS.has(asElement(stem) ?? "");
  // A bare list of symbols, as in XYZ, may hold carbon beside calcium.
  const isOrganic = stems.has("C") && (residue !== "" || names.some((name) => /\d/.test(name)));
  return { isAminoAcid, isAlone, isInorganic: !isAminoAcid && !isOrganic && [...stems].every(isSymbol) };
}

function byLabels(name: string, type: string, kind: ResidueKind): string | undefined {
  const [named, typed] = [name, type].map((label) => byLabel(label, kind));
  // A force field's type settles whether CL1 is a chlorine or a carbon.
  if (named && typed && named !== typed && named.startsWith(typed[0]) && !kind.isInorganic) {
    return named.length === 1 && !AMONG_CARBONS.has(typed) ? named : typed;
  }
  return named ?? typed;
}

function byLabel(label: string, { isInorganic, isAminoAcid, isAlone }: ResidueKind): string | undefined {
  const stem = lettersOf(label);
  // Mineralogists list water by its oxygen.
  if (/^wat$/i.test(stem)) return "O";
  if (stem === "DW") return "H";
  if (isAlone && stem.length > 2) return SPELLED_OUT.get(stem.toUpperCase());
  const symbol = asElement(stem) ?? "";
  if (symbol.length === 2 && !UNLIKELY.has(symbol) && !isAminoAcid) {
    const isMeant = isInorganic ? IN_CAPITALS.has(symbol) : AMONG_CARBONS.has(symbol);
    if (stem === symbol || /[+-]/.test(label) || isMeant) return symbol;
  }
  if (/^(CL|BR)[A-Z]$/.test(stem) && !isAminoAcid) return asElement(stem.slice(0, 2));
  if (/^[BKI]$/.test(symbol)) return symbol;
  // A word, such as "site" or "opls", is no atom's name.
  const isWord = stem.length > 4 || (stem.length > 2 && stem !== stem.toUpperCase());
  return isWord ? undefined : /^[HCNOPSF]/.exec(stem.toUpperCase())?.[0];
}

/** The element that the labels may mean and the mass allows, or else the one that has just this mass. */
function byMass(mass: number, labels: readonly string[], kind: ResidueKind): string | undefined {
  // Martini's beads weigh 36, 45, 54 or 72, so SC1 at 45 is no scandium: a round mass needs a likely label.
  const spelled = (label: string): (string | undefined)[] =>
    Number.isInteger(mass) ? [] : [2, 1].map((end) => asElement(lettersOf(label).slice(0, end)));
  const candidates = labels
    .flatMap((label) => [byLabel(label, kind), ...spelled(label)])
    .filter((symbol) => symbol !== undefined);
  const excess = (symbol: string): number => mass - (atomicWeight(symbol) ?? NaN);
  // A united atom carries up to four hydrogens, and repartitioning moves up to 3 amu from an atom to each of its own.
  const isShifted = (symbol: string): boolean =>
    symbol === "H"
      ? mass >= 1 && mass < 4.1
      : /^[CNOS]$/.test(symbol) && excess(symbol) > -6.2 && excess(symbol) < 4.2 && mass !== 36;
  return (
    candidates.find((symbol) => Math.abs(excess(symbol)) < Math.min(0.6, 0.05 * mass)) ??
    candidates.find(isShifted) ??
    elementOfWeight(mass)
  );
}
