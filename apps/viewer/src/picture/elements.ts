import { colour, type Colour } from "./colours.js";

export interface Element {
  /** In nm. Zero for the ions and noble gases, to which no bond is guessed. */
  readonly covalentRadius: number;
  /** Of its ball, in nm. */
  readonly radius: number;
  readonly colour: Colour;
}

/** Covalent radii from Cordero et al., Dalton Trans. 2832 (2008). */
const TABLE: Readonly<Record<string, readonly [covalent: number, ball: number, colour: number] | undefined>> = {
  H: [0.031, 0.039, 0xf1f3f6],
  B: [0.084, 0.052, 0xf0b0a8],
  C: [0.076, 0.052, 0x737b87],
  N: [0.071, 0.053, 0x4a72e8],
  O: [0.066, 0.061, 0xe5484d],
  F: [0.057, 0.05, 0x8fd460],
  Si: [0.111, 0.068, 0xd8b98c],
  P: [0.107, 0.066, 0xf08a24],
  S: [0.105, 0.066, 0xe8c832],
  Cl: [0.102, 0.08, 0x3fb950],
  Br: [0.12, 0.085, 0xa5442f],
  I: [0.139, 0.092, 0x8e44ad],
  Na: [0, 0.09, 0x9a6ae0],
  K: [0, 0.11, 0x8250c8],
  Ar: [0, 0.14, 0x5cc4dc],
};

const OTHER = [0, 0.1, 0xc58fb0] as const;

/** Nothing for `X`, which stands for no element. */
export function describeElement(symbol: string): Element | undefined {
  if (symbol === "X") return undefined;
  const [covalentRadius, radius, hex] = TABLE[symbol] ?? OTHER;
  return { covalentRadius, radius, colour: colour(hex) };
}
