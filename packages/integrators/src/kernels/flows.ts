import type { System } from "@rb/core";
import { eachGroup, mirrorOf, perTeam, range, shuffle, Triple, type Code, type Pointer, type Value } from "@rb/simd";

type Double = Value<"f64">;
type Doubles = Pointer<"f64">;

const GRAIN = 256;

/** The flows of `../flows.ts`, with a body in each lane. */
export const flowKernels = perTeam((team, { bodies }: System) => {
  const lanes = team.lanes("f64");
  const inverseMass = mirrorOf(team, bodies.inverseMass);
  const inertia = bodies.inertia.some((moment) => moment > 0) && mirrorOf(team, bodies.inertia);
  /** Adds to the bodies' vectors a function of others and of their inverse masses. The numbers stay in their order. */
  const add = (code: Code, to: Doubles, from: Doubles, gain: (part: Double, inverseMass: Double) => Double): void =>
    code.eachItem(lanes, ([body, ...more]) => {
      const picks = range(3 * (1 + more.length)).map((k) => Math.floor(k / 3));
      const weights = shuffle(
        [
          code
            .array(inverseMass)
            .at(body)
            .load(1 + more.length),
        ],
        picks,
      );
      to.at(body.mul(3)).accumulate(gain(from.at(body.mul(3)).load(picks.length), weights));
    });
  const kick = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]", "f64[]", "f64[]", "f64"], grain: GRAIN },
    (code, orientation, momentum, angularMomentum, force, torque, dt) => {
      add(code, momentum, force, (part, weight) => part.mul(dt).where(weight.gt(0)));
      if (!inertia) return;
      eachGroup(code, lanes, (body) => {
        const [w, ...axis] = body.read(orientation, 4);
        const lab = body.triple(torque);
        const t = lab.cross(new Triple(axis)).map((part) => part.add(part));
        const own = lab.add(t.scale(w)).add(t.cross(new Triple(axis)));
        const gain = body.triple(code.array(inertia)).map((moment, k) => own.parts[k].mul(dt).where(moment.gt(0)));
        body.write(angularMomentum, body.triple(angularMomentum).add(gain));
      });
    },
  );
  const translate = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64"], grain: GRAIN },
    (code, position, momentum, dt) => add(code, position, momentum, (part, weight) => part.mul(weight.mul(dt))),
  );
  return { team, kick, translate };
});
