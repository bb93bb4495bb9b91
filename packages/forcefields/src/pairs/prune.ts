import { gather, Pointer, range, Triple, type Code, type Value } from "@rb/simd";
import type { ImagesAt } from "../neighbours/header.js";
import { copyEntries, padRow } from "../neighbours/shape-pair.js";
import { placeIn, positionsIn, separation, toFixedPoint, type Layout, type Position } from "./layout.js";
import { eachVector, type Row } from "./rows.js";

/** Pruning is done in single precision, and must drop no pair that is in reach. */
const MARGIN = 1 + 1e-5;

/** Group i, and those of its slots that interact. */
interface Group {
  readonly layout: Layout;
  readonly record: Pointer<"i32">;
  readonly slots: readonly number[];
}

interface Pruning {
  readonly jLayout: Layout;
  readonly cutoff: Value<"f64">;
  readonly unit: Value<"f64">;
  readonly j: ImagesAt;
}

/**
 * Copies to the scratch the neighbours whose sphere is now within the cut-off of a site of group i.
 * With d from the first site to the sphere's centre and a to another, |d - a|² = d² - (2 a·d - a²).
 */
export function prune(code: Code, row: Row, far: Pointer<"i32">, i: Group, { jLayout, cutoff, unit, j }: Pruning): Row {
  const scratch = j.scratch(0);
  const lanes = code.lanes("f32");
  const [origin, ...others] = i.slots.map((slot) => inFixedPoint(i, slot, unit));
  const arms = others.map((site) => separation("f32", site, origin));
  const bare = cutoff.div(unit).mul(MARGIN).to("f32");
  const out = code.variable(copyEntries(code, row.start, far, scratch).address);
  eachVector(code, { start: far, end: row.end }, lanes, ({ records, isLive }, entries) => {
    const spheres = records.map((record) => record.bytesOn(jLayout.sphere));
    const [x, y, z, radius] = gather(spheres, 4);
    const d = separation("f32", new Triple([x, y, z]), origin);
    const reach: Value = jLayout.size > 1 ? radius.bitsAs("f32").add(bare) : bare;
    const gains = arms.map((arm) => arm.add(arm).dot(d).sub(arm.dot(arm)));
    const gain = gains.length > 0 ? gains.reduce((a, b) => a.max(b)).max(0) : 0;
    const isKept = d.dot(d).lt(reach.mul(reach).add(gain)).and(isLive(0, 0));
    out.set(new Pointer("i32", out.get()).compact(entries.load(lanes), isKept).address);
  });
  const end = new Pointer("i32", out.get());
  padRow(code, j, end);
  return { start: scratch, end };
}

function inFixedPoint({ layout, record }: Group, slot: number, unit: Value<"f64">): Position {
  if (layout.real === "f32") return positionsIn(layout, [record], slot);
  const point = toFixedPoint(placeIn(layout, record, slot).as("f64").load(3), unit);
  return new Triple(range(3).map((axis) => point.lane(axis)));
}
