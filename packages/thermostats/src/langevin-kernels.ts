import type { State, System } from "@rb/core";
import type { Random } from "@rb/math";
import { eachGroup, Leftovers, mirrorOf, perTeam, range, sumOf, Sums, type Team } from "@rb/simd";
import { normalsOf } from "./normals-kernel.js";

const GRAIN = 64;

/** What a step does to a momentum of unit mass: it keeps `decay` of it, and adds noise of this variance. */
export interface Damping {
  decay: number;
  variance: number;
  spinDecay: number;
  spinVariance: number;
}

/** The Langevin bath's loops, with a body in each lane. */
export class LangevinKernels {
  /** The bodies whose random numbers the kernels could not draw. */
  readonly leftovers: Leftovers;
  /** Bodies that have the same friction and the same degrees of freedom. */
  private readonly groups;
  private readonly sums: Sums;

  constructor(
    private readonly team: Team,
    private readonly system: System,
    friction: Float64Array,
    random: Random,
  ) {
    const { count, inverseMass, inertia } = system.bodies;
    this.leftovers = new Leftovers(team, count);
    this.sums = new Sums(team, 2);
    const byFriction = new Map<number, Map<number, number[]>>();
    for (let i = 0; i < count; i++) {
      let freedom = 0;
      for (let axis = 0; axis < 3; axis++) {
        if (inverseMass[i] > 0 && axis < system.dimensions) freedom |= 1 << (2 * axis);
        if (inertia[3 * i + axis] > 0) freedom |= 2 << (2 * axis);
      }
      const byFreedom = byFriction.get(friction[i]) ?? new Map<number, number[]>();
      const members = byFreedom.get(freedom) ?? [];
      members.push(i);
      if (freedom > 0) byFriction.set(friction[i], byFreedom.set(freedom, members));
    }
    const draw = normalsOf(team, random);
    const kernels = new Map<number, ReturnType<LangevinKernels["write"]>>();
    this.groups = [...byFriction].flatMap(([friction, byFreedom]) =>
      [...byFreedom].map(([freedom, members]) => {
        const kernel = kernels.get(freedom) ?? this.write(freedom, draw);
        kernels.set(freedom, kernel);
        return { friction, kernel, members: team.store(Int32Array, members) };
      }),
    );
  }

  /** Returns twice the energy gained by the translations, and by the rotations. */
  relax({ momentum, angularMomentum }: State, step: number, dampingOf: (friction: number) => Damping): Float64Array {
    for (const { friction, kernel, members } of this.groups) {
      const { decay, variance, spinDecay, spinVariance } = dampingOf(friction);
      this.team.share(
        kernel,
        members.length,
        members,
        momentum,
        angularMomentum,
        step,
        decay,
        variance,
        spinDecay,
        spinVariance,
      );
    }
    return this.sums.take();
  }

  /** @param freedom A bit for each momentum that is damped, in the order of the draws: p_x, m_x, p_y and so on. */
  private write(freedom: number, draw: ReturnType<typeof normalsOf>) {
    const { team, sums, leftovers } = this;
    const { mass, inertia } = this.system.bodies;
    const drawn = range(6).filter((k) => (freedom >> k) & 1);
    return team.kernel(
      { parameters: ["i32[]", "f64[]", "f64[]", "f64", "f64", "f64", "f64", "f64"], grain: GRAIN },
      (code, members, momentum, angularMomentum, step, ...damping) =>
        sums.collect(code, code.lanes("i32"), (items) => {
          const body = items.lookUp(members);
          const { normals, areDrawn } = draw(code, step, body, drawn.length);
          code.if(areDrawn.not().any(), () => leftovers.leave(code, body, areDrawn.not()));
          return [momentum, angularMomentum].map((array, isSpin) => {
            if (!drawn.some((k) => k % 2 === isSpin)) return code.zero("f64");
            const [decay, variance] = damping.slice(2 * isSpin);
            const masses = body.read(code.array(mirrorOf(team, isSpin ? inertia : mass)), isSpin ? 3 : 1);
            const gains = [code.zero("f64")];
            const after = body.triple(array).map((before, axis) => {
              const k = drawn.indexOf(2 * axis + isSpin);
              if (k < 0) return before;
              const own = masses[isSpin * axis];
              const now = areDrawn.select(before.mul(decay).add(own.mul(variance).sqrt().mul(normals[k])), before);
              gains.push(now.mul(now).sub(before.mul(before)).mul(own.inverse()));
              return now;
            });
            body.write(array, after);
            return sumOf(gains);
          });
        }),
    );
  }
}

/** For a bath under constraints: a change of the momenta, and the energy that it brings. */
export const changeKernels = perTeam((team, { bodies }: System) => {
  const sums = new Sums(team, 1);
  const subtract = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]"], grain: 4 * GRAIN },
    (code, change, after, before) =>
      eachGroup(code, code.lanes("f64"), (body) => body.write(change, body.triple(after).sub(body.triple(before)))),
  );
  const gain = team.kernel({ parameters: ["f64[]", "f64[]"], grain: 4 * GRAIN }, (code, before, change) =>
    sums.collect(code, code.lanes("f64"), (body) => {
      const [p, dp] = [body.triple(before), body.triple(change)];
      return [
        p
          .add(dp.scale(0.5))
          .dot(dp)
          .mul(body.number(code.array(mirrorOf(team, bodies.inverseMass)))),
      ];
    }),
  );
  return { team, subtract, gain, sums };
});
