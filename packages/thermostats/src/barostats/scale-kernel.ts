import { scaleBox, scaleCentres, type Configuration, type System } from "@rb/core";
import type { Vec3 } from "@rb/math";
import { join, mirrorOf, perTeam } from "@rb/simd";

/** `scaleCentres`, as a kernel where the positions are a team's. */
export function stretchCentres(system: System, at: Configuration, factors: Readonly<Vec3>): void {
  const stretch = stretchKernel(system, at.position);
  if (!stretch) return scaleCentres(system, at, factors);
  stretch(at.position, factors);
  at.box &&= scaleBox(at.box, factors);
}

/** A molecule at a time, with x, y and z in the lanes. */
const stretchKernel = perTeam((team, { molecules, bodies }: System) => {
  const firstBody = team.store(Int32Array, molecules.firstBody);
  const kernel = team.kernel({ parameters: ["f64[]", "f64", "f64", "f64"], grain: 128 }, (code, position, ...factors) =>
    code.for(code.first, code.end, 1, (molecule) => {
      const [first, end] = [0, 1].map((k) => code.array(firstBody).at(molecule).at(k).load());
      const [moment, total] = [3, 1].map((lanes) => code.variable(code.zero("f64", lanes)));
      code.if(code.array(mirrorOf(team, bodies.inverseMass)).at(first).load().gt(0), () => {
        code.for(first, end, 1, (body) => {
          const mass = code.array(mirrorOf(team, bodies.mass)).at(body).load();
          moment.accumulate(position.at(body.mul(3)).load(3).mul(mass));
          total.accumulate(mass);
        });
        const shift = moment.get().div(total.get()).mul(join(factors).sub(1));
        code.for(first, end, 1, (body) => position.at(body.mul(3)).accumulate(shift));
      });
    }),
  );
  return (position: Float64Array, factors: Readonly<Vec3>) => team.share(kernel, molecules.count, position, ...factors);
});
