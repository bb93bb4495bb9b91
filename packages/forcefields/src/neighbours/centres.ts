import type { Box } from "@rb/core";
import { range, sumOf, type Team, type Value } from "@rb/simd";
import { groupCount, type Shape } from "./groups.js";
import { Reference } from "./reference.js";

const GROUPS_PER_JOB = 256;

/** Finds where the groups are now, and how far they have come from where a list was built. */
export class Centres {
  readonly now: Reference;
  readonly kept: Reference;
  /** For each shape with several slots, four numbers a group: the centre and the radius of a sphere around its sites. */
  readonly spheres: readonly Float64Array[];
  /** Of the box since `kept`, row by row. */
  private readonly strain: Float64Array;
  /** By shape and queue, the largest squares of a radius and of a displacement. */
  private readonly largest: Float64Array;
  private readonly kernels;
  private displacement = 0;

  constructor(
    private readonly team: Team,
    private readonly shapes: readonly Shape[],
    sitePosition: Float64Array,
  ) {
    [this.now, this.kept] = [new Reference(team, shapes), new Reference(team, shapes)];
    this.spheres = shapes.map(({ slots, count }) => team.allocate(Float64Array, slots.length > 1 ? 4 * count : 0));
    this.strain = team.allocate(Float64Array, 9);
    this.largest = team.allocate(Float64Array, 2 * shapes.length * team.queues);
    this.kernels = shapes.map((_, s) => this.write(s, sitePosition));
  }

  find(box: Box | null): void {
    const { team, shapes, now, kept, strain, largest } = this;
    strain.fill(0);
    for (let entry = 0; kept.box && box && entry < 9; entry++) {
      const b = entry % 3;
      for (let k = 0; k < 3; k++) {
        strain[entry] += kept.box.reciprocal[k][(entry - b) / 3] * (box.vectors[k][b] - kept.box.vectors[k][b]);
      }
    }
    largest.fill(0);
    for (let s = 0; s < shapes.length; s++) team.deal(this.kernels[s], shapes[s].count);
    team.finish();
    now.box = box;
    now.radii.fill(0);
    this.displacement = 0;
    for (let k = 0; k < largest.length; k += 2) {
      const s = Math.floor(k / (2 * team.queues));
      now.radii[s] = Math.max(now.radii[s], Math.sqrt(largest[k]));
      this.displacement = Math.max(this.displacement, Math.sqrt(largest[k + 1]));
    }
  }

  /**
   * An upper bound on how much closer the spheres of two groups are now than when `kept`, if their centres were `reach`
   * or more apart. Motion is measured against a uniform strain of the box, so scaling it costs little.
   */
  closing(reach: number): number {
    const { now, kept, strain } = this;
    if (!kept.box !== !now.box) return Infinity;
    let growth = 0;
    for (let s = 0; s < now.radii.length; s++) growth = Math.max(growth, now.radii[s] - kept.radii[s]);
    let strain2 = 0;
    for (let entry = 0; entry < 9; entry++) strain2 += strain[entry] ** 2;
    return 2 * (this.displacement + growth) + Math.sqrt(strain2) * reach;
  }

  /** A vector here is the x, y and z of one point. */
  private write(s: number, sitePosition: Float64Array) {
    const { team, shapes } = this;
    const shape = shapes[s];
    const size = shape.slots.length;
    const padded = (weights: readonly number[]): number[] => range(size).map((slot) => weights.at(slot) ?? 0);
    const table = shape.patterns.flatMap(({ weights }) =>
      size > 1 ? [weights.mass, weights.sphere].flatMap(padded) : [],
    );
    const [now, kept] = [this.now, this.kept].map(({ centres }) =>
      centres.subarray(3 * groupCount(shapes.slice(0, s))),
    );
    const square = (vector: Value<"f64">): Value<"f64"> => vector.mul(vector).sum();

    return team.kernel({ parameters: [], grain: GROUPS_PER_JOB }, (code) => {
      const largest = code.array(this.largest.subarray(2 * s * team.queues)).at(code.queue.mul(2));
      const [radius2, moved2] = range(2).map((k) => code.variable(largest.at(k).load()));
      const strain = range(3).map((row) =>
        code
          .array(this.strain)
          .at(3 * row)
          .load(3),
      );
      code.for(code.first, code.end, 1, (group) => {
        const members = code.array(shape.site).at(group.mul(size));
        const sites = range(size).map((slot) => code.array(sitePosition).at(members.at(slot).load().mul(3)).load(3));
        let [centre] = sites;
        if (size > 1) {
          const pattern = code.array(shape.pattern).at(group).load();
          const weights = code.array(team.store(Float64Array, table)).at(pattern.mul(2 * size));
          const [ofMass, ofSphere] = [0, size].map((first) => {
            const point = sumOf(sites.map((site, slot) => site.mul(weights.at(first + slot).broadcast(3))));
            return { point, radius2: sites.map((site) => square(site.sub(point))).reduce((a, b) => a.max(b)) };
          });
          const sphere = code.array(this.spheres[s]).at(group.mul(4));
          sphere.store(ofSphere.point);
          sphere.at(3).store(ofSphere.radius2.sqrt());
          radius2.set(radius2.get().max(ofMass.radius2));
          centre = ofMass.point;
        }
        code.array(now).at(group.mul(3)).store(centre);
        const before = code.array(kept).at(group.mul(3));
        const carried = sumOf(strain.map((row, axis) => row.mul(before.at(axis).broadcast(3))));
        moved2.set(moved2.get().max(square(centre.sub(before.load(3)).sub(carried))));
      });
      [radius2, moved2].forEach((variable, k) => largest.at(k).store(variable.get()));
    });
  }
}
