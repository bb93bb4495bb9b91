import { fractionAt, toMinimumImage, type Frame } from "@rb/core";
import { dot } from "@rb/math";
import { Composite } from "../restorable.js";
import type { Points } from "./points.js";

/** A move of this share of the box between frames is too close to a half to be sure of its direction. */
const DOUBTFUL_MOVE = 0.4;

/**
 * Continuous paths of points, from frames that may be wrapped. It adds up moves, each taken within the box of its
 * frame, so that a change of the box is not multiplied by the distance from the origin:
 * von Bülow, Bullerjahn & Hummer, J. Chem. Phys. 153, 021101 (2020).
 */
export class Paths extends Composite {
  /** From where each point started. */
  readonly displacement: Float64Array;
  /** The latest positions, wrapped, and how many of each cell vector lead back to the stored ones. */
  private readonly wrapped: Float64Array;
  private readonly cells: Float64Array;
  /** The number of frames, and of doubtful moves. */
  private readonly counts = new Float64Array(2);
  private readonly move = new Float64Array(3);
  /** It is not saved, since a run's own frames have no flags. */
  private hadFlags = false;

  constructor(
    readonly points: Points,
    private readonly unwrapped: boolean,
  ) {
    super();
    [this.displacement, this.wrapped, this.cells] = [0, 1, 2].map(() => new Float64Array(3 * points.count));
  }

  get doubtfulMoves(): number {
    return this.counts[1];
  }

  add(frame: Frame): void {
    const { displacement, wrapped, cells, move, points } = this;
    const { box, images, origin = [0, 0, 0] } = frame;
    const positions = points.positions(frame);
    const isFirst = this.counts[0]++ === 0;
    // Flags tell a move only if both frames have them.
    const isTold = images ? this.hadFlags : !this.hadFlags && (this.unwrapped || frame.unwrapped);
    this.hadFlags = images !== undefined;
    const corner = box?.reciprocal.map((dual) => dot(origin, dual)) ?? [];
    for (let p = 0, at = 0; p < points.count; p++, at += 3) {
      for (let a = 0; a < 3; a++) move[a] = positions[at + a] - wrapped[at + a];
      for (let a = 0; a < 3; a++) wrapped[at + a] = positions[at + a];
      for (let k = 0; box && k < 3; k++) {
        const flag = images ? images[3 * points.first[p] + k] : 0;
        const outside = Math.floor(fractionAt(positions, at, box.reciprocal[k]) - corner[k]);
        for (let a = 0; a < 3; a++) {
          move[a] += (flag - cells[at + k]) * box.vectors[k][a];
          wrapped[at + a] -= outside * box.vectors[k][a];
        }
        cells[at + k] = outside + flag;
      }
      if (isFirst) continue;
      if (box && !isTold) {
        toMinimumImage(move, 0, box);
        for (let k = 0; k < 3; k++)
          if (Math.abs(fractionAt(move, 0, box.reciprocal[k])) > DOUBTFUL_MOVE) this.counts[1]++;
      }
      for (let a = 0; a < 3; a++) displacement[at + a] += move[a];
    }
  }

  protected parts(): Float64Array[] {
    return [this.displacement, this.wrapped, this.cells, this.counts];
  }
}
