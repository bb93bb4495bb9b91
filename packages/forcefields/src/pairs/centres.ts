import type { Box } from "@rb/core";
import type { Arena, Kernel } from "@rb/simd";
import type { Team } from "@rb/simd/internal";
import type { Centre, Shape } from "./groups.js";
import { groupCount, Reference } from "./reference.js";
import { sliceStart } from "./slices.js";

/** The present centres and radii of the groups, which a team finds from the sites. */
export class Centres extends Reference {
  private readonly kernels: readonly Kernel[];
  /** For each shape, the address of its weights. */
  private readonly weights: readonly number[];
  /** By shape and queue. */
  private readonly squaredRadii: Float64Array;

  constructor(
    private readonly team: Team,
    arena: Arena,
    private readonly shapes: readonly Shape[],
    centre: Centre,
  ) {
    super(shapes, arena.allocate(Float64Array, 3 * groupCount(shapes)));
    this.kernels = shapes.map((_, s) => team.kernels[`centres${s}`]);
    this.weights = shapes.map(({ slots, weights }) => {
      const stored = arena.allocate(Float64Array, slots.length > 1 ? weights[centre].length : 0);
      if (slots.length > 1) stored.set(weights[centre]);
      return stored.byteOffset;
    });
    this.squaredRadii = arena.allocate(Float64Array, shapes.length * team.queues);
  }

  /** Once the team has finished, call `collect`. */
  post(): void {
    const { team, shapes, kernels, weights, squaredRadii } = this;
    const { queues } = team;
    let centres = this.centres.byteOffset;
    for (let s = 0; s < shapes.length; s++) {
      const { count } = shapes[s];
      for (let queue = 0; queue < queues; queue++) {
        const first = sliceStart(count, queue, queues);
        const end = sliceStart(count, queue + 1, queues);
        const radius2 = squaredRadii.byteOffset + 8 * (s * queues + queue);
        team.post(queue, kernels[s], first, end, weights[s], centres, radius2);
      }
      centres += 24 * count;
    }
  }

  collect(box: Box | null): void {
    const { radii, squaredRadii } = this;
    const { queues } = this.team;
    this.box = box;
    for (let s = 0; s < radii.length; s++) {
      let largest = 0;
      for (let queue = 0; queue < queues; queue++) largest = Math.max(largest, squaredRadii[s * queues + queue]);
      radii[s] = Math.sqrt(largest);
    }
  }
}
