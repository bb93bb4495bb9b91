import { carlsonRJInPlace } from "@rb/math";
import { Polhode } from "./polhode.js";
import type { Rotor } from "./rotor.js";
import { rotorFromStep, turnSteadily, type Spin } from "./spin.js";

/**
 * The free motion in closed form, right to round-off for a step of any length.
 * Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008), Sec. 2.
 */
export function exactRotor(): Rotor {
  const path = new Polhode();
  const carlson = new Float64Array(4);
  const facts = { order: Infinity, momentumOrder: Infinity, reversible: true, symplectic: true };
  return rotorFromStep({ ...facts, conserves: ["energy", "angularMomentum"] }, (spin) => {
    if (path.start(spin)) {
      path.time = spin.dt;
      path.move();
      findTurn(spin, path, carlson);
      path.writeMomentum(spin.momentum);
    } else turnSteadily(spin);
    return true;
  });
}

function findTurn({ turn, inertia, dt }: Spin, path: Polhode, carlson: Float64Array): void {
  const { nu, rho, sn0, cn0, x0, y0, z0, x, y, z } = path;
  const { sn, cn, dn, halfPeriods, complementaryModulus } = path.elapsed;
  const n = nu <= 1 ? nu : path.parameter / nu;
  const weight = (n * rho) / path.reachZ;
  carlson[0] = cn * cn;
  carlson[1] = dn * dn;
  carlson[2] = 1;
  carlson[3] = 1 + n * sn * sn;
  carlsonRJInPlace(carlson);
  let integral = sn * sn * sn * carlson[0];
  if (halfPeriods !== 0) {
    carlson[0] = 0;
    carlson[1] = complementaryModulus * complementaryModulus;
    carlson[3] = 1 + n;
    carlsonRJInPlace(carlson);
    integral += 2 * halfPeriods * carlson[0];
  }
  const theta =
    (weight / 3) * integral +
    Math.atan2(weight * sn0 * sn * path.sn, 1 + n * (path.sn * path.sn - sn0 * sn * path.cn * path.dn));
  const polar = nu <= 1;
  const psi = polar
    ? (path.length * dt) / inertia[path.axisX] -
      theta -
      halfPeriods * Math.PI -
      Math.atan2(rho * (cn0 * path.sn - sn0 * path.cn), cn0 * path.cn + rho * rho * sn0 * path.sn)
    : (path.length * dt) / inertia[path.axisZ] + theta + Math.atan2(y, z) - Math.atan2(y0, z0);
  const c = Math.cos(psi / 2);
  const s = Math.sin(psi / 2);
  const a0 = polar ? x0 : y0;
  const b0 = polar ? y0 : z0;
  const p0 = 1 + (polar ? z0 : x0);
  const a = polar ? x : y;
  const b = polar ? y : z;
  const p = 1 + (polar ? z : x);
  const lw = p0 * c;
  const la = a0 * s - b0 * c;
  const lb = a0 * c + b0 * s;
  const lp = p0 * s;
  const ra = lw * b + la * p + lp * a;
  const rb = lb * p - lw * a + lp * b;
  const rp = lp * p - la * a - lb * b;
  turn[0] = lw * p - la * b + lb * a;
  turn[1 + path.axisX] = path.signX * (polar ? ra : rp);
  turn[1 + path.axisY] = path.signY * (polar ? rb : ra);
  turn[1 + path.axisZ] = path.signZ * (polar ? rp : rb);
}
