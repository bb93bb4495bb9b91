import type { Claims } from "@rb/core";
import { loggingDifferences, resumeDifferences } from "./determinism.js";
import { leastOrder, measureOrder } from "./order.js";
import type { TestProblem } from "./problems.js";
import { constraintError, levelsOutOfStep } from "./served.js";
import {
  conservationError,
  freshStartError,
  heatImbalance,
  observationError,
  reversalError,
  symplecticDefect,
} from "./structure.js";
import { refusal, type Pairing } from "./trial.js";

/** The outcome of one check on one problem. */
export interface ConformanceCheck {
  /** Such as `order`, `reversible`, `conserves energy` or `resume`. */
  readonly name: string;
  /** Such as `heavy top` or `linear bodies`. */
  readonly problem: string;
  /** `refused` is no fault: the method said, before the first step, that it does not serve this problem. */
  readonly verdict: "pass" | "fail" | "refused";
  /** NaN if it was refused, or threw. */
  readonly measured: number;
  /** The least that passes for `order`, and the most for any other check. */
  readonly limit: number;
  /** What the method said, if it refused or threw. */
  readonly message?: string;
}

export interface Criterion {
  readonly name: string;
  readonly limit: number;
  measure(pairing: Pairing, problem: TestProblem): number;
}

/** For quantities of unit size, after tens of steps that may each end an iteration at 1e-13. */
const ROUND_OFF = 1e-11;
/** Round-off of 1e-13 over the Jacobian's finite difference of 1e-5. */
const JACOBIAN_NOISE = 1e-8;

export const ALWAYS: readonly Criterion[] = [
  { name: "observation", limit: ROUND_OFF, measure: observationError },
  { name: "resume", limit: 0, measure: resumeDifferences },
  { name: "logging", limit: 0, measure: loggingDifferences },
];

/** A second-order step of 0.01 errs by about 1e-4 of the energy, and the bath moves about as much as there is. */
export const HEAT_BALANCE: Criterion = { name: "heat balance", limit: 0.01, measure: heatImbalance };

/** A barostat starts the integrator afresh between steps. */
export const FRESH_START: Criterion = { name: "fresh start", limit: ROUND_OFF, measure: freshStartError };

/** What a problem with constraints or levels asks besides. A first-order method may drift off its constraints. */
export function servedCriteria({ system, levels }: TestProblem, { order }: Claims): Criterion[] {
  const holdsConstraints = system.constraints.length > 0 && order !== 1;
  return [
    ...(holdsConstraints ? [{ name: "constraints", limit: ROUND_OFF, measure: constraintError }] : []),
    ...(levels ? [{ name: "levels", limit: 0, measure: levelsOutOfStep }] : []),
  ];
}

/** A method that claims no order must still converge to the right motion. */
export function orderCriterion({ order = 1 }: Claims): Criterion {
  return { name: "order", limit: leastOrder(order), measure: measureOrder };
}

export function claimedCriteria({ reversible, symplectic, conserves = [] }: Claims): Criterion[] {
  return [
    ...(reversible ? [{ name: "reversible", limit: ROUND_OFF, measure: reversalError }] : []),
    ...(symplectic ? [{ name: "symplectic", limit: JACOBIAN_NOISE, measure: symplecticDefect }] : []),
    ...conserves.map((quantity): Criterion => ({
      name: `conserves ${quantity}`,
      limit: ROUND_OFF,
      measure: (pairing, problem) => conservationError(pairing, problem, quantity),
    })),
  ];
}

export function applyCriteria(
  criteria: readonly Criterion[],
  pairing: Pairing,
  problems: readonly TestProblem[],
): ConformanceCheck[] {
  return problems.flatMap((problem) => {
    const refused = refusal(pairing, problem);
    return criteria.map((criterion): ConformanceCheck => {
      const { name, limit } = criterion;
      const check = { name, problem: problem.name, limit, measured: NaN };
      if (refused) return { ...check, verdict: "refused", message: refused.reason };
      try {
        const measured = criterion.measure(pairing, problem);
        const passes = name === "order" ? measured >= limit : measured <= limit;
        return { ...check, measured, verdict: passes ? "pass" : "fail" };
      } catch (error) {
        return { ...check, verdict: "fail", message: String(error) };
      }
    });
  });
}
