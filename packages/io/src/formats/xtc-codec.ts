import { bitsAt, BitWriter, lowByteFirst, paddedView, readTriple } from "./xtc-bits.js";

// XTC rounds coordinates to integers, and stores the atoms in groups. A group has one atom in full, within the bounds
// of the frame; then a flag; if that is set, 5 bits with the number of near atoms (else as in the last group) and a
// change in their width; then the near atoms, each as a small step from the one before. The atom in full is the
// second of its group, so that in water both hydrogens are one bond from the atom they are counted from.

const NARROWEST = 9;

/** The range of each component of a step that takes NARROWEST + i bits in all. About 2^(bits/3), but fixed by the format. */
const STEP_RANGES = [
  8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256, 322, 406, 512, 645, 812, 1024, 1290, 1625, 2048,
  2580, 3250, 4096, 5060, 6501, 8192, 10321, 13003, 16384, 20642, 26007, 32768, 41285, 52015, 65536, 82570, 104031,
  131072, 165140, 208063, 262144, 330280, 416127, 524287, 660561, 832255, 1048576, 1321122, 1664510, 2097152, 2642245,
  3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216,
];

const MOST_NEAR_ATOMS = 8;

export interface Packed {
  readonly low: readonly number[];
  readonly high: readonly number[];
  /** The bits of a step in the first group. */
  readonly stepBits: number;
  readonly bytes: Uint8Array;
}

/** An atom in full is a triple of `total` bits, unless a range exceeds 24 bits: then `total` is 0, and each has its own. */
function fullLayout(
  low: readonly number[],
  high: readonly number[],
): { sizes: number[]; each: number[]; total: number } {
  const sizes = high.map((value, k) => value - low[k] + 1);
  const product = sizes.reduce((all, size) => all * BigInt(size), 1n);
  const total = sizes.some((size) => size > 0xffffff) ? 0 : product.toString(2).length;
  return { sizes, each: sizes.map((size) => 32 - Math.clz32(size)), total };
}

/** The coordinates divided by `precision`, or nothing if the bits do not add up to so many atoms. */
export function unpack(
  { low, high, stepBits, bytes }: Packed,
  atoms: number,
  precision: number,
): Float64Array | undefined {
  // No atom takes under two bits.
  if (atoms > 4 * bytes.length || low.some((value, k) => value > high[k])) return undefined;
  const { sizes, each, total } = fullLayout(low, high);
  const view = paddedView(bytes);
  const end = 8 * bytes.length;
  const out = new Float64Array(3 * atoms);
  const triple = new Int32Array(3);
  let bit = 0;
  for (let at = 0, near = 0, width = stepBits; at < out.length;) {
    if (bit >= end) return undefined;
    if (total > 0) {
      readTriple(triple, view, bit, total, sizes[1], sizes[2]);
      bit += total;
    } else for (let k = 0; k < 3; bit += each[k++]) triple[k] = wideBitsAt(view, bit, each[k]);
    if (triple[0] >>> 0 >= sizes[0]) return undefined;
    let x = (triple[0] + low[0]) | 0;
    let y = (triple[1] + low[1]) | 0;
    let z = (triple[2] + low[2]) | 0;
    let change = 0;
    const code = bitsAt(view, bit++, 6) - 32;
    if (code >= 0) {
      bit += 5;
      near = (code / 3) | 0;
      change = code - 3 * near - 1;
    }
    const full = near > 0 ? at + 3 : at;
    const next = at + 3 * near + 3;
    if (next > out.length) return undefined;
    out[full] = x / precision;
    out[full + 1] = y / precision;
    out[full + 2] = z / precision;
    if (near > 0) {
      if (width < NARROWEST || width >= NARROWEST + STEP_RANGES.length) return undefined;
      const range = STEP_RANGES[width - NARROWEST];
      const half = range >> 1;
      const inverse = 1 / range;
      for (; at < next; at += at + 3 === full ? 6 : 3, bit += width) {
        if (width <= 24) {
          // The usual case, without a division. The added half keeps each quotient clear of round-off.
          const value = lowByteFirst(view, bit, width);
          const xy = ((value + 0.5) * inverse) | 0;
          const stepX = ((xy + 0.5) * inverse) | 0;
          x = (x + stepX - half) | 0;
          y = (y + xy - Math.imul(stepX, range) - half) | 0;
          z = (z + value - Math.imul(xy, range) - half) | 0;
        } else {
          readTriple(triple, view, bit, width, range, range);
          x = (x + triple[0] - half) | 0;
          y = (y + triple[1] - half) | 0;
          z = (z + triple[2] - half) | 0;
        }
        out[at] = x / precision;
        out[at + 1] = y / precision;
        out[at + 2] = z / precision;
      }
    }
    at = next;
    width += change;
  }
  return Math.ceil(bit / 8) === bytes.length ? out : undefined;
}

/** From 1 to 32 bits. */
function wideBitsAt(view: DataView, at: number, count: number): number {
  return count > 16
    ? (bitsAt(view, at, 16) << (count - 16)) | bitsAt(view, at + 16, count - 16)
    : bitsAt(view, at, count);
}

/** Uses one width of step throughout the frame, which the format allows. */
export function pack(grid: Int32Array): Packed {
  const atoms = grid.length / 3;
  const low = [grid[0], grid[1], grid[2]];
  const high = [...low];
  for (let i = 0; i < grid.length; i++) {
    low[i % 3] = Math.min(low[i % 3], grid[i]);
    high[i % 3] = Math.max(high[i % 3], grid[i]);
  }
  const { sizes, each, total } = fullLayout(low, high);
  const fullBits = total || each[0] + each[1] + each[2];
  const stepBits = cheapestWidth(grid, fullBits);
  const range = STEP_RANGES[stepBits - NARROWEST];
  const half = range >> 1;
  const stream = new BitWriter(atoms * Math.max(fullBits + 6, stepBits));
  /** The atom from which a member of the group that starts at `first` is counted. */
  const anchor = (first: number, i: number): number => (i === first ? i + 1 : i === first + 2 ? first : i - 1);

  for (let first = 0, nearBefore = -1; first < atoms;) {
    let near = first + 1 < atoms && distance(grid, first, first + 1) < half ? 1 : 0;
    for (let i = first + 2; near > 0 && near < MOST_NEAR_ATOMS && i < atoms; i++, near++) {
      if (distance(grid, i, anchor(first, i)) >= half) break;
    }
    const full = 3 * (near > 0 ? first + 1 : first);
    if (total > 0) {
      stream.triple(total, grid[full] - low[0], grid[full + 1] - low[1], grid[full + 2] - low[2], sizes[1], sizes[2]);
    } else for (let k = 0; k < 3; k++) stream.bits(each[k], grid[full + k] - low[k]);
    stream.bits(1, near === nearBefore ? 0 : 1);
    if (near !== nearBefore) stream.bits(5, 3 * near + 1);
    for (let i = first; near > 0 && i <= first + near; i += i === first ? 2 : 1) {
      const to = 3 * i;
      const from = 3 * anchor(first, i);
      const x = grid[to] - grid[from] + half;
      const y = grid[to + 1] - grid[from + 1] + half;
      stream.triple(stepBits, x, y, grid[to + 2] - grid[from + 2] + half, range, range);
    }
    nearBefore = near;
    first += near + 1;
  }
  return { low, high, stepBits, bytes: stream.bytes };
}

/** The largest difference along an axis. */
function distance(grid: Int32Array, i: number, j: number): number {
  const x = Math.abs(grid[3 * i] - grid[3 * j]);
  return Math.max(x, Math.abs(grid[3 * i + 1] - grid[3 * j + 1]), Math.abs(grid[3 * i + 2] - grid[3 * j + 2]));
}

/** The width of step that saves most bits, estimated from each atom's distance to the two before it. */
function cheapestWidth(grid: Int32Array, fullBits: number): number {
  const widths = Math.min(Math.max(fullBits - NARROWEST, 1), 40);
  const needing = new Int32Array(widths + 1);
  for (let i = 2; 3 * i < grid.length; i++) {
    const reach = Math.min(distance(grid, i, i - 1), distance(grid, i, i - 2));
    let k = 0;
    while (k < widths && reach >= STEP_RANGES[k] >> 1) k++;
    needing[k]++;
  }
  let [best, mostSaved] = [NARROWEST, 0];
  for (let k = 0, fitting = 0; k < widths; k++) {
    fitting += needing[k];
    // An atom that does not fit also costs a flag, and often two counts.
    const saved = fitting * (fullBits + 6 - (NARROWEST + k));
    if (saved > mostSaved) [best, mostSaved] = [NARROWEST + k, saved];
  }
  return best;
}
