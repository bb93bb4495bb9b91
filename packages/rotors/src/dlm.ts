import type { Rotor } from "./rotor.js";
import { rotorFromStep, type Spin } from "./spin.js";

/** Five planar turns. Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997), Eq. (7). */
export function dlmRotor(): Rotor {
  const facts = { order: 2, momentumOrder: 2, reversible: true, symplectic: true } as const;
  return rotorFromStep({ ...facts, conserves: ["angularMomentum"] }, (spin) => {
    for (let stage = 0; stage < 5; stage++) turnAbout(spin, stage < 3 ? stage : 4 - stage);
    return true;
  });
}

function turnAbout({ momentum, inertia, turn, dt }: Spin, l: number): void {
  const j = (l + 1) % 3;
  const k = (l + 2) % 3;
  const half = ((l === 2 ? 0.5 : 0.25) * dt * momentum[l]) / inertia[l];
  const s = Math.sin(half);
  const c = Math.cos(half);
  const mj = momentum[j];
  const mk = momentum[k];
  momentum[j] += 2 * s * (c * mk - s * mj);
  momentum[k] -= 2 * s * (c * mj + s * mk);
  const w = turn[0];
  const tj = turn[j + 1];
  turn[0] = c * w - s * turn[l + 1];
  turn[l + 1] = c * turn[l + 1] + s * w;
  turn[j + 1] = c * tj + s * turn[k + 1];
  turn[k + 1] = c * turn[k + 1] - s * tj;
}
