import type { Site, System } from "@rb/core";
import { rotationMatrix } from "@rb/math";

/** What the models say of each site of the system. */
export function siteDefinitions({ molecules, moleculeTypes }: System): Site[] {
  return Array.from(molecules.type).flatMap((type) => moleculeTypes[type].sites);
}

/** The axes of some sites. Arrays have three numbers for each of those. */
export class SiteAxes {
  /** In the lab frame, as of the last `place`. */
  readonly direction: Float64Array;
  private readonly matrix = new Float64Array(9);

  constructor(
    private readonly system: System,
    private readonly sites: Int32Array,
  ) {
    this.direction = new Float64Array(3 * sites.length);
  }

  place(orientation: Float64Array): void {
    const { direction, matrix, sites } = this;
    const { axis, body } = this.system.sites;
    for (let n = 0; n < sites.length; n++) {
      const s = 3 * sites[n];
      rotationMatrix(matrix, orientation, body[sites[n]]);
      for (let a = 0; a < 3; a++) {
        direction[3 * n + a] =
          matrix[3 * a] * axis[s] + matrix[3 * a + 1] * axis[s + 1] + matrix[3 * a + 2] * axis[s + 2];
      }
    }
  }

  /** Adds the torques −u × ∂U/∂u to the bodies. */
  turn(torque: Float64Array, slope: Float64Array): void {
    const { direction, sites } = this;
    const { body } = this.system.sites;
    for (let n = 0; n < sites.length; n++) {
      for (let a = 0; a < 3; a++) {
        const b = 3 * n + ((a + 1) % 3);
        const c = 3 * n + ((a + 2) % 3);
        torque[3 * body[sites[n]] + a] -= direction[b] * slope[c] - direction[c] * slope[b];
      }
    }
  }
}
