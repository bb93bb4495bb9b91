import { InputError, type Claims, type Method, type MethodChoice } from "@rb/core";
import { isWholeStep } from "@rb/integrators";
import { Registry } from "../../registry.js";
import {
  ALWAYS,
  applyCriteria,
  claimedCriteria,
  orderCriterion,
  type ConformanceCheck,
  type Criterion,
} from "../checks.js";
import { findWith, hostOf, validChoice } from "../choices.js";
import { shapeProblems, type TestProblem } from "../problems.js";
import { servedProblems } from "../served-problems.js";
import { refusal, Trial, type Pairing } from "../trial.js";
import { conservedOrder, massError, retracingError } from "./bath-motion.js";
import { boltzmannRatio, equipartition, gammaLaw, MOST_STANDARD_ERRORS, virialTheorem } from "./laws.js";
import { network } from "./network.js";
import { sample, type Series } from "./series.js";

const TEMPERATURES = [0.8, 1.25];
const QUICK = { steps: 10_000, timestep: 0.08 };

/**
 * Holds a thermostat to the distribution that it claims, or to the canonical one if it claims none. A deterministic one
 * must also keep its conserved quantity to its order, have the mass that it is given, and be reversible if it says so.
 * `measured` is in standard errors for the checks of distributions. It needs no test framework.
 *
 * @param options As in a run file in reduced units. The test systems' periods are a few units of time, so a coupling
 *   time or a friction near 1 suits them.
 * @param effort Multiplies the number of steps. At 1, a temperature that is off by about 6% fails.
 * @param others Unregistered methods that the options name.
 * @param integrator What it is paired with, if not `verlet` or the first integrator whose place it takes.
 */
export function checkSampling(
  method: Method,
  options: Readonly<Record<string, unknown>> = {},
  {
    effort = 1,
    others = [],
    integrator: chosen,
  }: { effort?: number; others?: readonly Method[]; integrator?: MethodChoice } = {},
): ConformanceCheck[] {
  if (method.kind !== "thermostat") {
    throw new InputError({
      reason: `The ${method.kind} "${method.name}" is no heat bath.`,
      cure: "Give a thermostat.",
    });
  }
  if (!(effort >= 0.5 && Number.isFinite(effort))) {
    throw new InputError({ reason: `An effort of ${effort} gives no sound error bars.`, cure: "Give 0.5 or more." });
  }
  const registry = new Registry(others);
  const find = findWith(method, registry);
  const thermostat = validChoice(method, options, registry);
  const { method: name, ...ofIntegrator } = chosen ?? { method: hostOf(method, registry).name };
  const stepper = find("integrator", { method: name });
  const integrator = validChoice(stepper, ofIntegrator, registry);
  const pairing: Pairing = { integrator, thermostat, find };
  const claims = method.claims?.(thermostat, find) ?? {};
  const holdsConstraints = [method, ...(isWholeStep(method) ? [] : [stepper])].every(({ serves }) =>
    serves?.includes("constraints"),
  );
  const networks = [network("rigid"), ...(holdsConstraints ? [network("constrained")] : [])];
  const resume = ALWAYS.filter(({ name }) => name === "resume");
  const checks = networks.flatMap((problem) =>
    applyCriteria([...ofDistributions(pairing, problem, claims, effort), ...resume], pairing, [problem]),
  );
  if (refusal(pairing, networks[0]) || new Trial(pairing, networks[0], 0.01).start().run(1).isStochastic) return checks;

  const mixed = shapeProblems(false).filter(({ name }) => name === "mixed bodies");
  const ofMotion = [
    { ...orderCriterion(claims), measure: conservedOrder },
    ...claimedCriteria({ reversible: claims.reversible }).map((each) => ({ ...each, measure: retracingError })),
  ];
  const hasOneMass = "mass" in method.options && claims.conserves?.includes("momentum");
  return [
    ...checks,
    ...applyCriteria(ofMotion, pairing, [...mixed, ...servedProblems(method)]),
    ...applyCriteria(hasOneMass ? [{ name: "mass", limit: 0.01, measure: massError }] : [], pairing, mixed),
  ];
}

/**
 * Every bath must make the positions canonical. An isokinetic one that keeps the momentum holds the kinetic energy as a
 * whole, which costs a degree of freedom: its positions are at g/(g − 1) of the temperature. One that does not holds
 * each degree of freedom apart, as SIN(R) does, and claims nothing of its momenta.
 */
function ofDistributions(pairing: Pairing, problem: TestProblem, claims: Claims, effort: number): Criterion[] {
  const keepsMomentum = claims.conserves?.includes("momentum") === true;
  const isIsokinetic = claims.samples === "isokinetic";
  // The step's bias, which goes as its square, then falls as fast as the statistical error.
  const length = { steps: Math.round(QUICK.steps * effort), timestep: QUICK.timestep / effort ** 0.2, keepsMomentum };
  let runs: Series[] | undefined;
  const both = (): Series[] =>
    (runs ??= TEMPERATURES.map((temperature) =>
      sample({ ...pairing, thermostat: { method: "", ...pairing.thermostat, temperature } }, problem, length),
    ));
  const ofPositions = ({ kT, freedom }: Series): number =>
    isIsokinetic && keepsMomentum ? (kT * freedom) / (freedom - 1) : kT;
  const law = (name: string, worst: (run: Series) => number, limit = MOST_STANDARD_ERRORS): Criterion => ({
    name,
    limit,
    measure: () => Math.max(...both().map(worst)),
  });
  const strayFromTarget = ({ kinetic, kT, freedom }: Series): number =>
    kinetic.reduce((most, energy) => Math.max(most, Math.abs((2 * energy) / (freedom * kT) - 1)), 0);
  const ofMomenta = [
    // Round-off, in a sum of some thirty terms and a total momentum that random-walks for the length of the run.
    isIsokinetic ? law("constant kinetic energy", strayFromTarget, 1e-11) : law("gamma law", gammaLaw),
    law("equipartition", equipartition),
  ];
  return [
    ...(isIsokinetic && !keepsMomentum ? [] : ofMomenta),
    law("virial theorem", (run) => virialTheorem(run, ofPositions(run))),
    {
      name: "Boltzmann ratio",
      limit: MOST_STANDARD_ERRORS,
      measure() {
        const [cold, hot] = both();
        return boltzmannRatio(cold.potential, hot.potential, 1 / ofPositions(cold) - 1 / ofPositions(hot));
      },
    },
  ];
}
