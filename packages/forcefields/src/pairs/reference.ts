import { boxOfVectors, cellVectors, type Box, type Saved } from "@rb/core";
import type { Shape } from "./groups.js";

/** Where the groups are. A neighbour list is a function of this alone, so this is all that a restart needs. */
export class Reference {
  box: Box | null = null;
  /** For each shape, the largest distance of a site from its group's centre. */
  readonly radii: Float64Array;
  private readonly strain = new Float64Array(9);

  /** @param centres Three numbers a group, shape after shape. Not wrapped. */
  constructor(
    shapes: readonly Shape[],
    readonly centres: Float64Array = new Float64Array(3 * groupCount(shapes)),
  ) {
    this.radii = new Float64Array(shapes.length);
  }

  copy(from: Reference): void {
    this.box = from.box;
    this.centres.set(from.centres);
    this.radii.set(from.radii);
  }

  /**
   * An upper bound on how much closer the spheres of two groups are `now` than here, if their centres were `reach` or
   * more apart. Motion is measured against a uniform strain of the box, so scaling it costs little.
   */
  closing(now: Reference, reach: number): number {
    if (!this.box !== !now.box) return Infinity;
    const { strain, centres } = this;
    const moved = now.centres;
    let strain2 = 0;
    strain.fill(0);
    for (let entry = 0; this.box && now.box && entry < 9; entry++) {
      const b = entry % 3;
      for (let k = 0; k < 3; k++) {
        strain[entry] += this.box.reciprocal[k][(entry - b) / 3] * (now.box.vectors[k][b] - this.box.vectors[k][b]);
      }
      strain2 += strain[entry] ** 2;
    }
    let largest2 = 0;
    for (let at = 0; at < centres.length; at += 3) {
      const x = centres[at];
      const y = centres[at + 1];
      const z = centres[at + 2];
      const dx = moved[at] - x - (x * strain[0] + y * strain[3] + z * strain[6]);
      const dy = moved[at + 1] - y - (x * strain[1] + y * strain[4] + z * strain[7]);
      const dz = moved[at + 2] - z - (x * strain[2] + y * strain[5] + z * strain[8]);
      const distance2 = dx * dx + dy * dy + dz * dz;
      if (distance2 > largest2) largest2 = distance2;
    }
    let growth = 0;
    for (let s = 0; s < this.radii.length; s++) growth = Math.max(growth, now.radii[s] - this.radii[s]);
    return 2 * (Math.sqrt(largest2) + growth) + Math.sqrt(strain2) * reach;
  }

  save(): Saved {
    return { box: this.box && cellVectors(this.box), centres: this.centres, radii: this.radii };
  }

  /** Whether this could have saved it. A release that cuts molecules into other groups saves something else. */
  fits(saved: Saved): boolean {
    const { centres, radii } = (saved ?? {}) as Partial<Record<string, Float64Array>>;
    return centres?.length === this.centres.length && radii?.length === this.radii.length;
  }

  restore(saved: Saved): void {
    const { box, centres, radii } = saved as { box: number[][] | null; centres: Float64Array; radii: Float64Array };
    this.box = box && boxOfVectors(box);
    this.centres.set(centres);
    this.radii.set(radii);
  }
}

export function groupCount(shapes: readonly Shape[]): number {
  return shapes.reduce((sum, shape) => sum + shape.count, 0);
}
