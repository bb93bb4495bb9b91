import { carlsonRJInPlace } from "@rb/math";
import { rotorFromPolhode, type Polhode } from "./polhode.js";
import type { Rotor } from "./rotor.js";

/**
 * The free motion in closed form, right to round-off for a step of any length.
 * Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008), Sec. 2.
 */
export function exactRotor(): Rotor {
  const carlson = new Float64Array(4);
  const facts = { order: Infinity, momentumOrder: Infinity, reversible: true, symplectic: true };
  return rotorFromPolhode({ ...facts, conserves: ["energy", "angularMomentum"] }, (spin, path) => {
    findPrecession(path, carlson);
    path.writeTurn(spin);
  });
}

/**
 * The precession is a difference of two integrals of the third kind. Their addition theorem makes it one integral
 * over the elapsed phase, and an arctangent. The pole is the one that keeps the characteristic n at most 1.
 */
function findPrecession(path: Polhode, carlson: Float64Array): void {
  const { nu, rho, sn0, cn0, sn, cn, dn, elapsed } = path;
  const poleOnZ = nu <= 1;
  const n = poleOnZ ? nu : path.parameter / nu;
  const weight = (n * rho) / path.reachZ;
  carlson[0] = elapsed.cn * elapsed.cn;
  carlson[1] = elapsed.dn * elapsed.dn;
  carlson[2] = 1;
  carlson[3] = 1 + n * elapsed.sn * elapsed.sn;
  carlsonRJInPlace(carlson);
  let integral = elapsed.sn * elapsed.sn * elapsed.sn * carlson[0];
  if (elapsed.halfPeriods !== 0) {
    carlson[0] = 0;
    carlson[1] = elapsed.complementaryModulus * elapsed.complementaryModulus;
    carlson[3] = 1 + n;
    carlsonRJInPlace(carlson);
    integral += 2 * elapsed.halfPeriods * carlson[0];
  }
  const both = sn0 * elapsed.sn;
  const theta = (weight / 3) * integral + Math.atan2(weight * both * sn, 1 + n * (sn * sn - both * cn * dn));
  const sweep = path.length * path.time;
  path.poleOnZ = poleOnZ;
  if (poleOnZ) {
    const azimuth = Math.atan2(rho * (cn0 * sn - sn0 * cn), cn0 * cn + rho * rho * sn0 * sn);
    path.precession = sweep / path.inertia[path.axisX] - theta - elapsed.halfPeriods * Math.PI - azimuth;
  } else {
    const azimuth = Math.atan2(path.y, path.z) - Math.atan2(path.y0, path.z0);
    path.precession = sweep / path.inertia[path.axisZ] + theta + azimuth;
  }
}
