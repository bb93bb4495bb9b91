import { range, type Code, type Pointer, type Team } from "@rb/simd";
import { exclusionsBetween } from "./groups.js";
import type { ImagesAt } from "./header.js";
import type { Images } from "./images.js";

/**
 * A row is four `i32`: the address of group i's record, the start and end of its entries, and where those start that are
 * far enough to be worth pruning. An entry is the address of a neighbour's record. In a masked row, its mask follows each.
 */
export const ROW = { record: 0, start: 1, end: 2, far: 3, length: 4 } as const;
/** With so many times more groups, or so much longer a reach than among themselves, shape j is spared the copies. */
const FAR_MORE = { groups: 6, reach: 1.5 };

/** Copies whole vectors, so it may spoil what follows the copy's end, which it returns. */
export function copyEntries(
  code: Code,
  start: Pointer<"i32">,
  end: Pointer<"i32">,
  to: Pointer<"i32">,
): Pointer<"i32"> {
  const lanes = code.lanes("i32");
  const shift = to.address.sub(start.address);
  code.walk(start, end, lanes, (entries) => entries.bytesOn(shift).store(entries.load(lanes)));
  return end.bytesOn(shift);
}

/** Kernels load whole vectors of entries. The idle lanes get a record each, as sums into one would wait for each other. */
export function padRow(code: Code, j: ImagesAt, end: Pointer<"i32">): void {
  end.store(
    code
      .constant("i32", range(code.lanes("i32")))
      .mul(j.stride)
      .add(j.records),
  );
}

/** Two shapes that interact: groups of `i` have rows of groups of `j`. */
export class ShapePair {
  /** Whether the periodic copies of `i` have rows of the `j` in the box. Else the `i` in the box have rows of all. */
  readonly copiesI: boolean;
  readonly hasExclusions: boolean;
  readonly hasMasks: boolean;
  rowCount = 0;
  rows: Int32Array;
  maskedRows: Int32Array;

  /**
   * @param ownCutoff That of `j` with itself.
   * @param isPruned Whether the kernels test a row's far entries before they use them.
   */
  constructor(
    private readonly team: Team,
    readonly i: Images,
    readonly j: Images,
    readonly cutoff: number,
    ownCutoff: number,
    readonly isPruned: boolean,
  ) {
    const [these, those] = [i.shape.count, j.shape.count];
    this.copiesI = those > FAR_MORE.groups * these || (i !== j && cutoff > FAR_MORE.reach * ownCutoff);
    const { any, inPart } = exclusionsBetween(i.shape, j.shape);
    this.hasExclusions = any;
    this.hasMasks = inPart;
    this.rows = this.maskedRows = team.allocate(Int32Array, 0);
  }

  reserve(rowCount: number, room = rowCount): void {
    this.rowCount = rowCount;
    if (ROW.length * rowCount <= this.rows.length) return;
    this.rows = this.team.allocate(Int32Array, ROW.length * room);
    if (this.hasExclusions) this.maskedRows = this.team.allocate(Int32Array, ROW.length * room);
  }
}
