import type { Code } from "../kernel/code.js";
import { eachGroup, type Items } from "../kernel/items.js";
import type { Pointer } from "../kernel/pointer.js";
import { range } from "../kernel/program.js";
import type { Value } from "../kernel/value.js";
import type { Team } from "./team.js";

/** Whole lines of the processor's cache for each queue. */
const MOST_SUMS = 16;

/** A few sums over items. Each queue has its own, and they are added in a fixed order. */
export class Sums {
  /** What to give a kernel that finds its own with `Sums.own`. */
  readonly byQueue: Float64Array;
  private readonly totals: Float64Array;

  /** @param count At most 16. */
  constructor(team: Team, count: number) {
    this.byQueue = team.allocate(Float64Array, MOST_SUMS * team.queues);
    this.totals = new Float64Array(count);
  }

  /** Where a call adds to the sums. */
  static own(code: Code, byQueue: Pointer<"f64">): Pointer<"f64"> {
    return byQueue.at(code.queue.mul(MOST_SUMS));
  }

  /** As `eachGroup`, with a body that returns its items' terms of each sum. */
  collect(code: Code, lanes: number, body: (items: Items) => readonly Value<"f64">[]): void {
    const sums = range(this.totals.length).map(() => code.variable(code.zero("f64", lanes)));
    eachGroup(code, lanes, (items) => {
      const isNew = code.constant("f64", range(lanes)).lt(code.end.sub(items.indices[0]).to("f64"));
      body(items).forEach((term, k) => sums[k].accumulate(term.where(isNew)));
    });
    const own = Sums.own(code, code.array(this.byQueue));
    sums.forEach((sum, k) => own.at(k).accumulate(sum.get().sum()));
  }

  /** The sums since the last call, in an array that the next one overwrites. */
  take(): Float64Array {
    const { byQueue, totals } = this;
    for (let k = 0; k < totals.length; k++) {
      totals[k] = 0;
      for (let at = k; at < byQueue.length; at += MOST_SUMS) {
        totals[k] += byQueue[at];
        byQueue[at] = 0;
      }
    }
    return totals;
  }
}
