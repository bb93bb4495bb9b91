import type { Precision } from "@rb/core";
import type { VectorType } from "@rb/simd";
import { each, range, set, shuffle } from "./wat.js";

export const AXES = ["x", "y", "z"] as const;
const LOW_HALVES = [0, 1, 4, 5];
const HIGH_HALVES = [2, 3, 6, 7];

/**
 * How kernels hold a site's position and force: all that differs between the precisions. A site's record is x, y, z
 * and the offset of its class in the table of parameters.
 */
export interface Format {
  readonly type: VectorType;
  readonly lanes: number;
  /** Of one number. A site's record is four times as long. */
  readonly bytes: 4 | 8;
  /** Whether positions are whole multiples of a unit length, modulo 2³². */
  readonly isFixedPoint: boolean;
  /** Loads a site of the groups at `%j0`, `%j1`, ... into `%jx`, `%jy` and `%jz`, a group to each lane. */
  gather(offset: number): string;
  /** The difference of two coordinates, in floating point. */
  separation(a: string, b: string): string;
  /** Undoes `gather` for three vectors: statements, and then each lane's record as one or two vectors. */
  records(x: string, y: string, z: string): { code: string; lanes: string[][] };
  /** A vector as a list of `f64x2`. */
  widen(vector: string): string[];
}

/**
 * Differences of fixed-point positions are exact, and wrap to the right value for any two sites in reach of each
 * other. So single precision is as accurate in a large box, or far from the origin, as in a small one.
 */
export const MIXED: Format = {
  type: "f32x4",
  lanes: 4,
  bytes: 4,
  isFixedPoint: true,
  gather: (offset) => `
    ${each(range(4), (lane) => set(`record${lane}`, `(v128.load offset=${offset} %j${lane})`))}
    ${set("xy01", shuffle([0, 4, 1, 5], "%record0", "%record1"))}
    ${set("xy23", shuffle([0, 4, 1, 5], "%record2", "%record3"))}
    ${set("jx", shuffle(LOW_HALVES, "%xy01", "%xy23"))}
    ${set("jy", shuffle(HIGH_HALVES, "%xy01", "%xy23"))}
    ${set("jz", shuffle(LOW_HALVES, shuffle([2, 6, 3, 7], "%record0", "%record1"), shuffle([2, 6, 3, 7], "%record2", "%record3")))}`,
  separation: (a, b) => `(f32x4.convert_i32x4_s (i32x4.sub ${a} ${b}))`,
  records: (x, y, z) => ({
    code: `${set("xy01", shuffle([0, 4, 1, 5], x, y))} ${set("xy23", shuffle([2, 6, 3, 7], x, y))}`,
    lanes: range(4).map((lane) => {
      const pair = 2 * (lane % 2);
      return [shuffle([pair, pair + 1, 4 + lane, 4 + lane], lane < 2 ? "%xy01" : "%xy23", z)];
    }),
  }),
  widen: (vector) => [vector, shuffle(HIGH_HALVES, vector, vector)].map((half) => `(f64x2.promote_low_f32x4 ${half})`),
};

const DOUBLE: Format = {
  type: "f64x2",
  lanes: 2,
  bytes: 8,
  isFixedPoint: false,
  gather: (offset) => `
    ${each(range(2), (lane) => set(`record${lane}`, `(v128.load offset=${offset} %j${lane})`))}
    ${set("jx", shuffle(LOW_HALVES, "%record0", "%record1"))}
    ${set("jy", shuffle(HIGH_HALVES, "%record0", "%record1"))}
    ${set("jz", shuffle(LOW_HALVES, `(v128.load offset=${offset + 16} %j0)`, `(v128.load offset=${offset + 16} %j1)`))}`,
  separation: (a, b) => `(f64x2.sub ${a} ${b})`,
  records: (x, y, z) => ({
    code: "",
    lanes: [LOW_HALVES, HIGH_HALVES].map((halves) => [shuffle(halves, x, y), shuffle(halves, z, z)]),
  }),
  widen: (vector) => [vector],
};

export function formatOf(precision: Precision): Format {
  return precision === "mixed" ? MIXED : DOUBLE;
}

/**
 * A group's record: its slots, the axes of some of them, and its centre in fixed point, unless its one site serves as
 * that. Axes are floating-point vectors in the unit of the positions, so that all products of vectors scale alike.
 */
export interface Layout {
  readonly size: number;
  /** The slots that have an axis. */
  readonly axes: readonly number[];
  /** Of a slot or an axis. */
  readonly siteBytes: number;
  readonly centre: number;
  readonly stride: number;
}

export function recordLayout(format: Format, size: number, axes: readonly number[]): Layout {
  const siteBytes = 4 * format.bytes;
  const end = (size + axes.length) * siteBytes;
  const centre = size === 1 && format.isFixedPoint ? 0 : end;
  return { size, axes, siteBytes, centre, stride: Math.max(end, centre + 16) };
}

/** Where a slot's axis is in the record, counted like the slots. */
export function axisPlace({ size, axes }: Layout, slot: number): number {
  return size + axes.indexOf(slot);
}

/**
 * Two `f64x2`, (x, y) and (z, 0), as fixed-point lanes. `%perPeriod` holds 1/(2³² units). Adding 1.5 × 2²⁰ to a
 * fraction of the period leaves its first 32 binary places in the low word.
 */
export function toFixedPoint(xy: string, z: string): string {
  const fraction = (local: string): string =>
    `(f64x2.add (f64x2.sub %${local} (f64x2.nearest %${local})) (v128.const f64x2 ${1.5 * 2 ** 20} ${1.5 * 2 ** 20}))`;
  return `${set("periodsXY", `(f64x2.mul ${xy} %perPeriod)`)} ${set("periodsZ", `(f64x2.mul ${z} %perPeriod)`)}
    ${shuffle([0, 2, 4, 6], fraction("periodsXY"), fraction("periodsZ"))}`;
}

/** Sets `%perPeriod` from the `f64` parameter `unit`. */
export const SET_PER_PERIOD = set("perPeriod", `(f64x2.splat (f64.div (f64.const ${2 ** -32}) %unit))`);

/** The dot product of the vectors in the locals `ax`, `ay`, `az` and `bx`, `by`, `bz`. */
export function dot(type: VectorType, a: string, b: string): string {
  return AXES.map((k) => `(${type}.mul %${a}${k} %${b}${k})`).reduce((sum, term) => `(${type}.add ${sum} ${term})`);
}
