import { bytesOf, gather, type Code, type Int, type NumberArray, type Real, type Team, type Value } from "@rb/simd";
import { allocateReals } from "../on-team.js";
import type { PairFormula } from "./formula.js";
import type { Interactions } from "./interactions.js";
import { binnedPieces, PIECE_LENGTH, splineBins } from "./spline.js";

/** What kernels look up: the parameters that differ from pair to pair, and the pieces of splines. */
export class Tables {
  /** Of the entry for two classes. A record holds a class as so many bytes. */
  readonly entryBytes: number;
  private readonly classCount: number;
  private readonly entries;
  /** By the index of their part. */
  private readonly splines;

  /** @param columns Those of the interactions' table that any kernel needs, rising. */
  constructor(
    team: Team,
    real: Real,
    { table, columnCount, emptyClass, parts }: Interactions,
    private readonly columns: readonly number[],
  ) {
    this.entryBytes = columns.length * bytesOf(real);
    this.classCount = emptyClass + 1;
    // A gather may read one number more.
    this.entries = allocateReals(team, real, this.classCount ** 2 * columns.length + 1);
    for (let entry = 0; entry < this.classCount ** 2; entry++) {
      columns.forEach((column, k) => (this.entries[entry * columns.length + k] = table[entry * columnCount + column]));
    }
    this.splines = parts.map(({ part }) => {
      const pieces = part.table ? binnedPieces(part.table) : [];
      const stored = allocateReals(team, real, pieces.length);
      stored.set(pieces);
      return { stored, ...(part.table ? splineBins(part.table) : { start: 0, width: 1, count: 0 }) };
    });
  }

  /** What kernels read. */
  get arrays(): NumberArray[] {
    return [this.entries, ...this.splines.map(({ stored }) => stored)];
  }

  /** All that their code depends on. */
  get outline(): unknown {
    return [this.columns, this.classCount, this.splines.map(({ start, width, count }) => [start, width, count])];
  }

  /** A formula's columns for a class of i and, in each lane, one of j. */
  parameters(code: Code, formula: PairFormula | undefined, iClass: Int, jClasses: readonly Int[]): Value[] {
    const places = [...(formula?.columns.values() ?? [])].map((column) => this.columns.indexOf(column));
    if (places.length === 0) return [];
    const [first, last] = [Math.min(...places), Math.max(...places)];
    const row = code.array(this.entries).at(first).bytesOn(iClass.mul(this.classCount));
    const values = gather<Real>(
      jClasses.map((jClass) => row.ahead(jClass)),
      last + 1 - first,
    );
    return places.map((place) => values[place - first]);
  }

  /** For each lane, the piece of a part's spline that holds at its squared distance. */
  piece(code: Code, part: number, r2: Value): Value[] {
    const { start, width, count, stored } = this.splines[part];
    // The conversion saturates and takes NaN to 0, so no distance leads outside the table.
    const bins = r2
      .sqrt()
      .sub(start)
      .mul(1 / width)
      .to("i32")
      .max(0)
      .min(count - 1)
      .mul(PIECE_LENGTH);
    const places = Array.from({ length: r2.lanes }, (_, lane) => code.array(stored).at(bins.lane(lane)));
    return gather<Real>(places, PIECE_LENGTH);
  }
}
