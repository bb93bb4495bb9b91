import { gather, Pointer, range, Triple, type Code, type Mask, type Value } from "@rb/simd";
import { placeIn, positionsIn, separation, toFixedPoint, type Layout, type Position } from "./layout.js";

/** Pruning is done in single precision, and must drop no pair that is in reach. */
const MARGIN = 1 + 1e-5;

/** The entries of one group's neighbours. */
export interface Row {
  readonly start: Pointer<"i32">;
  readonly end: Pointer<"i32">;
}

/** Goes through a row, with a neighbour's record for each lane, and the mask of the lanes that are not past its end. */
export function eachVector(
  code: Code,
  { start, end }: Row,
  lanes: number,
  body: (records: Pointer<"i32">[], isLive: Mask, entries: Pointer<"i32">) => void,
): void {
  const laneBytes = code.constant(
    "i32",
    range(lanes).map((lane) => 4 * lane),
  );
  code.walk(start, end, lanes, (entries) => {
    const records = range(lanes).map((lane) => new Pointer("i32", entries.at(lane).load()));
    body(records, laneBytes.lt(end.address.sub(entries.address)), entries);
  });
}

/**
 * Copies to the scratch the neighbours whose sphere is now within the cut-off of one of some sites of group i.
 * With d from the first site to the sphere's centre and a to another, |d - a|² = d² - (2 a·d - a²).
 */
export function prune(
  code: Code,
  row: Row,
  i: { readonly layout: Layout; readonly record: Pointer<"i32">; readonly slots: readonly number[] },
  { sphere, size }: Layout,
  { cutoff, unit, scratch }: { cutoff: Value<"f64">; unit: Value<"f64">; scratch: Pointer<"i32"> },
): Row {
  const lanes = code.lanes("f32");
  const [origin, ...others] = i.slots.map((slot): Position => {
    if (i.layout.real === "f32") return positionsIn(i.layout, [i.record], slot);
    const point = toFixedPoint(placeIn(i.layout, i.record, slot).as("f64").load(3), unit);
    return new Triple(range(3).map((axis) => point.lane(axis)));
  });
  const arms = others.map((site) => separation("f32", site, origin));
  const out = code.variable(scratch.address);
  eachVector(code, row, lanes, (records, isLive, entries) => {
    const [x, y, z, radius] = gather(
      records.map((record) => record.bytesOn(sphere)),
      4,
    );
    const d = separation("f32", new Triple([x, y, z]), origin);
    const bare = cutoff.div(unit).mul(MARGIN).to("f32");
    const reach: Value = size > 1 ? radius.bitsAs("f32").add(bare) : bare;
    const gains = arms.map((arm) => arm.add(arm).dot(d).sub(arm.dot(arm)));
    const room = gains.length > 0 ? reach.mul(reach).add(gains.reduce((a, b) => a.max(b)).max(0)) : reach.mul(reach);
    out.set(new Pointer("i32", out.get()).compact(entries.load(lanes), d.dot(d).lt(room).and(isLive)).address);
  });
  const end = new Pointer("i32", out.get());
  end.store(row.start.broadcast(lanes));
  return { start: scratch, end };
}
