import { moleculeKeys, type Frame, type System } from "@rb/core";
import { elementsOf } from "@rb/io";
import { norm, subtract } from "@rb/math";
import { boundsOf, guessBonds, Pieces } from "./bonds.js";
import { nthColour, type Colour } from "./colours.js";
import { describeElement, type Element } from "./elements.js";
import { HydrogenBonds } from "./hydrogen-bonds.js";

/** How the atoms of every frame are drawn. */
export interface AtomStyles {
  /** Zero for an atom that is not drawn. */
  readonly radii: readonly number[];
  readonly colours: readonly Colour[];
  /** Pairs of atoms, one after the other. */
  readonly bonds: readonly number[];
  readonly hydrogenBonds?: HydrogenBonds;
  readonly pieces: Pieces;
  /** What a click on each atom selects. */
  readonly owners: ArrayLike<number>;
}

/** What a simulation knows beyond its frames. */
export interface Known {
  readonly system: System;
  /** The bonds that each model lists, by its name. */
  readonly bondsOf: (model: string) => readonly (readonly number[])[] | undefined;
}

/** An atom is drawn as its element if it has one, else by its σ, and else by how crowded the frame is. */
export function stylesOf(frame: Frame, hasElements: boolean, known?: Known): AtomStyles {
  const count = frame.positions.length / 3;
  const { labels = { names: new Array<string>(count).fill("X") } } = frame;
  const symbols = elementsOf(labels);
  const table = new Map([...new Set(symbols)].map((symbol) => [symbol, describeElement(symbol)]));
  const elements = symbols.map((symbol) => (hasElements ? table.get(symbol) : undefined));
  const sites = known && [...known.system.molecules.type].flatMap((t) => known.system.moleculeTypes[t].sites);
  const keys = moleculeKeys(labels);
  const groupOf = (atom: number): number => keys?.[atom] ?? atom;

  const sizes = elements.map((element, atom) => {
    const shape = labels.shapes?.subarray(3 * atom, 3 * atom + 3) ?? [0];
    return Math.min(...shape) || (element?.radius ?? (sites?.[atom].dipole ? 0.34 : 0.42) * (sites?.[atom].sigma ?? 0));
  });
  // Beside atoms of a known size, the others are virtual sites.
  const sized = new Set(sizes.flatMap((size, atom) => (size > 0 ? [groupOf(atom)] : [])));
  const fallback = 0.25 * spacingOf(frame);
  const isVirtual = (atom: number): boolean => sized.has(groupOf(atom)) && !(labels.masses?.[atom] ?? 0);
  const smallest = sizes.reduce((least, size) => (size > 0 ? Math.min(least, size) : least), fallback);
  const radii = sizes.map((size, atom) => size || (isVirtual(atom) ? 0 : smallest));

  const kinds = new Map([...new Set(labels.names)].map((name, index) => [name, nthColour(index)]));
  const colours = elements.map((element, atom) => element?.colour ?? kinds.get(labels.names[atom]) ?? nthColour(0));

  const bonds = known ? modelBonds(known, frame, elements) : fileBonds(frame, elements);
  const links = [...bonds];
  const last = new Map<number, number>();
  for (let atom = 0; atom < count; atom++) {
    links.push(last.get(groupOf(atom)) ?? atom, atom);
    last.set(groupOf(atom), atom);
  }
  const owners = known?.system.sites.body ?? Int32Array.from(radii.keys());
  const hydrogenBonds = hasElements ? HydrogenBonds.among(symbols, bonds) : undefined;
  return { radii, colours, bonds, hydrogenBonds, pieces: new Pieces(count, links), owners };
}

function fileBonds(frame: Frame, elements: readonly (Element | undefined)[]): number[] {
  const listed = frame.labels?.bonded?.bonds?.atoms;
  if (listed?.length) return [...listed];
  const radii = elements.map((element) => element?.covalentRadius ?? 0);
  return guessBonds(frame, radii);
}

/** Those that a model lists, or else those that its first molecule seems to have. */
function modelBonds({ system, bondsOf }: Known, frame: Frame, elements: readonly (Element | undefined)[]): number[] {
  const { type, firstSite } = system.molecules;
  const byType = system.moleculeTypes.map(({ name }, t) => {
    const [first, end] = firstSite.subarray(type.indexOf(t));
    const alone = { positions: frame.positions.subarray(3 * first, 3 * end), box: null };
    return bondsOf(name)?.flat() ?? fileBonds(alone, elements.slice(first, end));
  });
  return [...type].flatMap((t, molecule) => byType[t].map((site) => firstSite[molecule] + site));
}

function spacingOf({ positions, box, dimensions = 3 }: Frame): number {
  const [low, high] = boundsOf(positions);
  const span = box ? Math.min(...box.widths.slice(0, dimensions)) : norm(subtract(high, low)) / 2;
  const count = positions.length / 3;
  return (box && dimensions === 3 ? Math.cbrt(box.volume / count) : span / count ** (1 / dimensions)) || 1;
}
