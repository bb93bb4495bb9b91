import { AXES } from "./format.js";
import { ROW_BYTES } from "./pair-kernel.js";
import { advance, appendChosen, each, set, shuffle, walk, watFunction } from "./wat.js";

/** Cells are this many times finer along x, where a run of them is one stretch of memory. */
export const X_REFINEMENT = 2;

const PARAMS = {
  i32: [
    ...["i", "iEnd", "iPoints", "iPlane", "iRecords", "iStride"],
    ...["jPoints", "jPlane", "jRecords", "jStride", "jStarts", "zones"],
    ...["nx", "ny", "nz", "rows", "out", "outEnd"],
  ],
  f64: ["reach", "cellSize"],
};
const LOCALS = {
  i32: ["point", "row", "zone", "zonesHere", "first", "column", "run", "at", "end", "bits"].concat(
    AXES.flatMap((axis) => [`${axis}Cell`, `${axis}Left`]),
  ),
  f64: ["x", "y", "z", "perCell", "perXCell", "gap", "zRoom", "yRoom", "chord"],
};

/**
 * `search(...PARAMS)` writes the rows of the images from `i` up to `iEnd`, and returns the first for which there was
 * no room. Points are four planes of eight bytes an image: x, y, z, and two `i32`, its tag and whether it is near a
 * face. Images with the same tag, other than 0, do not interact.
 */
export function searchKernel(compaction: number): string {
  const fourPoints = `
    ${set("at", "(i32.add %jPoints (i32.shl %at #3))")} ${set("end", "(i32.add %jPoints (i32.shl %end #3))")}
    ${walk("at", "%end", "#32", testFour(compaction))}`;
  const cellStart = (cell: string): string => `(i32.load (i32.add %jStarts (i32.shl (i32.add %column ${cell}) #2)))`;
  // The grid wraps, so a stretch of cells along x is one run of images or two.
  const column = `
    ${set("chord", "(f64.sqrt %yRoom)")} ${cellRange("x", "%chord", "%perXCell")}
    (loop
      ${set("xCell", wrapped("x"))}
      ${set("run", smaller("%xLeft", "(i32.sub %nx %xCell)"))}
      ${set("at", cellStart("%xCell"))} ${set("end", cellStart("(i32.add %xCell %run)"))}
      ${set("at", "(select %at %first (i32.gt_s %at %first))")}
      (if (i32.gt_u (i32.add %out (i32.shl (i32.sub %end ${smaller("%at", "%end")}) #2)) %outEnd) (then (return %i)))
      ${set("candidates", "(i32x4.add (i32x4.splat (i32.add %jRecords (i32.mul %at %jStride))) %laneOffsets)")}
      ${fourPoints}
      ${advance("xCell", "%run")} ${set("xLeft", "(i32.sub %xLeft %run)")}
      (br_if 0 (i32.gt_s %xLeft #0)))`;
  const layerStart = `(i32.mul (i32.mul (i32.add (i32.mul %zone %nz) ${wrapped("z")}) %ny) %nx)`;
  const layer = `
    ${set("column", layerStart)}
    (if (i32.gt_s ${cellStart("(i32.mul %nx %ny)")} (select %first ${cellStart("#0")} (i32.gt_s %first ${cellStart("#0")}))) (then
      ${overCells("y", "%zRoom", `${set("column", `(i32.add ${layerStart} (i32.mul ${wrapped("y")} %nx))`)} ${column}`)}))`;
  const row = `
    ${set("point", "(i32.add %iPoints (i32.shl %i #3))")}
    ${each(AXES, (axis) => `${set(axis, "(f64.load %point)")} ${set(`i${axis}`, `(f64x2.splat %${axis})`)} ${advance("point", "%iPlane")}`)}
    ${set("tag", "(i32x4.splat (select (i32.load %point) #-1 (i32.load %point)))")}
    ${set("zonesHere", "(select %zones #1 (i32.load offset=4 %point))")}
    ${set("first", "(select (i32.add %i #1) #0 (i32.eq %iPoints %jPoints))")}
    ${set("row", `(i32.add %rows (i32.mul %i #${ROW_BYTES}))`)}
    (i32.store %row (i32.add %iRecords (i32.mul %i %iStride)))
    (i32.store offset=4 %row %out)
    ${set("zone", "#0")}
    ${walk("zone", "%zonesHere", "#1", overCells("z", "(f64.mul %reach %reach)", layer))}
    (i32.store offset=8 %row %out)
    (v128.store %out (i32x4.splat %jRecords))
    ${set("out", "(i32.and (i32.add %out #15) #-16)")}`;
  return watFunction(
    "search",
    { params: PARAMS, locals: LOCALS, result: "i32" },
    `${set("perCell", "(f64.div (f64.const 1) %cellSize)")}
    ${set("perXCell", `(f64.mul %perCell (f64.const ${X_REFINEMENT}))`)}
    ${set("reach2", "(f64x2.splat (f64.mul %reach %reach))")}
    ${set("laneOffsets", "(i32x4.mul (i32x4.splat %jStride) (v128.const i32x4 0 1 2 3))")}
    ${set("fourStrides", "(i32x4.splat (i32.shl %jStride #2))")}
    ${walk("i", "%iEnd", "#1", row)}
    %i`,
  );
}

/** Appends those of the four images at `%at` that are in reach. */
function testFour(compaction: number): string {
  const plane = (k: number, half: number): string => `(v128.load offset=${half} (i32.add %at (i32.mul %jPlane #${k})))`;
  const near = (half: number): string => `
    ${each(AXES, (axis, k) => set(`d${axis}`, `(f64x2.sub ${plane(k, half)} %i${axis})`))}
    ${set("distance2", "(f64x2.add (f64x2.add (f64x2.mul %dx %dx) (f64x2.mul %dy %dy)) (f64x2.mul %dz %dz))")}
    ${set(`near${half}`, `(v128.andnot (f64x2.lt %distance2 %reach2) (i32x4.eq ${plane(3, half)} %tag))`)}`;
  const live = "(i32x4.gt_s (i32x4.splat (i32.sub %end %at)) (v128.const i32x4 0 8 16 24))";
  return `${near(0)} ${near(16)}
    ${appendChosen(compaction, "%candidates", `(v128.and ${live} ${shuffle([0, 2, 4, 6], "%near0", "%near16")})`)}
    ${set("candidates", "(i32x4.add %candidates %fourStrides)")}`;
}

/** Runs `body` for each slab of cells along an axis that the sphere cuts, with the squared radius left to the others. */
function overCells(axis: "y" | "z", room: string, body: string): string {
  const middle = `(f64.mul (f64.add (f64.convert_i32_s %${axis}Cell) (f64.const 0.5)) %cellSize)`;
  return `${set("chord", `(f64.sqrt ${room})`)} ${cellRange(axis, "%chord", "%perCell")}
    (loop
      ${set("gap", `(f64.sub (f64.abs (f64.sub ${middle} %${axis})) (f64.mul %cellSize (f64.const 0.5)))`)}
      ${set("gap", "(f64.mul (f64.add %gap (f64.abs %gap)) (f64.const 0.5))")}
      ${set(`${axis}Room`, `(f64.abs (f64.sub ${room} (f64.mul %gap %gap)))`)}
      ${body}
      ${advance(`${axis}Cell`, "#1")} ${advance(`${axis}Left`, "#-1")}
      (br_if 0 (i32.gt_s %${axis}Left #0)))`;
}

/** Sets the first cell within `radius` of the point along an axis, and how many there are. */
function cellRange(axis: string, radius: string, perCell: string): string {
  const cell = (sign: string): string =>
    `(i32.trunc_sat_f64_s (f64.floor (f64.mul (f64.${sign} %${axis} ${radius}) ${perCell})))`;
  return `${set(`${axis}Cell`, cell("sub"))}
    ${set(`${axis}Left`, `(i32.add (i32.sub ${cell("add")} %${axis}Cell) #1)`)}`;
}

function wrapped(axis: string): string {
  return `(i32.and %${axis}Cell (i32.sub %n${axis} #1))`;
}

function smaller(a: string, b: string): string {
  return `(select ${a} ${b} (i32.lt_s ${a} ${b}))`;
}
