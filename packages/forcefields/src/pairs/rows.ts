import { gather, Pointer, range, type Code, type Mask } from "@rb/simd";
import { ALL_EXCLUDED, maskBit } from "../neighbours/exclusions.js";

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

/** For rows that may have masks. Those are short and not padded, so the lanes past the end repeat the last entry. */
export function eachMaskedVector(
  code: Code,
  row: Row,
  lanes: number,
  isMasked: Mask,
  body: (neighbours: Neighbours) => void,
): void {
  const stride = isMasked.count().add(1).mul(4);
  const steps = code.constant("i32", range(lanes)).mul(stride);
  code.for(0, row.end.address.sub(row.start.address), stride.mul(lanes), (done) => {
    const first = row.start.bytesOn(done);
    const last = row.end.address.sub(first.address).sub(stride);
    const entries = range(lanes).map((lane) => first.bytesOn(last.min(stride.mul(lane))));
    const given = gather(
      entries.map((entry) => entry.bytesOn(stride.sub(4))),
      1,
    )[0];
    const masks = steps.le(last).select(given.where(isMasked), ALL_EXCLUDED);
    const records = entries.map((entry) => new Pointer("i32", entry.load()));
    body({ records, isLive: (a, b) => masks.and(maskBit(a, b)).eq(0) });
  });
}
