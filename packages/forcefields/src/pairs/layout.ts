import { bytesOf, shuffle, Triple, type Pointer, type Real, type Value } from "@rb/simd";

/**
 * A group's record: its slots, the axes of some of them, and a sphere around it, unless its one site serves as that.
 *
 * Each is four numbers. A site is x, y, z and the offset of its class in the table of parameters. In single precision the
 * three are whole multiples of a unit length, modulo 2³². Their differences are exact, and wrap to the right value for any
 * two sites in reach of each other, so a large box, or one far from the origin, is as accurate as a small one. Axes are
 * floating-point vectors in that unit, so that all products of vectors scale alike. A sphere is always in fixed point, and
 * its fourth number is its radius.
 */
export interface Layout {
  readonly real: Real;
  readonly size: number;
  /** The slots that have an axis. */
  readonly axes: readonly number[];
  /** In bytes. */
  readonly sphere: number;
  readonly stride: number;
}

export function recordLayout(real: Real, size: number, axes: readonly number[]): Layout {
  const end = 4 * bytesOf(real) * (size + axes.length);
  const sphere = size === 1 && real === "f32" ? 0 : end;
  return { real, size, axes, sphere, stride: Math.max(end, sphere + 16) };
}

/** Where a slot's axis is in the record, counted like the slots. */
export function axisPlace({ size, axes }: Layout, slot: number): number {
  return size + axes.indexOf(slot);
}

/** A slot or an axis within a record of positions or of forces. */
export function placeIn({ real }: Layout, record: Pointer<"i32">, place: number): Pointer<Real> {
  return record.as(real).at(4 * place);
}

export function classIn(layout: Layout, record: Pointer<"i32">, slot: number): Pointer<"i32"> {
  return placeIn(layout, record, slot).at(3).as("i32");
}

/** Positions as records hold them. */
export type Position = Triple<"i32" | "f64">;

export function positionsIn(layout: Layout, records: readonly Pointer<"i32">[], slot: number): Position {
  const type = layout.real === "f32" ? "i32" : "f64";
  return Triple.gather(records.map((record) => placeIn(layout, record, slot).as(type)));
}

export function separation(real: Real, a: Position, b: Position): Triple {
  return a.sub(b).map((part) => part.to(real));
}

/** Adding 1.5 × 2²⁰ to a fraction of the period of 2³² units leaves its first 32 binary places in the low word. */
export function toFixedPoint(point: Value<"f64">, unit: Value<"f64">): Value<"i32"> {
  const periods = point.mul(unit.inverse(2 ** -32));
  const fraction = periods.sub(periods.round()).add(1.5 * 2 ** 20);
  return shuffle([fraction.bitsAs("i32")], [0, 2, 4]);
}
