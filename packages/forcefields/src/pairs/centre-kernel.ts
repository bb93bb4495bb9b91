import { MEMBER_BYTES, type PackAddresses } from "./pack-kernels.js";
import { advance, each, range, set, shuffle, walk, watFunction } from "./wat.js";

/**
 * `name(group, end, weights, centres, radius2)` writes the centres of a range of groups, each the sum of its sites
 * times their weights. It stores the largest squared distance of a site from its centre at `radius2`, as an `f64`.
 */
export function centreKernel(name: string, size: number, at: Pick<PackAddresses, "members" | "sitePosition">): string {
  const slots = range(size);
  const load = (slot: number): string => `
    ${set("point", `(i32.load offset=${at.members + slot * MEMBER_BYTES} (i32.mul %group #${size * MEMBER_BYTES}))`)}
    ${set(`xy${slot}`, `(v128.load offset=${at.sitePosition} %point)`)}
    ${set(`z${slot}`, `(v128.load64_zero offset=${at.sitePosition + 16} %point)`)}`;
  const weighted = (half: string): string =>
    slots
      .map((slot) => `(f64x2.mul %${half}${slot} (v128.load64_splat offset=${8 * slot} %weights))`)
      .reduce((sum, term) => `(f64x2.add ${sum} ${term})`);
  const widen = (slot: number): string => `
    ${set("dxy", `(f64x2.sub %xy${slot} %xy)`)} ${set("dz", `(f64x2.sub %z${slot} %z)`)}
    ${set("squares", "(f64x2.add (f64x2.mul %dxy %dxy) (f64x2.mul %dz %dz))")}
    ${set("largest", `(f64x2.pmax %largest (f64x2.add %squares ${shuffle([2, 3, 0, 1], "%squares", "%squares")}))`)}`;
  const centre =
    size === 1
      ? `${set("xy", "%xy0")} ${set("z", "%z0")}`
      : `${set("xy", weighted("xy"))} ${set("z", weighted("z"))} ${each(slots, widen)}`;
  const body = `${each(slots, load)} ${centre}
    (v128.store %centres %xy) (f64.store offset=16 %centres (f64x2.extract_lane 0 %z))
    ${advance("weights", `#${8 * size}`)} ${advance("centres", "#24")}`;
  return watFunction(
    name,
    { params: { i32: ["group", "end", "weights", "centres", "radius2"] }, locals: { i32: ["point"] } },
    `${set("largest", "(v128.const f64x2 0 0)")}
    ${advance("weights", `(i32.mul %group #${8 * size})`)} ${advance("centres", "(i32.mul %group #24)")}
    ${walk("group", "%end", "#1", body)}
    (f64.store %radius2 (f64x2.extract_lane 0 %largest))`,
  );
}
