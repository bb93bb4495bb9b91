import { AXES } from "./format.js";
import { ROW_BYTES } from "./pair-kernel.js";
import { advance, appendChosen, each, set, shuffle, walk, watFunction } from "./wat.js";

/** Cells are this many times finer along x, where a run of them is one stretch of memory. */
export const X_REFINEMENT = 4;
/** The scratch holds so many planes of four bytes an image: x, y, z, the offset of its record, and its tag. */
export const CANDIDATE_PLANES = 5;
/** The size of a batch's bounding box along each axis, in cells. */
const BATCH_SIZE = { x: 0.5, y: 1, z: 1 };
/** Distances within a batch are in single precision, and must drop no pair that is in reach. */
const REACH_MARGIN = 1 + 1e-5;

const PARAMS = {
  i32: [
    ...["i", "iEnd", "iPoints", "iCapacity", "iRecords", "iStride"],
    ...["jPoints", "jCapacity", "jRecords", "jStride", "jStarts", "scratch", "zones"],
    ...["nx", "ny", "nz", "rows", "cursor"],
  ],
  f64: ["reach", "cellSize"],
};
const CURSOR = ["next", "out", "outEnd"];
const LOCALS = {
  i32: [...CURSOR, "batchEnd", "row", "zone", "first", "column", "run", "at", "end", "to", "filled", "bits"].concat(
    AXES.flatMap((axis) => [`${axis}First`, `${axis}Span`, `${axis}Cell`, `${axis}Left`]),
  ),
  f64: AXES.flatMap((axis) => [axis, `${axis}Low`, `${axis}High`]),
};

/**
 * `search(...PARAMS)` writes the rows of the images from `i` up to `iEnd`. The cursor is three `i32`: the next row to
 * write, where, and the end of the room. It stops where the room does, and given more goes on with the same batches.
 *
 * Points are three `f64` planes, x, y and z, and an `i32` plane of tags. Images with the same tag, other than
 * 0, do not interact.
 *
 * Images that lie together form a batch. The images in the cells around it are copied to the scratch once, relative
 * to its corner, so that each row is one long loop in single precision.
 */
export function searchKernel(compaction: number, hasTags: boolean): string {
  const rows = `${collectCandidates()} ${walk("next", "%batchEnd", "#1", writeRow(compaction, hasTags))}`;
  const batch = `${findBatch()} (if (i32.lt_u %next %batchEnd) (then ${rows})) ${set("i", "%batchEnd")}`;
  return watFunction(
    "search",
    { params: PARAMS, locals: LOCALS },
    `${set("reach2", `(f32x4.splat (f32.demote_f64 (f64.mul (f64.mul %reach %reach) (f64.const ${REACH_MARGIN}))))`)}
    ${each(CURSOR, (name, k) => set(name, `(i32.load offset=${4 * k} %cursor)`))}
    (block $noRoom ${walk("i", "%iEnd", "#0", batch)})
    ${each(CURSOR, (name, k) => `(i32.store offset=${4 * k} %cursor %${name})`)}`,
  );
}

/** Sets `%batchEnd`, and the bounding box of the images from `%i` up to it. */
function findBatch(): string {
  const low = (axis: string): string => `(select %${axis} %${axis}Low (f64.lt %${axis} %${axis}Low))`;
  const high = (axis: string): string => `(select %${axis} %${axis}High (f64.gt %${axis} %${axis}High))`;
  const extend = `${each(AXES, (axis, k) => set(axis, `(f64.load ${point("i", k, "%batchEnd")})`))}
    ${each(AXES, (axis) => `(br_if $full (f64.gt (f64.sub ${high(axis)} ${low(axis)}) (f64.mul %cellSize (f64.const ${BATCH_SIZE[axis]}))))`)}
    ${each(AXES, (axis) => `${set(`${axis}Low`, low(axis))} ${set(`${axis}High`, high(axis))}`)}`;
  return `${each(AXES, (axis, k) => `${set(`${axis}Low`, `(f64.load ${point("i", k, "%i")})`)} ${set(`${axis}High`, `%${axis}Low`)}`)}
    ${set("batchEnd", "(i32.add %i #1)")}
    (block $full ${walk("batchEnd", "%iEnd", "#1", extend)})`;
}

/** Fills the scratch up to `%filled` with the images of the cells in reach of the batch. */
function collectCandidates(): string {
  const cellRange = (axis: string): string => {
    const size = axis === "x" ? `(f64.div %cellSize (f64.const ${X_REFINEMENT}))` : "%cellSize";
    const cell = (place: string): string =>
      `(i32.wrap_i64 (i64.trunc_sat_f64_s (f64.floor (f64.div ${place} ${size}))))`;
    return `${set(`${axis}First`, cell(`(f64.sub %${axis}Low %reach)`))}
      ${set(`${axis}Span`, `(i32.add (i32.sub ${cell(`(f64.add %${axis}High %reach)`)} %${axis}First) #1)`)}`;
  };
  const wrapped = (axis: string): string => `(i32.and %${axis}Cell (i32.sub %n${axis} #1))`;
  const overCells = (axis: string, step: string, body: string): string => `
    ${set(`${axis}Cell`, `%${axis}First`)} ${set(`${axis}Left`, `%${axis}Span`)}
    (loop ${body}
      ${advance(`${axis}Cell`, step)} ${set(`${axis}Left`, `(i32.sub %${axis}Left ${step})`)}
      (br_if 0 (i32.gt_s %${axis}Left #0)))`;
  const cellStart = (cell: string): string => `(i32.load (i32.add %jStarts (i32.shl (i32.add %column ${cell}) #2)))`;
  // The grid wraps, so a stretch of cells along x is one run of images or two.
  const run = `${set("xCell", wrapped("x"))} ${set("run", "(i32.sub %nx %xCell)")}
    ${set("run", "(select %run %xLeft (i32.lt_s %run %xLeft))")}
    ${set("at", cellStart("%xCell"))} ${set("at", "(select %at %first (i32.gt_s %at %first))")}
    ${set("end", cellStart("(i32.add %xCell %run)"))}
    ${set("to", "%filled")}
    ${advance("filled", "(select (i32.shl (i32.sub %end %at) #2) #0 (i32.lt_s %at %end))")}
    ${walk("at", "%end", "#4", copyFour())}`;
  const column = `(i32.add (i32.mul (i32.add (i32.mul %zone %nz) ${wrapped("z")}) %ny) ${wrapped("y")})`;
  const zone = overCells(
    "z",
    "#1",
    overCells("y", "#1", `${set("column", `(i32.mul ${column} %nx)`)} ${overCells("x", "%run", run)}`),
  );
  return `${each(AXES, cellRange)}
    ${set("first", "(select (i32.add %i #1) #0 (i32.eq %iPoints %jPoints))")}
    ${set("filled", "%scratch")} ${set("zone", "#0")}
    ${walk("zone", "%zones", "#1", zone)}
    (v128.store %filled (v128.const f32x4 inf inf inf inf))`;
}

function copyFour(): string {
  const relative = (axis: string, k: number, half: number): string =>
    `(f32x4.demote_f64x2_zero (f64x2.sub (v128.load offset=${half} ${point("j", k, "%at")}) (f64x2.splat %${axis}Low)))`;
  const planes = [
    ...AXES.map((axis, k) => shuffle([0, 1, 4, 5], relative(axis, k, 0), relative(axis, k, 16))),
    "(i32x4.add (i32x4.splat (i32.mul %at %jStride)) (i32x4.mul (i32x4.splat %jStride) (v128.const i32x4 0 1 2 3)))",
    `(v128.load ${point("j", 3, "%at")})`,
  ];
  return `${each(planes, (plane, k) => `(v128.store ${candidate(k, "%to")} ${plane})`)} ${advance("to", "#16")}`;
}

/** Lists the candidates in reach of image `%next`, then pads the row to whole vectors with a valid address. */
function writeRow(compaction: number, hasTags: boolean): string {
  const plane = (k: number): string => `(v128.load ${candidate(k, "%at")})`;
  const distance2 = "(f32x4.add (f32x4.add (f32x4.mul %dx %dx) (f32x4.mul %dy %dy)) (f32x4.mul %dz %dz))";
  const near = `(v128.and (f32x4.lt ${distance2} %reach2) (i32x4.gt_s %offsets %after))`;
  const testFour = `${each(AXES, (axis, k) => set(`d${axis}`, `(f32x4.sub ${plane(k)} %i${axis})`))}
    ${set("offsets", plane(3))}
    ${appendChosen(compaction, "(i32x4.add %offsets (i32x4.splat %jRecords))", hasTags ? `(v128.andnot ${near} (i32x4.eq ${plane(4)} %tag))` : near)}`;
  const tag = `(i32.load ${point("i", 3, "%next")})`;
  return `(br_if $noRoom (i32.gt_u (i32.add %out (i32.sub %filled %scratch)) %outEnd))
    ${each(AXES, (axis, k) => set(`i${axis}`, `(f32x4.splat (f32.demote_f64 (f64.sub (f64.load ${point("i", k, "%next")}) %${axis}Low)))`))}
    ${set("tag", `(i32x4.splat (select ${tag} #-1 ${tag}))`)}
    ${set("after", "(i32x4.splat (select (i32.mul %next %iStride) #-1 (i32.eq %iPoints %jPoints)))")}
    ${set("row", `(i32.add %rows (i32.mul %next #${ROW_BYTES}))`)}
    (i32.store %row (i32.add %iRecords (i32.mul %next %iStride)))
    (i32.store offset=4 %row %out)
    ${set("at", "%scratch")}
    ${walk("at", "%filled", "#16", testFour)}
    (i32.store offset=8 %row %out)
    (v128.store %out (i32x4.splat %jRecords))
    ${set("out", "(i32.and (i32.add %out #15) #-16)")}`;
}

/** The address of an image in a plane of the points of shape i or j. */
function point(shape: "i" | "j", plane: number, image: string): string {
  return `(i32.add (i32.add %${shape}Points (i32.mul %${shape}Capacity #${8 * plane})) (i32.shl ${image} #${plane < 3 ? 3 : 2}))`;
}

function candidate(plane: number, address: string): string {
  return `(i32.add ${address} (i32.mul %jCapacity #${4 * plane}))`;
}
