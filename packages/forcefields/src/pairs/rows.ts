import { gather, Pointer, range, type Code, type Mask } from "@rb/simd";
import { maskBit } from "../neighbours/exclusions.js";

/** The entries of one group's neighbours. */
export interface Row {
  readonly start: Pointer<"i32">;
  readonly end: Pointer<"i32">;
}

/** A neighbour in each lane. */
export interface Neighbours {
  readonly records: readonly Pointer<"i32">[];
  /** False in lanes past the row's end, and where slot a of group i is excluded from the neighbour's slot b. */
  readonly isLive: (a: number, b: number) => Mask;
}

/** Goes through a row, which is padded to whole vectors. */
export function eachVector(
  code: Code,
  { start, end }: Row,
  lanes: number,
  body: (neighbours: Neighbours, entries: Pointer<"i32">) => void,
): void {
  const laneBytes = code.constant("i32", range(lanes)).mul(4);
  code.walk(start, end, lanes, (entries) => {
    const records = range(lanes).map((lane) => new Pointer("i32", entries.at(lane).load()));
    const isLive = laneBytes.lt(end.address.sub(entries.address));
    body({ records, isLive: () => isLive }, entries);
  });
}

/** Masked rows are short and not padded, so the lanes past the end repeat the last entry, with all its pairs excluded. */
export function eachMaskedVector(code: Code, row: Row, lanes: number, body: (neighbours: Neighbours) => void): void {
  code.walk(row.start, row.end, 2 * lanes, (first) => {
    const last = row.end.address.sub(first.address).shiftRight(3).sub(1);
    const entries = range(lanes).map((lane) => first.at(last.min(lane).mul(2)));
    const maskPlaces = entries.map((entry) => entry.at(1));
    const masks = code.constant("i32", range(lanes)).le(last).select(gather(maskPlaces, 1)[0], -1);
    const records = entries.map((entry) => new Pointer("i32", entry.load()));
    body({ records, isLive: (a, b) => masks.and(maskBit(a, b)).eq(0) });
  });
}
