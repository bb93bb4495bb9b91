import { systemFromLabels } from "@rb/analysis";
import type { Frame, Units } from "@rb/core";
import type { Order, PlaybackStatus } from "../protocol.js";
import { orderMeter } from "./gauges.js";
import { Thinned } from "./thinned.js";

const MOST_POINTS = 600;

/** The order along a trajectory of ellipsoids, at an even sample of its frames. */
export class OrderSeries {
  private points = new Thinned<{ index: number; time?: number; values: Order }>(MOST_POINTS);

  private constructor(private readonly orderOf: (frame: Frame) => Order) {}

  static of(first: Frame, units: Units): OrderSeries | undefined {
    if (!first.labels?.shapes) return undefined;
    const { system } = systemFromLabels(first.labels, units, undefined, first.dimensions);
    const orderOf = system.sites.count > 1 ? orderMeter(system, first) : undefined;
    return orderOf && new OrderSeries(orderOf);
  }

  get curve(): PlaybackStatus["order"] {
    const { items } = this.points;
    // Joined files may repeat their times, and some have none.
    const isTimed = items.every(({ time = NaN }, k) => time > (items[k - 1]?.time ?? -Infinity));
    return {
      isTimed,
      rows: items.map(({ index, time = 0, values }) => ({ time: isTimed ? time : index + 1, values })),
    };
  }

  clear(): void {
    this.points = new Thinned(MOST_POINTS);
  }

  /** Passes over the frames that it has had. */
  add(frame: Frame, index: number): void {
    if (index === this.points.count)
      this.points.offer(() => ({ index, time: frame.time, values: this.orderOf(frame) }));
  }
}
