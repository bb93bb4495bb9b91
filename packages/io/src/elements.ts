import type { AtomLabels, Frame } from "@rb/core";
import { quote } from "./fields.js";
import type { WriteContext } from "./format.js";

const SYMBOLS = new Set(
  `X H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo
   Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb
   Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og`.split(
    /\s+/,
  ),
);

/** The chemical symbol that `text` spells in any letter case. "X" stands for no element. */
export function asElement(text: string): string | undefined {
  const symbol = text.slice(0, 1).toUpperCase() + text.slice(1).toLowerCase();
  return SYMBOLS.has(symbol) ? symbol : undefined;
}

/** Standard atomic weights of the elements that force fields mostly use. */
const WEIGHTS = {
  H: 1.008,
  C: 12.011,
  N: 14.007,
  O: 15.999,
  F: 18.998,
  Na: 22.99,
  P: 30.974,
  S: 32.06,
  Cl: 35.45,
  Ar: 39.948,
};

/** By its atomic number if the topology has one, and otherwise by its mass. CH2, at 14.027, is not nitrogen. */
export function elementOf(atomicNumber: number | undefined, mass: number): string | undefined {
  if (atomicNumber !== undefined && atomicNumber > 0) return [...SYMBOLS].at(atomicNumber);
  return Object.entries(WEIGHTS).find(([, weight]) => Math.abs(weight - mass) < 0.01)?.[0];
}

/** The symbols that the texts spell, if they all spell one. */
export function asElements(texts: readonly string[]): string[] | undefined {
  const symbols = texts.map(asElement);
  return symbols.every((symbol) => symbol !== undefined) ? symbols : undefined;
}

/** An element for each atom, for files that must have one. Without better knowledge CA is carbon, unless it is an ion. */
export function elementsOf({ names, elements, residueNames }: AtomLabels): readonly string[] {
  const letters = (text: string): string => /[a-z]+/i.exec(text)?.[0] ?? "";
  return names.map((name, i) => {
    if (elements) return asElement(elements[i]) ?? "X";
    const stem = letters(name);
    const whole = /^[A-Z][a-z]$/.test(stem) || stem === letters(residueNames?.[i] ?? "");
    return (whole ? asElement(stem) : undefined) ?? /^[HCNOPSF]/.exec(stem.toUpperCase())?.[0] ?? "X";
  });
}

/** The frame's labels, or placeholders if it came from a file without any. */
export function labelsOf(frame: Frame): AtomLabels {
  return frame.labels ?? { names: new Array<string>(frame.positions.length / 3).fill("X") };
}

/** A name that cannot break the layout of a text file: one field of plain characters. */
export function asField(name: string): string {
  return name.replace(/[^!-~]|["'#\\]/g, "_") || "_";
}

/** Names as fields of at most `width` characters. A name that is cut may come to mean another model, so we say so. */
export function asNarrowFields(names: readonly string[], width: number, context: WriteContext): string[] {
  return names.map((name) => {
    const field = asField(name).slice(0, width);
    if (name.length > width)
      context.warn(`The name ${quote(name)} is cut to "${field}".`, "To keep it whole, write xyz.");
    return field;
  });
}
