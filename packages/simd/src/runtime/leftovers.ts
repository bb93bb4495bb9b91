import type { Code } from "../kernel/code.js";
import type { Items } from "../kernel/items.js";
import type { Mask } from "../kernel/value.js";
import type { Team } from "./team.js";

/** The rare items that a kernel leaves untouched, for a plain loop to do or to report. */
export class Leftovers {
  /** One for each item, and a last that says whether any is set. */
  private readonly flags: Int32Array;

  constructor(
    team: Team,
    private readonly count: number,
  ) {
    this.flags = team.allocate(Int32Array, count + 1);
  }

  /** In a kernel: leaves the items where a mask is true, or all of them. */
  leave(code: Code, { indices }: Items, where?: Mask): void {
    const [flags, one] = [code.array(this.flags), code.constant("i32", 1)];
    const values = (where ? one.where(where) : one).splat(indices.length);
    indices.forEach((index, lane) => flags.at(index).store(values.lane(lane)));
    flags.at(this.count).store(one);
  }

  /** Visits those that were left since the last call, in their order. */
  take(visit: (item: number) => void): void {
    const { flags, count } = this;
    if (flags[count] === 0) return;
    try {
      for (let item = 0; item < count; item++) if (flags[item] !== 0) visit(item);
    } finally {
      flags.fill(0);
    }
  }
}
