import type { System } from "@rb/core";
import { eachGroup, mirrorOf, perTeam, Triple } from "@rb/simd";

const GRAIN = 256;

/** The flows of `../flows.ts`, with a body in each lane. */
export const flowKernels = perTeam((team, { bodies }: System) => {
  const lanes = team.lanes("f64");
  const inverseMass = mirrorOf(team, bodies.inverseMass);
  const inertia = bodies.inertia.some((moment) => moment > 0) && mirrorOf(team, bodies.inertia);
  const kick = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64"], grain: GRAIN },
    (code, orientation, momentum, angularMomentum, force, torque, dt) =>
      eachGroup(code, lanes, (body) => {
        const moves = body.number(code.array(inverseMass)).gt(0);
        const impulse = body.triple(force).map((part) => part.mul(dt).where(moves));
        body.write(momentum, body.triple(momentum).add(impulse));
        if (!inertia) return;
        const [w, ...axis] = body.read(orientation, 4);
        const lab = body.triple(torque);
        const t = lab.cross(new Triple(axis)).map((part) => part.add(part));
        const own = lab.add(t.scale(w)).add(t.cross(new Triple(axis)));
        const gain = body.triple(code.array(inertia)).map((moment, k) => own.parts[k].mul(dt).where(moment.gt(0)));
        body.write(angularMomentum, body.triple(angularMomentum).add(gain));
      }),
  );
  const translate = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64"], grain: GRAIN },
    (code, position, momentum, dt) =>
      eachGroup(code, lanes, (body) => {
        const shift = body.triple(momentum).scale(body.number(code.array(inverseMass)).mul(dt));
        body.write(position, body.triple(position).add(shift));
      }),
  );
  return { team, kick, translate };
});
