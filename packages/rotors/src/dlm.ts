import { rotorFromRange, type Rotor } from "./rotor.js";
import { axisIndices, type AxisOrder } from "./settings.js";
import { advanceLinear, Spin } from "./spin.js";

/**
 * Five planar turns, about the axes 1, 2, 3, 2, 1 for ½, ½, 1, ½, ½ of the step.
 * Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997), Eq. (7). With `cayley`, each turn by θ becomes
 * the rational one of their Appendix A, by 2 atan(θ/2). The axes "zyx" give NO_SQUISH.
 */
export function dlmRotor({ axes = "xyz", cayley = false }: { axes?: AxisOrder; cayley?: boolean } = {}): Rotor {
  const [axisA, axisB, axisC] = axisIndices(axes);
  // In a left-handed order of the axes, cross products change sign.
  const hand = (axisA + 1) % 3 === axisB ? 1 : -1;
  const spin = new Spin();
  const facts = { order: 2, momentumOrder: 2, reversible: true, symplectic: true };

  // The inner loop of most runs, so it keeps a body in registers instead of going through a Spin.
  return rotorFromRange({ ...facts, conserves: ["angularMomentum"] }, (q, m, inertia, dt, first, end) => {
    const halfStep = 0.5 * hand * dt;
    spin.dt = dt;
    // A step is one long chain of dependent operations, so like bodies in a row share the divisions that start it.
    let ia = NaN;
    let ib = NaN;
    let ic = NaN;
    let stepOverA = NaN;
    let stepOverB = NaN;
    let stepOverC = NaN;
    for (let body = first; body < end; body++) {
      const atA = 3 * body + axisA;
      const atB = 3 * body + axisB;
      const atC = 3 * body + axisC;
      if (inertia[atA] !== ia || inertia[atB] !== ib || inertia[atC] !== ic) {
        ia = inertia[atA];
        ib = inertia[atB];
        ic = inertia[atC];
        stepOverA = halfStep / ia;
        stepOverB = halfStep / ib;
        stepOverC = (2 * halfStep) / ic;
      }
      if (ia === 0 || ib === 0 || ic === 0) {
        if (ia + ib + ic !== 0) advanceLinear(spin, q, m, inertia, body);
        continue;
      }
      let ma = m[atA];
      let mb = m[atB];
      let mc = m[atC];
      if (ma === 0 && mb === 0 && mc === 0) continue;
      let rateA = stepOverA;
      let rateB = stepOverB;
      let rateC = stepOverC;
      let qw = hand * q[4 * body];
      let qa = q[atA + body + 1];
      let qb = q[atB + body + 1];
      let qc = q[atC + body + 1];
      // Each stage turns about a, and then renames the axes so that the next one is a.
      for (let stage = 0; stage < 5; stage++) {
        const angle = rateA * ma;
        const s = angle * angle;
        // sin θ/θ and (1 − cos θ)/θ², and the cosine and sine of θ/2 times any positive factor.
        let sinc: number, cosc: number, even: number, odd: number;
        if (cayley) {
          sinc = 1 / (1 + 0.25 * s);
          cosc = 0.5 * sinc;
          even = 1;
          odd = 0.5 * angle;
        } else if (s < 0.08) {
          // Taylor series whose next terms are below round-off, grouped so that few products wait for another.
          const ss = s * s;
          sinc = 1 - s * (1 / 6) + ss * (1 / 120 - s * (1 / 5040));
          cosc = 0.5 - s * (1 / 24) + ss * (1 / 720 - s * (1 / 40320));
          if (s > 0.002) {
            sinc += ss * ss * (1 / 362880 - s * (1 / 39916800));
            cosc += ss * ss * (1 / 3628800 - s * (1 / 479001600));
          }
          even = sinc;
          odd = angle * cosc;
        } else {
          even = Math.cos(0.5 * angle);
          odd = Math.sin(0.5 * angle);
          sinc = (2 * odd * even) / angle;
          cosc = (2 * odd * odd) / s;
        }
        // Added as changes, so that the rounding of an angle that repeats step after step hardly touches |m|.
        const newMb = mb + (angle * mc * sinc - s * mb * cosc);
        const newMc = mc - (angle * mb * sinc + s * mc * cosc);
        const newQa = even * qa + odd * qw;
        const newQb = even * qb + odd * qc;
        const newQc = even * qc - odd * qb;
        const rate = rateA;
        qw = even * qw - odd * qa;
        if (stage < 2) {
          mc = ma;
          ma = newMb;
          mb = newMc;
          qa = newQb;
          qb = newQc;
          qc = newQa;
          rateA = rateB;
          rateB = rateC;
          rateC = rate;
        } else {
          mb = ma;
          ma = newMc;
          mc = newMb;
          qa = newQc;
          qb = newQa;
          qc = newQb;
          rateA = rateC;
          rateC = rateB;
          rateB = rate;
        }
      }
      // The last renaming was one too many.
      const scale = 1 / Math.sqrt(qw * qw + qa * qa + (qb * qb + qc * qc));
      m[atA] = mb;
      m[atB] = mc;
      m[atC] = ma;
      q[4 * body] = hand * scale * qw;
      q[atA + body + 1] = scale * qb;
      q[atB + body + 1] = scale * qc;
      q[atC + body + 1] = scale * qa;
    }
  });
}
