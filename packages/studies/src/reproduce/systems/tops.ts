import type { MethodChoice } from "@rb/core";
import { quaternionAt, rotate, vectorAt, type Quat, type Vec3 } from "@rb/math";
import type { Rotor } from "@rb/rotors";
import { createSimulation } from "@rb/simulation";
import { QUIET } from "./runs.js";

/** A body that only turns. Its angular momentum is in its own frame. */
export interface Top {
  readonly inertia: Vec3;
  readonly orientation: Quat;
  readonly momentum: Vec3;
}

export interface TopsAtStep {
  readonly time: number;
  /** What the integrator conserves, of all the tops together. */
  readonly energy: number;
  readonly tops: readonly Top[];
}

/** A torque-free body after so many equal steps. */
export function turned(top: Top, rotor: Rotor, duration: number, steps: number): Top {
  const [orientation, momentum]: [Quat, Vec3] = [[...top.orientation], [...top.momentum]];
  for (let step = 0; step < steps; step++) rotor.advance(orientation, momentum, top.inertia, duration / steps);
  return { ...top, orientation, momentum };
}

/** The distance of two unit quaternions, whose signs mean nothing. */
export function orientationError({ orientation: a }: Top, { orientation: b }: Top): number {
  return Math.min(...[1, -1].map((sign) => Math.hypot(...a.map((part, k) => part - sign * b[k]))));
}

/** The body's z axis, in the lab. */
export function axisOf({ orientation }: Top): Vec3 {
  return rotate(orientation, [0, 0, 1]);
}

/** The potential of a heavy top: its weight times the distance from its pivot, times the height of its axis. */
export function gravityOn(moment: number): object {
  return { oneBody: { energy: "moment * uz", parameters: { moment } } };
}

/** Tops that do not feel each other, at the start and after every so many steps. */
export async function followTops(
  tops: readonly Top[],
  forces: object,
  integrator: MethodChoice & { readonly timestep: number },
  steps: number,
  every = 1,
): Promise<TopsAtStep[]> {
  const sites = [{ name: "A", position: [0, 0, 0], axis: [0, 0, 1] }];
  const bodies = tops.map(({ inertia, orientation, momentum: [x, y, z] }, k) => ({
    model: `top${k}`,
    orientation,
    angularVelocity: rotate(orientation, [x / inertia[0], y / inertia[1], z / inertia[2]]),
  }));
  const runFile = {
    units: "reduced",
    precision: "double",
    models: Object.fromEntries(tops.map(({ inertia }, k) => [`top${k}`, { mass: 1, inertia, sites }])),
    system: { bodies },
    forces,
    stages: [{ integrator, steps, output: { log: { every } } }],
  };
  const simulation = await createSimulation(runFile, QUIET);
  const seen: TopsAtStep[] = [];
  await simulation.run({
    onSample({ time, values }) {
      const { orientation, angularMomentum } = simulation.state;
      const now = tops.map(({ inertia }, k) => ({
        inertia,
        orientation: quaternionAt(orientation, k),
        momentum: vectorAt(angularMomentum, k),
      }));
      seen.push({ time, energy: values.conserved, tops: now });
    },
  });
  return seen;
}
