import { boxOfVectors, cellVectors, type Box, type Saved } from "@rb/core";
import type { Team } from "@rb/simd";
import { groupCount, type Shape } from "./groups.js";

type SavedReference = {
  readonly box: readonly (readonly number[])[] | null;
  readonly centres: Float64Array;
  readonly radii: Float64Array;
};

/** Where the groups are. A neighbour list is a function of this alone, so this is all that a restart needs. */
export class Reference {
  box: Box | null = null;
  /** Three numbers a group, shape after shape. Not wrapped. */
  readonly centres: Float64Array;
  /** The same, for each shape. */
  readonly centresOf: readonly Float64Array[];
  /** For each shape, the largest distance of a site from its group's centre. */
  readonly radii: Float64Array;

  constructor(team: Team, shapes: readonly Shape[]) {
    this.centres = team.allocate(Float64Array, 3 * groupCount(shapes));
    this.centresOf = shapes.map((_, s) => this.centres.subarray(3 * groupCount(shapes.slice(0, s))));
    this.radii = new Float64Array(shapes.length);
  }

  copy(from: Reference): void {
    this.box = from.box;
    this.centres.set(from.centres);
    this.radii.set(from.radii);
  }

  save(): SavedReference {
    return { box: this.box && cellVectors(this.box), centres: this.centres, radii: this.radii };
  }

  /** Whether this could have saved it. A release that cuts molecules into other groups saves something else. */
  fits(saved: Saved): saved is SavedReference {
    if (typeof saved !== "object" || saved === null || !("centres" in saved)) return false;
    return (["centres", "radii"] as const).every((key) => {
      const lengths = saved[key];
      if (!(lengths instanceof Float64Array) || lengths.length !== this[key].length) return false;
      // No way can be measured from a NaN, and no grid laid over an infinity.
      return lengths.every((length) => Number.isFinite(length * length));
    });
  }

  restore({ box, centres, radii }: SavedReference): void {
    this.box = box && boxOfVectors(box);
    this.centres.set(centres);
    this.radii.set(radii);
  }
}
