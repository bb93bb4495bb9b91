import type { Box } from "@rb/core";
import { Pointer, type Int, type Team } from "@rb/simd";
import { exclusionTable } from "./exclusions.js";
import { X_REFINEMENT, type Cells } from "./grid.js";
import type { Shape } from "./groups.js";

/**
 * An image is five `i32`: how many of each cell vector to add, its group, and the group's next image or 0. That chain
 * starts from the image in the box.
 */
export const IMAGE = { shift: 0, group: 3, next: 4, length: 5 } as const;
/** A queue's scratch has so many planes of four bytes an image. */
const SCRATCH_PLANES = 7;
/** The arena frees nothing, so arrays grow by a factor. */
const GROWTH = 1.25;
/** So that round-off loses no copy on the very edge of reach. */
const HALO_MARGIN = 1 + 1e-6;
const NO_BOX = new Float64Array(9);
/** The entries of a header, which the addresses of each queue's forces and scratch follow. */
const FIELDS = [
  "capacity",
  "stride",
  "images",
  "points",
  "serials",
  "records",
  "cellStart",
  "nx",
  "ny",
  "nz",
  "pattern",
  "exclusions",
] as const;

/** What a kernel knows of the images of a shape, from their header. */
export function imagesAt(header: Pointer<"i32">, queue: Int) {
  const field = (name: (typeof FIELDS)[number]): Int => header.at(FIELDS.indexOf(name)).load();
  const own = header.at(FIELDS.length).at(queue.mul(2));
  const [capacity, points, scratch, images] = [field("capacity"), field("points"), own.at(1).load(), field("images")];
  return {
    /** Of a record, in bytes. */
    stride: field("stride"),
    /** The addresses of the records of positions, and of this queue's of forces. */
    records: field("records"),
    forces: own.load(),
    image: (index: Int) => new Pointer("i32", images).at(index.mul(IMAGE.length)),
    /** The x, y and z of the images' centres, and their groups' serial numbers. */
    points: [0, 1, 2].map((axis) => new Pointer("f64", points).at(capacity.mul(axis))),
    serials: new Pointer("i32", field("serials")),
    /** The first image of each cell of each zone, and at the end their number. */
    cellStart: new Pointer("i32", field("cellStart")),
    cellCounts: [field("nx"), field("ny"), field("nz")],
    /** Each group's pattern, and the table of the patterns' exclusions. */
    pattern: new Pointer("i32", field("pattern")),
    exclusions: new Pointer("i32", field("exclusions")),
    scratch: (plane: number) => new Pointer("i32", scratch).at(capacity.mul(plane)),
  };
}

export type ImagesAt = ReturnType<typeof imagesAt>;

/**
 * The groups of one shape and their periodic copies in reach of the box, sorted by zone and cell. The zones are the box,
 * the copies shifted forwards, and those shifted backwards. Of the two shifts ±(a, b, c) one is forwards, so a search of
 * one shape with itself meets each pair once in the first two.
 */
export class Images {
  count = 0;
  capacity = 0;
  /** The address of the records of positions. */
  records = 0;
  /** Tells kernels where the arrays are, as those move when they grow. */
  readonly header: Uint32Array;
  private images: Int32Array = new Int32Array();
  private points: Float64Array = new Float64Array();
  private serials: Int32Array = new Int32Array();
  private cellStart: Int32Array = new Int32Array();

  /** @param firstGroup Where this shape starts among the centres. */
  constructor(
    private readonly team: Team,
    readonly shape: Shape,
    readonly stride: number,
    private readonly firstGroup: number,
  ) {
    this.header = team.allocate(Uint32Array, FIELDS.length + 2 * team.queues);
    const exclusions = team.store(Int32Array, exclusionTable(shape.patterns.map((pattern) => pattern.exclusions)));
    this.publish({ stride, pattern: shape.pattern.byteOffset, exclusions: exclusions.byteOffset });
  }

  /** The groups in their own order, with no copies. */
  keepOrder(): void {
    this.reserve(this.shape.count);
    for (let group = 0; group < this.count; group++) this.images[IMAGE.length * group + IMAGE.group] = group;
  }

  /** A counting sort: the first pass counts the images of each cell and the second puts them in place. */
  sort(centres: Float64Array, box: Box | null, cells: Cells): void {
    const [nx, ny, nz] = cells.counts;
    const cellCount = cells.zones * nx * ny * nz;
    if (this.cellStart.length < cellCount + 2) this.cellStart = this.team.allocate(Int32Array, cellCount + 2);
    const { cellStart } = this;
    cellStart.fill(0, 0, cellCount + 2);
    this.visit(centres, box, cells, false);
    for (let cell = 2; cell < cellCount + 2; cell++) cellStart[cell] += cellStart[cell - 1];
    this.reserve(cellStart[cellCount + 1]);
    this.visit(centres, box, cells, true);
    this.publish({ cellStart: cellStart.byteOffset, nx, ny, nz });
  }

  private visit(centres: Float64Array, box: Box | null, { halo, zones, size, counts }: Cells, places: boolean): void {
    const { cellStart, images, points, serials, capacity, firstGroup } = this;
    const { count, serial } = this.shape;
    const [ax, ay, az, bx, by, bz, cx, cy, cz] = box ? box.vectors.flat() : NO_BOX;
    const [ux, uy, uz, vx, vy, vz, wx, wy, wz] = box ? box.reciprocal.flat() : NO_BOX;
    const [edgeA, edgeB, edgeC] = [0, 1, 2].map((k) => 0.5 + (box ? (HALO_MARGIN * halo) / box.widths[k] : 0));
    const [nx, ny, nz] = counts;
    const perCell = 1 / size;
    for (let group = 0; group < count; group++) {
      const x0 = centres[3 * (firstGroup + group)];
      const y0 = centres[3 * (firstGroup + group) + 1];
      const z0 = centres[3 * (firstGroup + group) + 2];
      const u = x0 * ux + y0 * uy + z0 * uz;
      const v = x0 * vx + y0 * vy + z0 * vz;
      const w = x0 * wx + y0 * wy + z0 * wz;
      // As integers, since -0 would make the loops below count in floating point.
      const homeA = Math.floor(0.5 - u) | 0;
      const homeB = Math.floor(0.5 - v) | 0;
      const homeC = Math.floor(0.5 - w) | 0;
      const firstA = Math.min(homeA, Math.ceil(-edgeA - u) | 0);
      const firstB = Math.min(homeB, Math.ceil(-edgeB - v) | 0);
      const firstC = Math.min(homeC, Math.ceil(-edgeC - w) | 0);
      const lastA = Math.floor(edgeA - u) | 0;
      const lastB = Math.floor(edgeB - v) | 0;
      const lastC = Math.floor(edgeC - w) | 0;
      let home = 0;
      let lastCopy = 0;
      for (let c = firstC; c <= lastC; c++) {
        for (let b = firstB; b <= lastB; b++) {
          for (let a = firstA; a <= lastA; a++) {
            const direction = c - homeC || b - homeB || a - homeA;
            const zone = direction === 0 ? 0 : direction > 0 ? 1 : 2;
            if (zone >= zones) continue;
            const x = x0 + (a * ax + b * bx + c * cx);
            const y = y0 + (a * ay + b * by + c * cy);
            const z = z0 + (a * az + b * bz + c * cz);
            const column =
              (zone * nz + (Math.floor(z * perCell) & (nz - 1))) * ny + (Math.floor(y * perCell) & (ny - 1));
            const cell = column * nx + (Math.floor(x * perCell * X_REFINEMENT) & (nx - 1));
            if (!places) {
              cellStart[cell + 2]++;
              continue;
            }
            const image = cellStart[cell + 1]++;
            const at = IMAGE.length * image;
            images[at] = a;
            images[at + 1] = b;
            images[at + 2] = c;
            images[at + IMAGE.group] = group;
            if (zone === 0) home = at;
            else {
              images[at + IMAGE.next] = lastCopy;
              lastCopy = image;
            }
            points[image] = x;
            points[capacity + image] = y;
            points[2 * capacity + image] = z;
            serials[image] = serial[group];
          }
        }
      }
      if (places) images[home + IMAGE.next] = lastCopy;
    }
  }

  private reserve(count: number): void {
    const { team, header, stride } = this;
    // Kernels read and write whole vectors past the last image.
    const padding = 2 * team.lanes("f32");
    this.count = count;
    if (count + padding <= this.capacity) return;
    const capacity = (this.capacity = Math.ceil(GROWTH * count) + padding);
    const images = (this.images = team.allocate(Int32Array, IMAGE.length * capacity));
    const points = (this.points = team.allocate(Float64Array, 3 * capacity));
    const serials = (this.serials = team.allocate(Int32Array, capacity));
    const allocateRecords = (): number => team.allocate(Uint8Array, capacity * stride).byteOffset;
    this.records = allocateRecords();
    this.publish({
      capacity,
      records: this.records,
      images: images.byteOffset,
      points: points.byteOffset,
      serials: serials.byteOffset,
    });
    for (let queue = 0; queue < team.queues; queue++) {
      header.set(
        [allocateRecords(), team.allocate(Int32Array, SCRATCH_PLANES * capacity).byteOffset],
        FIELDS.length + 2 * queue,
      );
    }
  }

  private publish(values: Partial<Record<(typeof FIELDS)[number], number>>): void {
    FIELDS.forEach((name, k) => (this.header[k] = values[name] ?? this.header[k]));
  }
}
