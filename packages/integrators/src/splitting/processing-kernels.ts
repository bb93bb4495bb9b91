import type { System } from "@rb/core";
import { cos, eachGroup, mirrorOf, perTeam, sin, Triple, type Code, type Items, type Value } from "@rb/simd";
import { turned } from "../kernels/rotors.js";

const GRAIN = 256;

/** The loops of `shift.ts` and `processor.ts`, with a body in each lane. */
export const processingKernels = perTeam((team, { bodies }: System) => {
  const lanes = team.lanes("f64");
  const moments = mirrorOf(team, bodies.inertia);
  const inertiaOf = (code: Code, body: Items): Triple<"f64"> => body.triple(code.array(moments));
  const over = (vector: Triple<"f64">, inertia: Triple<"f64">): Triple<"f64"> =>
    inertia.map((moment, k) => vector.parts[k].div(moment).where(moment.gt(0)));
  const turn = team.kernel({ parameters: ["f64[]", "f64[]", "f64"], grain: GRAIN }, (code, orientation, m, dt) =>
    eachGroup(code, lanes, (body) => {
      const half = over(body.triple(m), inertiaOf(code, body)).scale(dt.mul(0.5));
      const angle = half.dot(half).sqrt();
      const axis = half.scale(sin(angle).div(angle).where(angle.gt(0)));
      body.write(orientation, turned(body.read(orientation, 4), cos(angle), axis));
    }),
  );
  const labAngularMomenta = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]", "f64[]", "f64"], grain: GRAIN },
    (code, out, orientation, angularMomentum, torque, weight) =>
      eachGroup(code, lanes, (body) => {
        const [inertia, m, tau] = [inertiaOf(code, body), body.triple(angularMomentum), body.triple(torque)];
        const [omega, w] = [over(m, inertia), over(tau, inertia)];
        const gyroscopic = w
          .cross(omega)
          .map((part, k) => part.mul(inertia.parts[k]))
          .sub(tau.cross(omega))
          .sub(w.cross(m));
        body.write(out, inLab(body.read(orientation, 4), m.sub(gyroscopic.scale(weight))));
      }),
  );
  return { team, turn, labAngularMomenta };
});

export const changeKernel = perTeam((team) => ({
  team,
  kernel: team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]", "f64[]", "f64"], grain: 4096 },
    (code, out, base, from, to, gain) =>
      code.eachItem(team.lanes("f64"), (items) => {
        const [a, b, c] = [base, from, to].map((array) => array.at(items[0]).load(items.length));
        out.at(items[0]).store(a.add(c.sub(b).mul(gain)));
      }),
  ),
}));

function inLab([w, ...rest]: readonly Value<"f64">[], own: Triple<"f64">): Triple<"f64"> {
  const axis = new Triple(rest);
  const t = axis.cross(own).scale(2);
  return own.add(t.scale(w)).add(axis.cross(t));
}
