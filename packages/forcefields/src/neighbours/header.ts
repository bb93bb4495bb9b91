import { Pointer, type Int, type Value } from "@rb/simd";

/** An image is four `i32`: how many of each cell vector to add, and its group. */
export const IMAGE = { shift: 0, group: 3, length: 4 } as const;

/** The numbers and addresses by which kernels find the images of a shape. Each queue's forces and scratch follow. */
export const HEADER = [
  "stride",
  "site",
  "serial",
  "pattern",
  "home",
  "exclusions",
  "capacity",
  "images",
  "points",
  "serials",
  "records",
  "cellStart",
  "nx",
  "ny",
  "nz",
] as const;

/** What a kernel knows of the images of a shape. */
export function imagesAt(header: Pointer<"i32">, queue: Int) {
  const field = (name: (typeof HEADER)[number]): Int => header.at(HEADER.indexOf(name)).load();
  const array = (name: (typeof HEADER)[number]): Pointer<"i32"> => new Pointer("i32", field(name));
  const own = header.at(HEADER.length).at(queue.mul(2));
  const [capacity, scratch] = [field("capacity"), new Pointer("i32", own.at(1).load())];
  const [images, points, site] = [array("images"), array("points").as("f64"), array("site")];
  return {
    /** Of a record, in bytes. */
    stride: field("stride"),
    /** The addresses of the records of positions, and of this queue's of forces. */
    records: field("records"),
    forces: own.load(),
    image: (index: Int) => images.at(index.mul(IMAGE.length)),
    /** The x, y and z of the images' centres, and their groups' serial numbers. */
    points: [0, 1, 2].map((axis) => points.at(capacity.mul(axis))),
    serials: array("serials"),
    /** The first image of each cell of each zone, and at the end their number. */
    cellStart: array("cellStart"),
    cellCounts: [field("nx"), field("ny"), field("nz")],
    /** By group, as the shape has them. */
    serial: array("serial"),
    pattern: array("pattern"),
    /** By group, its image in the box. */
    home: array("home"),
    /** For each slot of a group, where its site's three numbers start. */
    sitesOf: (group: Int, size: number) =>
      Array.from({ length: size }, (_, slot) => site.at(group.mul(size)).at(slot).load().mul(3)),
    /** The table of the patterns' exclusions. */
    exclusions: array("exclusions"),
    scratch: (plane: number) => scratch.at(capacity.mul(plane)),
  };
}

export type ImagesAt = ReturnType<typeof imagesAt>;

/** A cell's number modulo the count of cells, a power of two. Far from the origin it would pass an integer's range. */
export function wrappedCell(cell: Value<"f64">, count: Value<"i32">): Value<"i32"> {
  const period = count.to("f64");
  return cell.sub(cell.mul(period.inverse()).floor().mul(period)).to("i32");
}

/** Cells are this many times finer along x, where a run of them is one stretch of memory. */
export const X_REFINEMENT = 4;

/** How the groups of one shape are copied and sorted. */
export interface Cells {
  /** How far from the box its copies are needed, and in how many zones. */
  readonly halo: number;
  readonly zones: number;
  readonly size: number;
  /** Powers of two. Cell numbers wrap, so a sparse or scattered system needs no more cells than a dense one. */
  readonly counts: readonly [number, number, number];
}
