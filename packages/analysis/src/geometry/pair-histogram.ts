import { fractionAt, type Box } from "@rb/core";

/** Points sorted by cell, and wrapped into the box. */
class Cells {
  readonly xyz: Float64Array;
  readonly tag: Int32Array;
  /** Cell c has the points from `start[c]` up to `start[c + 1]`. */
  start = new Int32Array(0);
  private readonly cell: Int32Array;

  constructor(private readonly tags: Int32Array) {
    this.xyz = new Float64Array(3 * tags.length);
    this.tag = new Int32Array(tags.length);
    this.cell = new Int32Array(tags.length);
  }

  sort(positions: Float64Array, { vectors, reciprocal }: Box, shape: readonly number[]): void {
    const { cell, xyz, tags } = this;
    const size = shape[0] * shape[1] * shape[2] + 1;
    const start = (this.start = this.start.length === size ? this.start.fill(0) : new Int32Array(size));
    for (let p = 0; p < tags.length; p++) {
      cell[p] = 0;
      for (let k = 0; k < 3; k++) {
        const along = fractionAt(positions, 3 * p, reciprocal[k]);
        cell[p] = cell[p] * shape[k] + Math.min(shape[k] - 1, Math.floor((along - Math.floor(along)) * shape[k]));
      }
      start[cell[p]]++;
    }
    for (let c = 1; c < size; c++) start[c] += start[c - 1];
    for (let p = 0; p < tags.length; p++) {
      const to = --start[cell[p]];
      this.tag[to] = tags[p];
      for (let a = 0; a < 3; a++) xyz[3 * to + a] = positions[3 * p + a];
      for (let k = 0; k < 3; k++) {
        const outside = Math.floor(fractionAt(positions, 3 * p, reciprocal[k]));
        for (let a = 0; a < 3; a++) xyz[3 * to + a] -= outside * vectors[k][a];
      }
    }
  }
}

/** Counts ordered pairs of points by distance, with cell lists, in a box of any shape. Equal tags make no pair. */
export class PairHistogram {
  readonly counts: Float64Array;
  private readonly own: Cells;
  private readonly other: Cells;
  /** The image's shift, the squared range, and bins per length. Doubles passed as arguments would be boxed. */
  private readonly given = new Float64Array(5);

  /** Without `otherTags`, pairs are within the one set. */
  constructor(bins: number, tags: Int32Array, otherTags?: Int32Array) {
    // One more, for a distance that rounds up to the range.
    this.counts = new Float64Array(bins + 1);
    this.own = new Cells(tags);
    this.other = otherTags ? new Cells(otherTags) : this.own;
  }

  /** @param range At most half the box's smallest width. */
  count(box: Box, range: number, positions: Float64Array, otherPositions: Float64Array): void {
    const { own, other, given, counts } = this;
    const isHalf = own === other;
    const edge = Math.max(range / 3, ((6 * box.volume) / other.tag.length) ** (1 / box.dimensions));
    const shape = box.widths.map((width, k) => (k < box.dimensions ? Math.max(1, Math.floor(width / edge)) : 1));
    const [na, nb, nc] = shape;
    const [ra, rb, rc] = shape.map((cells, k) => Math.ceil((range * cells) / box.widths[k]));
    const [a, b, c] = box.vectors;
    own.sort(positions, box, shape);
    if (!isHalf) other.sort(otherPositions, box, shape);
    counts.fill(0);
    given[3] = range * range;
    given[4] = (counts.length - 1) / range;
    for (let cell = 0; cell < na * nb * nc; cell++) {
      const i = Math.floor(cell / (nb * nc));
      const j = Math.floor(cell / nc) % nb;
      const k = cell % nc;
      for (let u = isHalf ? i : i - ra; u <= i + ra; u++) {
        for (let v = isHalf && u === i ? j : j - rb; v <= j + rb; v++) {
          const isOwnRow = isHalf && u === i && v === j;
          const su = Math.floor(u / na);
          const sv = Math.floor(v / nb);
          const row = ((u - su * na) * nb + v - sv * nb) * nc;
          // Cells along c lie side by side in memory, so each image of the row is one run of points.
          for (let w = isOwnRow ? k : k - rc; w <= k + rc;) {
            const sw = Math.floor(w / nc);
            const end = Math.min(k + rc + 1, (sw + 1) * nc);
            for (let axis = 0; axis < 3; axis++) given[axis] = su * a[axis] + sv * b[axis] + sw * c[axis];
            this.countRun(cell, other.start[row + w - sw * nc], other.start[row + end - sw * nc], isOwnRow && w === k);
            w = end;
          }
        }
      }
    }
    for (let bin = 0; isHalf && bin < counts.length; bin++) counts[bin] *= 2;
  }

  private countRun(cell: number, first: number, end: number, laterOnly: boolean): void {
    const { own, counts, given } = this;
    const { xyz, tag } = this.other;
    const reach = given[3];
    const perLength = given[4];
    for (let p = own.start[cell]; p < own.start[cell + 1]; p++) {
      const x = own.xyz[3 * p] - given[0];
      const y = own.xyz[3 * p + 1] - given[1];
      const z = own.xyz[3 * p + 2] - given[2];
      const ownTag = own.tag[p];
      for (let q = laterOnly ? p + 1 : first; q < end; q++) {
        const dx = xyz[3 * q] - x;
        const dy = xyz[3 * q + 1] - y;
        const dz = xyz[3 * q + 2] - z;
        const squared = dx * dx + dy * dy + dz * dz;
        if (squared < reach && tag[q] !== ownTag) counts[(Math.sqrt(squared) * perLength) | 0]++;
      }
    }
  }
}
