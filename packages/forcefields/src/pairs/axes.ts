import type { System } from "@rb/core";
import type { Arena } from "@rb/simd";

/** The lab-frame axes of some sites, and the torques from an energy that depends on them. */
export class SiteAxes {
  /** Three numbers for every site of the system: its axis, and minus the energy's gradient in that. */
  readonly axis: Float64Array;
  readonly force: Float64Array;

  constructor(
    private readonly system: System,
    private readonly sites: Int32Array,
    arena: Arena,
  ) {
    const length = sites.length > 0 ? 3 * system.sites.count : 0;
    this.axis = arena.allocate(Float64Array, length);
    this.force = arena.allocate(Float64Array, length);
  }

  /** Sets `axis`, and zeroes `force`. */
  place(orientation: Float64Array): void {
    const { sites, axis } = this;
    // The system makes its axes when they are first read.
    if (sites.length === 0) return;
    const { body, axis: own } = this.system.sites;
    for (let k = 0; k < sites.length; k++) {
      const s = 3 * sites[k];
      const q = 4 * body[sites[k]];
      const w = orientation[q];
      const x = orientation[q + 1];
      const y = orientation[q + 2];
      const z = orientation[q + 3];
      const tx = 2 * (y * own[s + 2] - z * own[s + 1]);
      const ty = 2 * (z * own[s] - x * own[s + 2]);
      const tz = 2 * (x * own[s + 1] - y * own[s]);
      axis[s] = own[s] + w * tx + y * tz - z * ty;
      axis[s + 1] = own[s + 1] + w * ty + z * tx - x * tz;
      axis[s + 2] = own[s + 2] + w * tz + x * ty - y * tx;
    }
    this.force.fill(0);
  }

  /** Adds axis × force to each site's body. */
  addTorques(torque: Float64Array): void {
    const { sites, axis, force } = this;
    const { body } = this.system.sites;
    for (let k = 0; k < sites.length; k++) {
      const s = 3 * sites[k];
      const i = 3 * body[sites[k]];
      torque[i] += axis[s + 1] * force[s + 2] - axis[s + 2] * force[s + 1];
      torque[i + 1] += axis[s + 2] * force[s] - axis[s] * force[s + 2];
      torque[i + 2] += axis[s] * force[s + 1] - axis[s + 1] * force[s];
    }
  }
}
