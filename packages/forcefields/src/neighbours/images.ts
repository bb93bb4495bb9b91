import type { Box } from "@rb/core";
import { range, type Team } from "@rb/simd";
import { CACHE_LINE } from "../on-team.js";
import { exclusionTable } from "./exclusions.js";
import type { Shape } from "./groups.js";
import { HEADER, IMAGE, X_REFINEMENT, type Cells } from "./header.js";
import { FRAME } from "./sort-kernel.js";

/** A queue's scratch has so many planes of four bytes an image. */
const SCRATCH_PLANES = 8;
/** The arena frees nothing, so arrays grow by a factor. */
const GROWTH = 1.25;
/** So that round-off loses no copy on the very edge of reach. */
const HALO_MARGIN = 1 + 1e-6;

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
  /** As the sort kernel reads it. */
  readonly frame: Float64Array;
  /** An `IMAGE` for each. */
  images: Int32Array = new Int32Array();
  private cellStart: Int32Array = new Int32Array();
  private cellCount = 0;
  /** For each queue. */
  private forces: Uint8Array[] = [];

  constructor(
    private readonly team: Team,
    readonly shape: Shape,
    readonly stride: number,
  ) {
    this.header = team.allocate(Uint32Array, HEADER.length + 2 * team.queues);
    this.frame = team.allocate(Float64Array, FRAME.length);
    const { site, serial, pattern, patterns } = shape;
    const exclusions = team.store(Int32Array, exclusionTable(patterns.map((each) => each.exclusions)));
    const home = team.store(Int32Array, range(shape.count));
    this.publish({ stride, site, serial, pattern, home, exclusions });
  }

  /** The groups in their own order, with no copies. */
  keepOrder(): void {
    this.reserve(this.shape.count);
    for (let group = 0; group < this.count; group++) this.images[IMAGE.length * group + IMAGE.group] = group;
  }

  /** Makes ready for the first pass of a sort. */
  setCells(box: Box | null, { halo, zones, size, counts: [nx, ny, nz] }: Cells): void {
    const { frame } = this;
    frame.fill(0);
    for (let k = 0; k < 3; k++) {
      frame.set(box?.vectors[k] ?? [], FRAME.vectors + 3 * k);
      frame.set(box?.reciprocal.map((dual) => dual[k]) ?? [], FRAME.duals + 3 * k);
      frame[FRAME.edges + k] = 0.5 + (box ? (HALO_MARGIN * halo) / box.widths[k] : 0);
      frame[FRAME.perCell + k] = (k === 0 ? X_REFINEMENT : 1) / size;
    }
    this.cellCount = zones * nx * ny * nz;
    if (this.cellStart.length < this.cellCount + 2) this.cellStart = this.team.allocate(Int32Array, this.cellCount + 2);
    this.publish({ cellStart: this.cellStart, nx, ny, nz });
  }

  /** Makes room for so many images: by default, those that the first pass has counted. */
  reserve(count = this.cellStart[this.cellCount + 1]): void {
    const { team, header, stride } = this;
    // Kernels read and write whole vectors past the last image.
    const padding = 2 * team.lanes("f32");
    this.count = count;
    if (count + padding <= this.capacity) return;
    const capacity = (this.capacity = Math.ceil(GROWTH * count) + padding);
    // Kernels count on the forces lying after the positions. No two queues share a line of the cache.
    const bytes = CACHE_LINE * Math.ceil((capacity * stride) / CACHE_LINE);
    const records = team.allocate(Uint8Array, (1 + team.queues) * bytes);
    this.publish({
      capacity,
      records: (this.records = records.byteOffset),
      images: (this.images = team.allocate(Int32Array, IMAGE.length * capacity)),
      points: team.allocate(Float64Array, 3 * capacity),
      serials: team.allocate(Int32Array, capacity),
    });
    this.forces = range(team.queues).map((queue) => records.subarray((queue + 1) * bytes, (queue + 2) * bytes));
    this.forces.forEach((forces, queue) => {
      const scratch = team.allocate(Int32Array, SCRATCH_PLANES * capacity);
      header.set([forces.byteOffset, scratch.byteOffset], HEADER.length + 2 * queue);
    });
  }

  clearForces(): void {
    for (const forces of this.forces) forces.fill(0);
  }

  private publish(values: Partial<Record<(typeof HEADER)[number], number | ArrayBufferView>>): void {
    HEADER.forEach((name, k) => {
      const value = values[name] ?? this.header[k];
      this.header[k] = typeof value === "number" ? value : value.byteOffset;
    });
  }
}
