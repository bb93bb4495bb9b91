import {
  copyState,
  createForceBuffer,
  createState,
  STATE_ARRAYS,
  type Forces,
  type State,
  type System,
} from "@rb/core";
import { rotationMatrix } from "@rb/math";
import { addConstraintForces } from "./bonds.js";

/** Leaves an error near 1e-12 on the suite's problems. */
const STEPS = 600;

/** The state after `duration`, by the classical Runge–Kutta rule on the equations of motion. It uses no method of ours. */
export function convergedMotion(system: System, forces: Forces, start: Readonly<State>, duration: number): State {
  const [state, next, stage, rate] = [0, 1, 2, 3].map(() => createState(system, null));
  const { count, inverseMass, inertia } = system.bodies;
  const loads = createForceBuffer(system, forces);
  const matrix = new Float64Array(9);
  const omega = new Float64Array(3);

  function findRate(): void {
    const { orientation: q, momentum: p, angularMomentum: m } = stage;
    forces.evaluate(stage, loads, "forces");
    rate.momentum.set(loads.force);
    addConstraintForces(rate.momentum, system, stage);
    for (let i = 0; i < count; i++) {
      const [at, w] = [3 * i, 4 * i];
      rotationMatrix(matrix, q, i);
      for (let l = 0; l < 3; l++) omega[l] = inertia[at + l] > 0 ? m[at + l] / inertia[at + l] : 0;
      rate.orientation[w] = -(q[w + 1] * omega[0] + q[w + 2] * omega[1] + q[w + 3] * omega[2]) / 2;
      for (let l = 0; l < 3; l++) {
        const [j, k] = [(l + 1) % 3, (l + 2) % 3];
        rate.position[at + l] = inverseMass[i] * p[at + l];
        rate.orientation[w + 1 + l] = (q[w] * omega[l] + q[w + 1 + j] * omega[k] - q[w + 1 + k] * omega[j]) / 2;
        rate.angularMomentum[at + l] = m[at + j] * omega[k] - m[at + k] * omega[j];
        for (let a = 0; a < 3; a++) rate.angularMomentum[at + l] += matrix[3 * a + l] * loads.torque[at + a];
      }
    }
  }

  function advance(out: State, from: State, time: number): void {
    for (const key of STATE_ARRAYS) {
      const [result, origin, slope] = [out[key], from[key], rate[key]];
      for (let k = 0; k < result.length; k++) result[k] = origin[k] + time * slope[k];
    }
  }

  const h = duration / STEPS;
  copyState(next, start);
  for (let step = 0; step < STEPS; step++) {
    copyState(state, next);
    copyState(stage, next);
    for (let s = 0; s < 4; s++) {
      findRate();
      advance(next, next, s === 0 || s === 3 ? h / 6 : h / 3);
      advance(stage, state, s < 2 ? h / 2 : h);
    }
  }
  return next;
}
