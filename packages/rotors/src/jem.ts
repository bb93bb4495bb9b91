import { rotorFromPolhode } from "./polhode.js";
import type { Rotor } from "./rotor.js";
import { checkChoice } from "./settings.js";

/**
 * The exact momentum, with the orientation from a Magnus series in the angular velocity at the Gauss nodes.
 * Celledoni & Säfström, J. Phys. A 39, 5463 (2006); named JEM by Hairer & Vilmart, J. Phys. A 39, 13225 (2006).
 */
export function jemRotor({ order = 4 }: { order?: 2 | 4 } = {}): Rotor {
  checkChoice("order", order, [2, 4]);
  const offset = order === 4 ? Math.sqrt(3) / 6 : 0;
  const facts = { order, momentumOrder: Infinity, reversible: true, symplectic: false };
  return rotorFromPolhode({ ...facts, conserves: ["energy"] }, ({ dt, ix, iy, iz, turn }, path) => {
    const m = path.momentumNow;
    path.time = (0.5 - offset) * dt;
    path.move();
    const earlyX = (dt * m[0]) / ix;
    const earlyY = (dt * m[1]) / iy;
    const earlyZ = (dt * m[2]) / iz;
    if (order === 4) {
      path.time = (0.5 + offset) * dt;
      path.move();
    }
    const lateX = (dt * m[0]) / ix;
    const lateY = (dt * m[1]) / iy;
    const lateZ = (dt * m[2]) / iz;
    turn.x = 0.5 * (earlyX + lateX + offset * (earlyY * lateZ - earlyZ * lateY));
    turn.y = 0.5 * (earlyY + lateY + offset * (earlyZ * lateX - earlyX * lateZ));
    turn.z = 0.5 * (earlyZ + lateZ + offset * (earlyX * lateY - earlyY * lateX));
    turn.exponentiate();
  });
}
