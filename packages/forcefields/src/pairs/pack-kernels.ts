import { axisPlace, SET_PER_PERIOD, toFixedPoint, type Format, type Layout } from "./format.js";
import { advance, each, range, set, shuffle, walk, watFunction } from "./wat.js";

/**
 * An image is three `f64`, the cell vectors to add, and then two `i32`: its group, and the group's next image or 0.
 * That chain starts from the image in the box.
 */
export const IMAGE_BYTES = 32;
/** A member is two `i32`: the offsets of its site among the positions, and of its class in the table. */
export const MEMBER_BYTES = 8;
const ZERO = "(v128.const i32x4 0 0 0 0)";

/** The addresses of arrays that never move. */
export interface PackAddresses {
  readonly sitePosition: number;
  readonly siteForce: number;
  /** Laid out like the positions: the axes, and minus the energy's gradient in each. */
  readonly siteAxis: number;
  readonly axisForce: number;
  /** The three cell vectors, each padded with a zero. */
  readonly box: number;
  readonly members: number;
}

const FIND_GROUP = (size: number): string => `${set("group", "(i32.load offset=24 %image)")}
  ${set("member", `(i32.mul %group #${size * MEMBER_BYTES})`)}`;

/** `name(image, end, record, centres, unit)` writes the record of each image. */
export function packKernel(name: string, format: Format, layout: Layout, at: PackAddresses): string {
  const { size, axes, siteBytes, centre, stride } = layout;
  const shift = (half: number): string =>
    range(3)
      .map((k) => `(f64x2.mul (v128.load64_splat offset=${8 * k} %image) (v128.load #${at.box + 32 * k + half}))`)
      .reduce((sum, term) => `(f64x2.add ${sum} ${term})`);
  const shifted = (offset: number): [string, string] => [
    `(f64x2.add (v128.load offset=${offset} %point) %shiftXY)`,
    `(f64x2.add (v128.load64_zero offset=${offset + 16} %point) %shiftZ)`,
  ];
  const store = (place: number, vectors: readonly string[]): string =>
    each(vectors, (vector, k) => `(v128.store offset=${place * siteBytes + 16 * k} %record ${vector})`);
  const packAxis = (slot: number): string => {
    const halves = [`(v128.load offset=${at.siteAxis} %point)`, `(v128.load64_zero offset=${at.siteAxis + 16} %point)`];
    const [xy, z] = halves.map((half) => `(f32x4.demote_f64x2_zero (f64x2.mul ${half} %perUnit))`);
    return store(axisPlace(layout, slot), format.isFixedPoint ? [shuffle([0, 1, 4, 5], xy, z)] : halves);
  };
  const packSite = (slot: number): string => {
    const [xy, z] = shifted(at.sitePosition);
    const vectors = format.isFixedPoint ? [toFixedPoint(xy, z)] : [xy, z];
    const member = at.members + slot * MEMBER_BYTES;
    return `${set("point", `(i32.load offset=${member} %member)`)}
      ${store(slot, vectors)}
      ${axes.includes(slot) ? packAxis(slot) : ""}
      (i32.store offset=${slot * siteBytes + 3 * format.bytes} %record (i32.load offset=${member + 4} %member))`;
  };
  const packCentre = `${set("point", "(i32.add %centres (i32.mul %group #24))")}
    (v128.store offset=${centre} %record ${toFixedPoint(...shifted(0))})`;
  const body = `${FIND_GROUP(size)} ${set("shiftXY", shift(0))} ${set("shiftZ", shift(16))}
    ${each(range(size), packSite)}
    ${centre > 0 ? packCentre : ""}
    ${advance("record", `#${stride}`)}`;
  return watFunction(
    name,
    {
      params: { i32: ["image", "end", "record", "centres"], f64: ["unit"] },
      locals: { i32: ["group", "member", "point"] },
    },
    `${SET_PER_PERIOD} ${set("perUnit", "(f64x2.splat (f64.div (f64.const 1) %unit))")}
    ${walk("image", "%end", `#${IMAGE_BYTES}`, body)}`,
  );
}

/** `clear(at, end)` zeroes whole vectors. */
export function clearKernel(): string {
  return watFunction(
    "clear",
    { params: { i32: ["at", "end"] } },
    walk("at", "%end", "#16", `(v128.store %at ${ZERO})`),
  );
}

/**
 * `name(first, end, images, buffers, buffersEnd, scale)` takes the images in the box from `first` up to `end`. It sums
 * the forces on each and on its copies over a list of buffers, and adds them, times `scale`, to those on its sites.
 */
export function unpackKernel(name: string, format: Format, layout: Layout, at: PackAddresses): string {
  const { size, axes, siteBytes, stride } = layout;
  const perPlace = siteBytes / 16;
  const sums = range((size + axes.length) * perPlace);
  const addBuffer = `${set("forces", `(i32.add (i32.load %buffer) (i32.mul %copy #${stride}))`)}
    ${each(sums, (k) => set(`sum${k}`, `(${format.type}.add %sum${k} (v128.load offset=${16 * k} %forces))`))}`;
  const unpack = (slot: number, place: number, target: number): string => {
    const [xy, z] = range(perPlace).flatMap((k) => format.widen(`%sum${place * perPlace + k}`));
    return `${set("point", `(i32.load offset=${at.members + slot * MEMBER_BYTES} %member)`)}
      (v128.store offset=${target} %point
        (f64x2.add (v128.load offset=${target} %point) (f64x2.mul ${xy} (f64x2.splat %scale))))
      (f64.store offset=${target + 16} %point
        (f64.add (f64.load offset=${target + 16} %point) (f64.mul (f64x2.extract_lane 0 ${z}) %scale)))`;
  };
  const body = `${set("copy", "%first")} ${each(sums, (k) => set(`sum${k}`, ZERO))}
    (loop
      ${set("buffer", "%buffers")} ${walk("buffer", "%buffersEnd", "#4", addBuffer)}
      ${set("image", `(i32.add %images (i32.mul %copy #${IMAGE_BYTES}))`)}
      ${set("copy", "(i32.load offset=28 %image)")}
      (br_if 0 %copy))
    ${FIND_GROUP(size)} ${each(range(size), (slot) => unpack(slot, slot, at.siteForce))}
    ${each(axes, (slot) => unpack(slot, axisPlace(layout, slot), at.axisForce))}`;
  return watFunction(
    name,
    {
      params: { i32: ["first", "end", "images", "buffers", "buffersEnd"], f64: ["scale"] },
      locals: { i32: ["copy", "image", "buffer", "forces", "group", "member", "point"] },
    },
    walk("first", "%end", "#1", body),
  );
}
