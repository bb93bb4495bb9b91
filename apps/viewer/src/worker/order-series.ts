import { systemFromLabels } from "@rb/analysis";
import { InputError, type Frame, type Units } from "@rb/core";
import type { ReelStatus } from "../protocol.js";
import { orderMeter } from "./gauges.js";
import { Thinned } from "./thinned.js";

const MOST_POINTS = 600;

/** The nematic order along a trajectory of ellipsoids, at an even sample of its frames. */
export class OrderSeries {
  private points = new Thinned<{ index: number; time?: number; order: number | null }>(MOST_POINTS);

  private constructor(
    private readonly atoms: number,
    private readonly orderOf: (frame: Frame) => number,
  ) {}

  static of(first: Frame, units: Units): OrderSeries | undefined {
    if (!first.labels?.shapes) return undefined;
    const { system } = systemFromLabels(first.labels, units, undefined, first.dimensions);
    const orderOf = system.sites.count > 1 ? orderMeter(system, first) : undefined;
    return orderOf && new OrderSeries(system.sites.count, orderOf);
  }

  get curve(): ReelStatus["order"] {
    const { items } = this.points;
    if (items.length === 0) return undefined;
    // Joined files may repeat their times, and some have none.
    const isTimed = items.every(({ time = NaN }, k) => time > (items[k - 1]?.time ?? -Infinity));
    return {
      isTimed,
      x: items.map(({ index, time = 0 }) => (isTimed ? time : index + 1)),
      y: items.map(({ order }) => order),
    };
  }

  clear(): void {
    this.points = new Thinned(MOST_POINTS);
  }

  /** Passes over the frames that it has had. */
  add(frame: Frame, index: number): void {
    if (index === this.points.count) this.points.offer(() => ({ index, time: frame.time, order: this.measure(frame) }));
  }

  /** A frame that cannot be measured leaves a gap, and still plays. */
  private measure(frame: Frame): number | null {
    try {
      return frame.positions.length === 3 * this.atoms ? this.orderOf(frame) : null;
    } catch (error) {
      if (error instanceof InputError) return null;
      throw error;
    }
  }
}
