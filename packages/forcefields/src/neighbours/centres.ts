import type { Box } from "@rb/core";
import { range, sumOf, type Team, type Value } from "@rb/simd";
import type { Shape } from "./groups.js";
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
  /** For each shape. */
  private readonly jobs;
  private displacement = 0;

  constructor(
    private readonly team: Team,
    private readonly shapes: readonly Shape[],
    private readonly sitePosition: Float64Array,
  ) {
    [this.now, this.kept] = [new Reference(team, shapes), new Reference(team, shapes)];
    this.spheres = shapes.map(({ slots, count }) => team.allocate(Float64Array, slots.length > 1 ? 4 * count : 0));
    this.strain = team.allocate(Float64Array, 9);
    this.largest = team.allocate(Float64Array, 2 * shapes.length * team.queues);
    this.jobs = shapes.map(({ slots, patterns }, s) => {
      const padded = (weights: readonly number[]): number[] => slots.map((_, slot) => weights.at(slot) ?? 0);
      const table = patterns.flatMap(({ weights }) => [weights.mass, weights.sphere].flatMap(padded));
      const largest = this.largest.subarray(2 * s * team.queues);
      return { kernel: centresKernel(team, slots.length), weights: team.store(Float64Array, table), largest };
    });
  }

  find(box: Box | null): void {
    const { team, shapes, sitePosition, spheres, now, kept, strain, largest } = this;
    strain.fill(0);
    for (let entry = 0; kept.box && box && entry < 9; entry++) {
      const b = entry % 3;
      for (let k = 0; k < 3; k++) {
        strain[entry] += kept.box.reciprocal[k][(entry - b) / 3] * (box.vectors[k][b] - kept.box.vectors[k][b]);
      }
    }
    largest.fill(0);
    for (let s = 0; s < shapes.length; s++) {
      const { count, site, pattern } = shapes[s];
      const { kernel, weights, largest } = this.jobs[s];
      team.deal(
        kernel,
        count,
        sitePosition,
        site,
        pattern,
        weights,
        strain,
        kept.centresOf[s],
        now.centresOf[s],
        spheres[s],
        largest,
      );
    }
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
    for (let s = 0; s < now.radii.length; s++) {
      // A list from when groups had come apart has too coarse a unit of length.
      if (kept.radii[s] - now.radii[s] > reach / 4) return Infinity;
      growth = Math.max(growth, now.radii[s] - kept.radii[s]);
    }
    let strain2 = 0;
    for (let entry = 0; entry < 9; entry++) strain2 += strain[entry] ** 2;
    return 2 * (this.displacement + growth) + Math.sqrt(strain2) * reach;
  }
}

/** A vector here is the x, y and z of one point. */
function centresKernel(team: Team, size: number) {
  const parameters = ["f64[]", "i32[]", "i32[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64[]"] as const;
  const square = (vector: Value<"f64">): Value<"f64"> => vector.mul(vector).sum();
  const options = { parameters, grain: GROUPS_PER_JOB, key: `centres ${size}` };
  return team.kernel(options, (code, position, site, pattern, weights, strain, kept, now, spheres, largest) => {
    const own = largest.at(code.queue.mul(2));
    const [radius2, moved2] = range(2).map((k) => code.variable(own.at(k).load()));
    const strainRows = range(3).map((row) => strain.at(3 * row).load(3));
    code.for(code.first, code.end, 1, (group) => {
      const members = range(size).map((slot) => site.at(group.mul(size)).at(slot).load());
      const points = members.map((member) => position.at(member.mul(3)).load(3));
      let [centre] = points;
      if (size > 1) {
        const shares = weights.at(
          pattern
            .at(group)
            .load()
            .mul(2 * size),
        );
        const [ofMass, ofSphere] = [0, size].map((first) => {
          const mean = sumOf(points.map((point, slot) => point.mul(shares.at(first + slot).broadcast(3))));
          return { mean, radius2: points.map((point) => square(point.sub(mean))).reduce((a, b) => a.max(b)) };
        });
        spheres.at(group.mul(4)).store(ofSphere.mean);
        spheres.at(group.mul(4)).at(3).store(ofSphere.radius2.sqrt());
        radius2.set(radius2.get().max(ofMass.radius2));
        centre = ofMass.mean;
      }
      now.at(group.mul(3)).store(centre);
      const before = kept.at(group.mul(3));
      const carried = sumOf(strainRows.map((row, axis) => row.mul(before.at(axis).broadcast(3))));
      moved2.set(moved2.get().max(square(centre.sub(before.load(3)).sub(carried))));
    });
    [radius2, moved2].forEach((variable, k) => own.at(k).store(variable.get()));
  });
}
