import type { Vec3 } from "@rb/math";

/** Linear RGB. All of these stand out on both the light and the dark background. */
export type Colour = Readonly<Vec3>;

export function colour(hex: number): Colour {
  const linear = (shift: number): number => (((hex >> shift) & 255) / 255) ** 2.2;
  return [linear(16), linear(8), linear(0)];
}

export const SELECTED = colour(0xffd21f);
export const GUIDE = colour(0x8793a3);
export const PALE = colour(0xdfe5ec);
export const TRAIL = colour(0xf08a24);
export const HYDROGEN_BOND = colour(0x3fa9e8);
export const AXES = [0xe5484d, 0x30a46c, 0x3e7bfa].map(colour);

const KINDS = [0x4a90d9, 0xf0a040, 0x3fb28a, 0xd77fb0, 0x8f7fe0, 0x5cc4dc].map(colour);

/** Tells apart things that have no colour of their own. */
export function nthColour(index: number): Colour {
  return KINDS[index % KINDS.length];
}

const DIRECTIONS = [0xf2a03d, 0xd9577e, 0x3d8fe0].map(colour);

/** The same for a unit vector and its opposite, so that aligned rods share a colour. */
export function colourOfDirection([x, y, z]: Readonly<Vec3>): Colour {
  const mix = (k: number): number => x * x * DIRECTIONS[0][k] + y * y * DIRECTIONS[1][k] + z * z * DIRECTIONS[2][k];
  return [mix(0), mix(1), mix(2)];
}
