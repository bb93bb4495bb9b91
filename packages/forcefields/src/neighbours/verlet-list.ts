import { CellList, InputError, minimumImage, type Box } from "@rb/core";
import { dot, vectorAt, type Vec3 } from "@rb/math";
import { largestCutoff } from "../terms/cutoff.js";

/** How far the list reaches past the cut-off, as a share of it. */
const SKIN = 0.2;

/** `separation` leads from the nearest image of j to i. It is overwritten for the next pair. */
export type PairVisitor = (i: number, j: number, separation: Readonly<Vec3>, squaredDistance: number) => void;

/**
 * The pairs of points within a cut-off, for a loop of your own. It searches again only once the box has changed or a
 * point has moved by half the skin (Verlet, Phys. Rev. 159, 98 (1967)). Pairs come in the order of i and then j < i
 * whenever it last searched, so a sum over them has the same bits after a restart.
 */
export class VerletList {
  private box: Box | null = null;
  private skin = 0;
  /** The positions at the last search. */
  private reference = new Float64Array(0);
  /** For each point, the earlier ones in reach. */
  private neighbours: number[][] = [];
  private readonly separation: Vec3 = [0, 0, 0];

  /** @param isExcluded For the pairs to leave out, such as those within a molecule. */
  constructor(
    private readonly cutoff: number,
    private readonly isExcluded: (i: number, j: number) => boolean = () => false,
  ) {}

  /** @param positions x, y and z of each point in turn. They need not lie in the box. */
  forEachPair(positions: ArrayLike<number>, box: Box | null, visit: PairVisitor): void {
    if (box !== this.box || this.hasMoved(positions)) this.search(Float64Array.from(positions), box);
    const { neighbours, cutoff, separation } = this;
    for (let i = 0; i < neighbours.length; i++) {
      for (const j of neighbours[i]) {
        const squared = this.separate(positions, i, j);
        if (squared < cutoff * cutoff) visit(i, j, separation, squared);
      }
    }
  }

  private separate(positions: ArrayLike<number>, i: number, j: number): number {
    const { separation, box } = this;
    for (let a = 0; a < 3; a++) separation[a] = positions[3 * i + a] - positions[3 * j + a];
    return dot(minimumImage(box, separation, separation), separation);
  }

  private hasMoved(positions: ArrayLike<number>): boolean {
    const { reference, skin } = this;
    for (let k = 0; k < reference.length; k += 3) {
      let squared = 0;
      for (let a = k; a < k + 3; a++) squared += (positions[a] - reference[a]) ** 2;
      if (!(4 * squared <= skin * skin)) return true;
    }
    return positions.length !== reference.length;
  }

  private search(positions: Float64Array<ArrayBuffer>, box: Box | null): void {
    const { cutoff } = this;
    const room = box ? largestCutoff(box) : Infinity;
    if (!(cutoff > 0 && cutoff <= room)) {
      const limit = box ? `, and at most ${room.toPrecision(6)}, half the smallest width of the box` : "";
      throw new InputError({ reason: `The list's cut-off is ${cutoff}.`, cure: `It must be above zero${limit}.` });
    }
    if (positions.length % 3 !== 0 || !positions.every(Number.isFinite)) {
      throw new InputError({
        reason: "The list's positions are not all finite, or not in threes.",
        cure: "Give x, y and z of each point in turn.",
      });
    }
    // Beyond half the box, the image that is found need not be the nearest.
    const reach = Math.min((1 + SKIN) * cutoff, room);
    [this.reference, this.box, this.skin] = [positions, box, reach - cutoff];
    const cells = new CellList(reach, box);
    this.neighbours = Array.from({ length: positions.length / 3 }, (_, i) => {
      const near = cells.near(vectorAt(positions, i));
      cells.add(i, vectorAt(positions, i));
      const isListed = (j: number): boolean => this.separate(positions, i, j) < reach * reach && !this.isExcluded(i, j);
      return near.filter(isListed).sort((a, b) => a - b);
    });
  }
}
