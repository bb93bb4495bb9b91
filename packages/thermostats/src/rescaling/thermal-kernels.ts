import type { State, System } from "@rb/core";
import { eachGroup, mirrorOf, perTeam, sumOf, Sums, Triple } from "@rb/simd";

const GRAIN = 256;

/** Measures and scales all motion, with a body in each lane. */
export const thermalKernels = perTeam((team, { bodies }: System) => {
  const lanes = team.lanes("f64");
  const [mass, inverseMass] = [bodies.mass, bodies.inverseMass].map((array) => mirrorOf(team, array));
  const inertia = bodies.inertia.some((moment) => moment > 0) && mirrorOf(team, bodies.inertia);
  const sums = new Sums(team, 4);
  const measure = team.kernel({ parameters: ["f64[]", "f64[]"], grain: GRAIN }, (code, momentum, angularMomentum) =>
    sums.collect(code, lanes, (body) => {
      const p = body.triple(momentum);
      const spin = inertia ? body.triple(angularMomentum).parts : [];
      const moments = inertia ? body.triple(code.array(inertia)).parts : [];
      const ofSpin = spin.map((m, k) => m.mul(m).div(moments[k]).where(moments[k].gt(0)));
      return [...p.parts, sumOf([p.dot(p).mul(body.number(code.array(inverseMass))), ...ofSpin])];
    }),
  );
  const scale = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64", "f64", "f64", "f64"], grain: GRAIN },
    (code, momentum, angularMomentum, factor, ...velocity) =>
      eachGroup(code, lanes, (body) => {
        const carried = new Triple(velocity).scale(body.number(code.array(mass)));
        body.write(momentum, body.triple(momentum).scale(factor).add(carried));
        if (inertia) body.write(angularMomentum, body.triple(angularMomentum).scale(factor));
      }),
  );
  return {
    /** The total momentum, and then twice the kinetic energy. */
    measure({ momentum, angularMomentum }: Readonly<State>): Float64Array {
      team.share(measure, bodies.count, momentum, angularMomentum);
      return sums.take();
    },
    /** Multiplies all motion by a factor, and adds a velocity to every body. */
    scale({ momentum, angularMomentum }: State, factor: number, x: number, y: number, z: number): void {
      team.share(scale, bodies.count, momentum, angularMomentum, factor, x, y, z);
    },
  };
});
