import type { Arena } from "@rb/simd";
import type { Grid } from "./grid.js";
import type { Shape } from "./groups.js";
import { IMAGE_BYTES } from "./pack-kernels.js";
import { CANDIDATE_PLANES, X_REFINEMENT } from "./search-kernel.js";

/**
 * The groups in the box come first, then the copies shifted forwards, then those shifted backwards. Of the two shifts
 * ±(a, b, c) one is forwards, so a search of one shape with itself meets each pair once in the first two zones.
 */
export const ZONES = 3;
/** Kernels read and write a whole vector past the last image. */
const PADDING = 8;
/** The arena frees nothing, so arrays grow by a factor. */
const GROWTH = 1.25;
/** So that round-off loses no copy on the very edge of reach. */
const HALO_MARGIN = 1 + 1e-6;
const NO_BOX = new Float64Array(9);

/** The groups of one shape and their periodic copies in reach of the box, sorted by zone and cell. */
export class Images {
  count = 0;
  capacity = 0;
  /** The address of the records of positions. */
  records = 0;
  /** For each queue of jobs, the addresses of its records of forces and of its room for candidates or a pruned row. */
  readonly forces: Uint32Array;
  readonly scratch: number[] = [];
  /** As the pack kernels read them. */
  images: Float64Array = new Float64Array();
  /** As the search kernel reads them. */
  points: Float64Array = new Float64Array();
  /** The first image of each cell of each zone, and at the end their number. */
  cellStart: Int32Array = new Int32Array();
  private imageWords: Int32Array = new Int32Array();
  private pointWords: Int32Array = new Int32Array();

  /**
   * @param firstGroup Where this shape starts among the centres.
   * @param zones 2 if no other shape searches this one.
   * @param familyCount How many molecules have several groups.
   */
  constructor(
    private readonly arena: Arena,
    readonly shape: Shape,
    readonly stride: number,
    readonly firstGroup: number,
    private readonly zones: number,
    private readonly familyCount: number,
    queues: number,
  ) {
    this.forces = arena.allocate(Uint32Array, queues);
  }

  /** The groups in their own order, with no copies. */
  keepOrder(): void {
    this.reserve(this.shape.count);
    for (let group = 0; group < this.count; group++) this.imageWords[8 * group + 6] = group;
  }

  /** A counting sort: the first pass counts the images of each cell and the second puts them in place. */
  sort(centres: Float64Array, grid: Grid): void {
    const cellCount = ZONES * grid.cells[0] * grid.cells[1] * grid.cells[2];
    if (this.cellStart.length < cellCount + 2) this.cellStart = this.arena.allocate(Int32Array, cellCount + 2);
    const { cellStart } = this;
    cellStart.fill(0, 0, cellCount + 2);
    this.visit(centres, grid, false);
    for (let cell = 2; cell < cellCount + 2; cell++) cellStart[cell] += cellStart[cell - 1];
    this.reserve(cellStart[cellCount + 1]);
    this.visit(centres, grid, true);
  }

  private visit(centres: Float64Array, { box, reach, cellSize, cells }: Grid, places: boolean): void {
    const { cellStart, images, imageWords, points, pointWords, capacity, zones, firstGroup } = this;
    const { count, family } = this.shape;
    const [ax, ay, az, bx, by, bz, cx, cy, cz] = box ? box.vectors.flat() : NO_BOX;
    const [ux, uy, uz, vx, vy, vz, wx, wy, wz] = box ? box.reciprocal.flat() : NO_BOX;
    const [edgeA, edgeB, edgeC] = [0, 1, 2].map((k) => 0.5 + (box ? (HALO_MARGIN * reach) / box.widths[k] : 0));
    const [nx, ny, nz] = cells;
    const perCell = 1 / cellSize;
    // A tag is the family and the low bits of the shift. That tells copies apart unless one molecule spans 2^bits
    // boxes: 256 among a hundred such molecules, 16 among half a million.
    const bits = Math.min(8, Math.floor((Math.clz32(this.familyCount) - 1) / 3));
    const low = (1 << bits) - 1;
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
      const firstA = Math.ceil(-edgeA - u) | 0;
      const firstB = Math.ceil(-edgeB - v) | 0;
      const firstC = Math.ceil(-edgeC - w) | 0;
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
            images[4 * image] = a;
            images[4 * image + 1] = b;
            images[4 * image + 2] = c;
            imageWords[8 * image + 6] = group;
            if (zone === 0) home = image;
            else {
              imageWords[8 * image + 7] = lastCopy;
              lastCopy = image;
            }
            points[image] = x;
            points[capacity + image] = y;
            points[2 * capacity + image] = z;
            const tag = (((((family[group] << bits) | (a & low)) << bits) | (b & low)) << bits) | (c & low);
            pointWords[6 * capacity + image] = family[group] === 0 ? 0 : tag;
          }
        }
      }
      if (places) imageWords[8 * home + 7] = lastCopy;
    }
  }

  private reserve(count: number): void {
    this.count = count;
    if (count + PADDING <= this.capacity) return;
    const { arena } = this;
    const words = ({ buffer, byteOffset, length }: Float64Array): Int32Array =>
      new Int32Array(buffer, byteOffset, 2 * length);
    this.capacity = Math.ceil(GROWTH * count) + PADDING;
    this.images = arena.allocate(Float64Array, (this.capacity * IMAGE_BYTES) / 8);
    this.imageWords = words(this.images);
    this.points = arena.allocate(Float64Array, 4 * this.capacity);
    this.pointWords = words(this.points);
    this.records = arena.allocate(Uint8Array, this.capacity * this.stride).byteOffset;
    for (let queue = 0; queue < this.forces.length; queue++) {
      this.forces[queue] = arena.allocate(Uint8Array, this.capacity * this.stride).byteOffset;
      this.scratch[queue] = arena.allocate(Int32Array, CANDIDATE_PLANES * this.capacity).byteOffset;
    }
  }
}
