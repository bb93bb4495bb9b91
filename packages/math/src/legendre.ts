// Legendre's elliptic integrals from Carlson's, DLMF 19.25(i). They take the parameter m = k², from 0 to 1.
import { carlsonRF, carlsonRJ } from "./carlson.js";

/** K(m) = F(π/2, m). It is infinite at m = 1. */
export function ellipticK(m: number): number {
  checkParameter("ellipticK", m);
  return m === 1 ? Infinity : carlsonRF(0, 1 - m, 1);
}

/** F(φ, m) = ∫ dt/√(1 − m sin²t) from 0 to any real φ. */
export function ellipticF(phi: number, m: number): number {
  checkParameter("ellipticF", m);
  return continued(phi, m, (sine, cosine) => firstKind(sine, cosine, m));
}

/** Π(φ, n, m) = ∫ dt/((1 − n sin²t) √(1 − m sin²t)) from 0 to any real φ short of a pole. */
export function ellipticPi(phi: number, n: number, m: number): number {
  checkParameter("ellipticPi", m);
  if (n >= 1 && (Math.abs(phi) > Math.PI / 2 || Math.cos(phi) ** 2 <= (n - 1) * Math.sin(phi) ** 2)) {
    throw new RangeError(`ellipticPi with n = ${n} has a pole before φ = ${phi}. Keep n sin²t below 1 from 0 to φ.`);
  }
  return continued(phi, m, (sine, cosine) => {
    const first = firstKind(sine, cosine, m);
    const deltaSquared = cosine ** 2 + (1 - m) * sine ** 2;
    const excess = (oneMinusN: number): number =>
      (sine ** 3 / 3) * carlsonRJ(cosine ** 2, deltaSquared, 1, cosine ** 2 + oneMinusN * sine ** 2);
    if (!(n < -1)) return first + n * excess(1 - n);
    // The sum above would cancel. Abramowitz & Stegun 17.7.15 has only terms of one sign.
    const ratio = (m - n) / (1 - n);
    const root = Math.sqrt(-n * ratio);
    const third = first + ratio * excess((1 - m) / (1 - n));
    const angle = Math.atan((root * sine * cosine) / Math.sqrt(deltaSquared));
    return ((-n / (1 - n)) * (1 - m) * third + m * first + root * angle) / (m - n);
  });
}

export function checkParameter(name: string, m: number): void {
  if (m < 0 || m > 1) throw new RangeError(`${name} takes the parameter m = k² from 0 to 1, but got ${m}.`);
}

function firstKind(sine: number, cosine: number, m: number): number {
  return sine * carlsonRF(cosine ** 2, cosine ** 2 + (1 - m) * sine ** 2, 1);
}

/** Extends an integral over |φ| ≤ π/2, given by the sine and cosine of φ, to every φ. */
function continued(phi: number, m: number, integral: (sine: number, cosine: number) => number): number {
  const sign = Math.cos(phi) < 0 ? -1 : 1;
  const sine = sign * Math.sin(phi);
  const cosine = sign * Math.cos(phi);
  const halfTurns = Math.round((phi - Math.atan2(sine, cosine)) / Math.PI);
  const rest = integral(sine, cosine);
  return halfTurns === 0 ? rest : rest + 2 * halfTurns * (m === 1 ? Infinity : integral(1, 0));
}
