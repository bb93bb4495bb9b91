import { AXES, dot, MIXED, toFixedPoint, type Format, type Layout } from "./format.js";
import { appendChosen, each, range, set, shuffle, walk } from "./wat.js";

/** Sets `%j0`, `%j1`, ... and the mask `%live` of the lanes that are not past the row's end. */
export function loadNeighbours(lanes: number): string {
  const offsets = range(4).map((word) => 4 * Math.floor((word * lanes) / 4));
  return `${each(range(lanes), (lane) => set(`j${lane}`, `(i32.load offset=${4 * lane} %at)`))}
    ${set("live", `(i32x4.gt_s (i32x4.splat (i32.sub %end %at)) (v128.const i32x4 ${offsets.join(" ")}))`)}`;
}

/**
 * Copies to the scratch row the neighbours whose centre is now within `pruneRadius` units of a site of i, and makes
 * that the row. With d from i's first site to the centre and a to another site, |d - a|² = d² + (a² - 2 a·d).
 */
export function prune(
  { format, jLayout, compaction }: { format: Format; jLayout: Layout; compaction: number },
  [first, ...others]: readonly number[],
): string {
  const { siteBytes, centre } = jLayout;
  const site = (a: number): string => {
    const xy = `(v128.load offset=${a * siteBytes} %i)`;
    return format.isFixedPoint ? xy : toFixedPoint(xy, `(v128.load64_zero offset=${a * siteBytes + 16} %i)`);
  };
  const spread = (name: string, from: string): string =>
    each(AXES, (axis, k) => set(`${name}${axis}`, shuffle([k, k, k, k], from, from)));
  const prepare = (a: number): string => `
    ${set("arm", MIXED.separation(site(a), "%origin"))} ${spread("a", "%arm")}
    ${set(`room${a}`, `(f32x4.sub %pruneRadius2 ${dot("f32x4", "a", "a")})`)}
    ${each(AXES, (axis) => set(`twice${a}${axis}`, `(f32x4.add %a${axis} %a${axis})`))}`;
  const limit = others.reduce(
    (largest, a) => `(f32x4.pmax ${largest} (f32x4.add %room${a} ${dot("f32x4", `twice${a}`, "d")}))`,
    "%pruneRadius2",
  );
  const test = `${loadNeighbours(4)} ${MIXED.gather(centre)}
    ${each(AXES, (axis) => set(`d${axis}`, MIXED.separation(`%j${axis}`, `%origin${axis}`)))}
    ${appendChosen(compaction, "(v128.load %at)", `(v128.and %live (f32x4.lt ${dot("f32x4", "d", "d")} ${limit}))`)}`;
  return `${set("origin", site(first))} ${spread("origin", "%origin")} ${each(others, prepare)}
    ${set("out", "%scratch")}
    ${walk("at", "%end", "#16", test)}
    (v128.store %out (v128.load32_splat (i32.load offset=4 %row)))
    ${set("at", "%scratch")} ${set("end", "%out")}`;
}
