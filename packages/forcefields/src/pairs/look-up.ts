import { vectorConstant, type Arena } from "@rb/simd";
import type { Format } from "./format.js";
import type { Interactions } from "./interactions.js";
import { binnedPieces, PIECE_LENGTH, splineBins } from "./spline.js";
import { compactionTable, range, set } from "./wat.js";

/** What kernels look up, by address. */
export interface Tables {
  readonly compaction: number;
  readonly table: number;
  readonly classCount: number;
  /** By the index of their part. */
  readonly splines: Readonly<Record<number, ReturnType<typeof splineBins> & { readonly address: number }>>;
}

export function storeTables(arena: Arena, format: Format, { table, emptyClass, parts }: Interactions): Tables {
  const swizzles = compactionTable();
  const compaction = arena.allocate(Uint8Array, swizzles.length);
  compaction.set(swizzles);
  const store = (values: ArrayLike<number>): number => {
    const { length } = values;
    const stored = format.bytes === 4 ? arena.allocate(Float32Array, length) : arena.allocate(Float64Array, length);
    stored.set(values);
    return stored.byteOffset;
  };
  const splines = Object.fromEntries(
    parts.flatMap(({ part }, p) =>
      part.table ? [[p, { ...splineBins(part.table), address: store(binnedPieces(part.table)) }] as const] : [],
    ),
  );
  return { compaction: compaction.byteOffset, table: store(table), classCount: emptyClass + 1, splines };
}

/** A column of the table of parameters, for site a of group i with site b of each neighbour. */
export function lookUpColumn(format: Format, { table }: Tables, a: number, b: number, column: number): string {
  const entry = (lane: number): string =>
    `(i32.add %table${a} (i32.load offset=${(4 * b + 3) * format.bytes} %j${lane}))`;
  return loadLanes(format, table + column * format.bytes, entry);
}

/** Statements that find each lane's bin from its squared distance, and then the numbers of that bin's piece. */
export function lookUpPiece(
  format: Format,
  tables: Tables,
  part: number,
  r2: string,
): { code: string; piece: string[] } {
  const { type, bytes } = format;
  const { start, width, count, address } = tables.splines[part];
  const constant = (value: number): string => `(${vectorConstant(type, value)})`;
  const place = `(${type}.mul (${type}.sub (${type}.sqrt ${r2}) ${constant(start)}) ${constant(1 / width)})`;
  // The conversion saturates and takes NaN to 0, so no distance leads outside the table.
  const whole = `(i32x4.trunc_sat_${type}_s${type === "f64x2" ? "_zero" : ""} ${place})`;
  const bin = `(i32x4.min_s (i32x4.max_s ${whole} (i32x4.splat #0)) (i32x4.splat #${count - 1}))`;
  const entry = (lane: number): string => `(i32x4.extract_lane ${lane} %bins${part})`;
  return {
    code: set(`bins${part}`, `(i32x4.mul ${bin} (i32x4.splat #${PIECE_LENGTH * bytes}))`),
    piece: range(PIECE_LENGTH).map((k) => loadLanes(format, address + k * bytes, entry)),
  };
}

function loadLanes({ bytes, lanes }: Format, offset: number, address: (lane: number) => string): string {
  return range(lanes - 1).reduce(
    (vector, k) => `(v128.load${8 * bytes}_lane offset=${offset} ${k + 1} ${address(k + 1)} ${vector})`,
    `(v128.load${8 * bytes}_zero offset=${offset} ${address(0)})`,
  );
}
