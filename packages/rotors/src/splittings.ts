import type { Rotor, RotorFacts } from "./rotor.js";
import { axisIndices, type AxisOrder } from "./settings.js";
import { rotorFromStep, turnMomentumBack } from "./spin.js";
import { Turn } from "./turn.js";

/** A turn at the angular velocity whose component l is m_l Σ_k `rates[l][k]`/I_k, held for the whole step. */
interface Stage {
  readonly rates: readonly (readonly number[])[];
  /** Both, unless it names one. */
  readonly moves?: "momentum" | "orientation";
}

/**
 * The exact motion of a top with the moments (I₂, I₂, I₃), between two half turns about the first axis that make up
 * the difference. Exact when I₂ equals another moment.
 * Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997), Appendix C. Their Eq. (B2) lacks the factor m₃
 * in the angle, and has its two turns in the wrong order.
 */
export function symmetricTopRotor({ axes = "xyz" }: { axes?: AxisOrder } = {}): Rotor {
  const [first, second, third] = axisIndices(axes);
  const asymmetry = { rates: excessRate(first, second, 0.5) };
  const sphere = { rates: ratesBy((_, k) => Number(k === second)) };
  const stages = [asymmetry, sphere, { rates: excessRate(third, second, 1) }, asymmetry];
  return splittingRotor({ symplectic: true, conserves: ["angularMomentum"] }, stages);
}

/**
 * Planar turns of the momentum alone, on both sides of one turn of the body at its mid-step angular velocity.
 * After Matubayasi & Nakahara, J. Chem. Phys. 110, 3291 (1999), in the form with four planar turns.
 */
export function matubayasiNakaharaRotor(): Rotor {
  const aboutX: Stage = { rates: excessRate(0, 2, 0.5), moves: "momentum" };
  const aboutY: Stage = { rates: excessRate(1, 2, 0.5), moves: "momentum" };
  const steady: Stage = { rates: ratesBy((l, k) => Number(l === k)), moves: "orientation" };
  return splittingRotor({ symplectic: false, conserves: [] }, [aboutY, aboutX, steady, aboutX, aboutY]);
}

/** About one axis, at `share` times m (1/I − 1/I of the reference axis). */
function excessRate(axis: number, reference: number, share: number): number[][] {
  return ratesBy((l, k) => (l === axis ? share * (Number(k === axis) - Number(k === reference)) : 0));
}

function ratesBy(entry: (l: number, k: number) => number): number[][] {
  return [0, 1, 2].map((l) => [0, 1, 2].map((k) => entry(l, k)));
}

/** The stages must compose symmetrically. */
function splittingRotor(facts: Pick<RotorFacts, "symplectic" | "conserves">, stages: readonly Stage[]): Rotor {
  const rates = Float64Array.from(stages.flatMap((stage) => stage.rates.flat()));
  const moves = stages.map((stage) => stage.moves);
  const turn = new Turn();
  const total = new Float64Array(4);
  return rotorFromStep({ order: 2, momentumOrder: 2, reversible: true, ...facts }, (spin) => {
    const x = spin.dt / spin.ix;
    const y = spin.dt / spin.iy;
    const z = spin.dt / spin.iz;
    total[0] = 1;
    total[1] = total[2] = total[3] = 0;
    for (let stage = 0, at = 0; stage < moves.length; stage++, at += 9) {
      turn.x = spin.mx * (rates[at] * x + rates[at + 1] * y + rates[at + 2] * z);
      turn.y = spin.my * (rates[at + 3] * x + rates[at + 4] * y + rates[at + 5] * z);
      turn.z = spin.mz * (rates[at + 6] * x + rates[at + 7] * y + rates[at + 8] * z);
      turn.exponentiate();
      if (moves[stage] !== "orientation") turnMomentumBack(spin, turn);
      if (moves[stage] !== "momentum") turn.applyTo(total, 0);
    }
    spin.turn.read(total);
    return true;
  });
}
