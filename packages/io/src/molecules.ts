import { DisjointSets, minimumImage, type AtomLabels, type Frame } from "@rb/core";
import { norm, subtract, vectorAt } from "@rb/math";
import { elementsOf } from "./elements.js";
import { numberDistinct, numberRuns } from "./fields.js";
import { NO_RESIDUE } from "./names.js";
import type { ReadContext } from "./read-context.js";

/** In nm. Bonds between C, N, O, P, S and Si are shorter, and no two such atoms of different molecules come as close. */
const LONGEST_BOND = 0.19;
/** Neighbours whose distances are within this ratio are bound alike. Even in solid iodine a bond is shorter by more. */
const SAME_SHELL = 1.2;
/** The atoms on each side of a boundary that are searched for a bond across it. A lipid has about 140. */
const MOST_SEARCHED = 200;

type Grouping = Pick<AtomLabels, "residueIndex" | "moleculeIndex">;
/** Atoms from the first up to the second. */
type Span = readonly [number, number];

/**
 * The molecules of LAMMPS's ids. An atom with the id 0 belongs to none, and so stands alone. But some programs count
 * from 0, which shows in that the file starts with molecules 0, 1 and 2, all alike.
 */
export function moleculesOfIds(ids: Int32Array, types: readonly string[]): Int32Array | undefined {
  const size = ids.findIndex((id) => id !== 0);
  if (size < 0) return undefined;
  const countsFromZero =
    ids.length >= 3 * size &&
    ids.every((id, atom) =>
      atom < 3 * size ? id === Math.floor(atom / size) && types[atom] === types[atom % size] : id > 2,
    );
  return numberDistinct(Array.from(ids, (id, atom) => (id === 0 && !countsFromZero ? `atom ${atom}` : String(id))));
}

/** Where molecules have residues of several names but no numbers, a new name or an atom's name again starts the next. */
export function residuesWithin(molecules: Int32Array, { names, residueNames }: AtomLabels): Grouping {
  const isInside = (atom: number): boolean => molecules[atom] === molecules[atom - 1];
  if (!residueNames?.some((name, atom) => isInside(atom) && name !== residueNames[atom - 1])) {
    return { residueIndex: molecules };
  }
  const runs = numberRuns(residueNames.map((name, atom) => `${molecules[atom]} ${name}`));
  const seen = new Set<string>();
  let residue = -1;
  const residueIndex = runs.map((run, atom) => {
    if (run !== runs[atom - 1] || seen.has(names[atom])) {
      residue++;
      seen.clear();
    }
    seen.add(names[atom]);
    return residue;
  });
  return { residueIndex, moleculeIndex: molecules };
}

/**
 * A function that gives each frame of a file its residues and molecules, as far as the file's numbers fail to.
 * It decides on the first frame, and again only if the atoms change.
 */
export function createMoleculeFinder(context: ReadContext, numbersResidues: boolean): (frame: Frame) => Frame {
  let before: { labels: AtomLabels; found: Grouping } | undefined;
  return (frame) => {
    const { labels } = frame;
    if (!labels) return frame;
    if (!before || !areAlike(before.labels, labels)) {
      before = {
        labels: { ...labels, residueIndex: labels.residueIndex?.slice() },
        found: findMolecules(frame, labels, context, numbersResidues),
      };
    }
    const { residueIndex, moleculeIndex } = before.found;
    if (!residueIndex && !moleculeIndex) return frame;
    const found = {
      ...(residueIndex && { residueIndex: residueIndex.slice() }),
      ...(moleculeIndex && { moleculeIndex: moleculeIndex.slice() }),
    };
    return { ...frame, labels: { ...labels, ...found } };
  };
}

function areAlike(a: AtomLabels, b: AtomLabels): boolean {
  const areEqual = (x: ArrayLike<unknown> = [], y: ArrayLike<unknown> = []): boolean => {
    for (let i = 0; i < x.length; i++) if (x[i] !== y[i]) return false;
    return x.length === y.length;
  };
  return (
    areEqual(a.names, b.names) &&
    areEqual(a.residueIndex, b.residueIndex) &&
    areEqual(a.bonded?.bonds?.atoms, b.bonded?.bonds?.atoms)
  );
}

/** Only what differs from the file's own. */
function findMolecules(frame: Frame, labels: AtomLabels, context: ReadContext, numbersResidues: boolean): Grouping {
  if (labels.bodies?.some((centre) => centre >= 0)) return {};
  const bonds = labels.bonded?.bonds?.atoms;
  if (bonds?.length) return joinByBonds(labels, bonds);
  if (labels.moleculeIndex) return {};
  // Without bonds, only distances in real units can overrule the numbers.
  if (!numbersResidues || context.reduced || !labels.residueIndex) return {};
  const given = runsOf(labels.residueIndex);
  if (given.length !== labels.residueIndex[labels.names.length - 1] + 1) return {};
  const spans = splitRepeats(frame, labels, given, context.isOurs);
  if (spans.length === 1 && isLooseMatter(frame, labels))
    return { moleculeIndex: Int32Array.from(labels.names.keys()) };
  const numbered = (parts: readonly Span[], numbers = [...parts.keys()]): Int32Array => {
    const index = new Int32Array(labels.names.length);
    parts.forEach(([first, end], k) => index.fill(numbers[k], first, end));
    return index;
  };
  let count = -1;
  const mayJoin = !context.isOurs || context.hasJoinedResidues;
  const molecules = spans.map((span, k) =>
    mayJoin && k > 0 && areLinked(frame, labels, spans[k - 1], span) ? count : ++count,
  );
  return {
    ...(spans.length > given.length && { residueIndex: numbered(spans) }),
    ...(count + 1 < spans.length && { moleculeIndex: numbered(spans, molecules) }),
  };
}

function runsOf(index: Int32Array): Span[] {
  const starts = [...index.keys()].filter((atom) => atom === 0 || index[atom] !== index[atom - 1]);
  return starts.map((first, k) => [first, starts.at(k + 1) ?? index.length]);
}

/** Bonded atoms are one molecule, and so are those that the file numbers alike, unless it gives one number to all. */
function joinByBonds({ names, residueIndex, moleculeIndex }: AtomLabels, bonds: Int32Array): Grouping {
  const given = moleculeIndex ?? residueIndex;
  const joined = new DisjointSets(names.length);
  for (let k = 0; k < bonds.length; k += 2) joined.join(bonds[k], bonds[k + 1]);
  const isAllOne = given?.every((number) => number === 0);
  const lastOf = new Map<number, number>();
  for (const [atom, number] of isAllOne ? [] : (given?.entries() ?? [])) {
    joined.join(atom, lastOf.get(number) ?? atom);
    lastOf.set(number, atom);
  }
  const found = numberDistinct(names.map((_, atom) => String(joined.root(atom))));
  if (found.every((molecule, atom) => molecule === given?.[atom])) return {};
  return isAllOne && !moleculeIndex ? { residueIndex: found } : { moleculeIndex: found };
}

/**
 * Splits each residue that is the same unbonded molecule over and over, as happens where a writer's numbers stick at
 * 9999, turn to stars or are all alike. Several residues of one name and size show that the numbers are sound.
 */
function splitRepeats(frame: Frame, labels: AtomLabels, spans: readonly Span[], isOurs: boolean): Span[] {
  const { names, residueNames } = labels;
  const nameOf = (atom: number): string => residueNames?.[atom] ?? NO_RESIDUE;
  const counts = new Map<string, number>();
  const keyOf = (first: number, size: number): string => `${nameOf(first)} ${size}`;
  for (const [first, end] of spans)
    counts.set(keyOf(first, end - first), (counts.get(keyOf(first, end - first)) ?? 0) + 1);
  return spans.flatMap((span): Span[] => {
    const [first, end] = span;
    const isSound = counts.get(keyOf(first, end - first)) !== 1 || (isOurs && nameOf(first) !== NO_RESIDUE);
    const size = isSound ? undefined : periodOf(names, span);
    if (size === undefined) return [span];
    const part = names.slice(first, first + size);
    const elements = elementsOf({ names: part });
    const heavy = (start: number): number[] =>
      elements.flatMap((element, k) => (element === "H" || element === "X" ? [] : [start + k]));
    const isMolecule =
      counts.has(keyOf(first, size)) ||
      (size === 1
        ? part[0].toUpperCase() === nameOf(first).toUpperCase() || /^(He|Ne|Ar|Kr|Xe)$/.test(elements[0])
        : heavy(first).length > 0 && !isFormulaUnit(frame, heavy(first), span, size));
    if (!isMolecule || touch(frame, heavy(first), heavy(first + size))) return [span];
    return Array.from({ length: (end - first) / size }, (_, k) => [first + k * size, first + (k + 1) * size]);
  });
}

/** Whether the first atom of a span's repeat is as near to other repeats as to its own, as in rock salt or quartz. */
function isFormulaUnit(frame: Frame, [atom, ...own]: readonly number[], [first, end]: Span, size: number): boolean {
  if (own.length === 0) return false;
  const nearest = own.reduce((least, other) => Math.min(least, distance(frame, atom, other)), Infinity);
  for (let shift = size; first + shift < end; shift += size) {
    if (own.some((other) => distance(frame, atom, other + shift) < SAME_SHELL * nearest)) return true;
  }
  return false;
}

/**
 * Whether a periodic frame is a metal, a salt or a mixture of noble gases that its writer put into one placeholder
 * residue. A real molecule of that name has an element that bonds.
 */
function isLooseMatter({ box }: Frame, labels: AtomLabels): boolean {
  if (!box || labels.residueNames?.[0] !== NO_RESIDUE) return false;
  const elements = elementsOf(labels);
  return (
    elements.every((element) => !/^[HBCNPSX]$/.test(element)) &&
    elements.some((element) => !/^(O|F|Cl|Br|I)$/.test(element))
  );
}

/** The length of the shortest list of names of which the span is two or more copies. */
function periodOf(names: readonly string[], [first, end]: Span): number | undefined {
  for (let size = 1; size <= Math.min((end - first) / 2, MOST_SEARCHED); size++) {
    if ((end - first) % size !== 0) continue;
    let atom = first + size;
    while (atom < end && names[atom] === names[atom - size]) atom++;
    if (atom === end) return size;
  }
  return undefined;
}

/** Whether a bond to carbon or phosphorus joins two residues, as in a peptide, a nucleic acid or a polymer. */
function areLinked(frame: Frame, { names }: AtomLabels, before: Span, after: Span): boolean {
  const among = (first: number, end: number, pattern: RegExp): number[] => {
    const found: number[] = [];
    for (let atom = first; atom < end; atom++) if (pattern.test(names[atom])) found.push(atom);
    return found;
  };
  const last = (pattern: RegExp): number[] => among(Math.max(before[0], before[1] - MOST_SEARCHED), before[1], pattern);
  const next = (pattern: RegExp): number[] => among(after[0], Math.min(after[1], after[0] + MOST_SEARCHED), pattern);
  return touch(frame, last(/^[CP]/), next(/^[CNOPS]/)) || touch(frame, last(/^[NOS]/), next(/^[CP]/));
}

function touch(frame: Frame, some: readonly number[], others: readonly number[]): boolean {
  return some.some((a) => others.some((b) => distance(frame, a, b) < LONGEST_BOND));
}

function distance({ positions, box }: Frame, a: number, b: number): number {
  return norm(minimumImage(box, subtract(vectorAt(positions, a), vectorAt(positions, b))));
}
