import { InputError, methodsIn, type Method, type MethodChoice, type MethodKind, type Option } from "@rb/core";
import {
  ALWAYS,
  applyCriteria,
  claimedCriteria,
  FRESH_START,
  HEAT_BALANCE,
  orderCriterion,
  servedCriteria,
  type ConformanceCheck,
  type Criterion,
} from "./conformance/checks.js";
import { findWith, hostOf, validChoice } from "./conformance/choices.js";
import { freeBody, heavyTop, shapeProblems, waterCluster } from "./conformance/problems.js";
import { servedProblems } from "./conformance/served-problems.js";
import { refusal, type Pairing } from "./conformance/trial.js";
import { plans } from "./plan/plans.js";
import { isDynamics } from "./plan/types.js";
import { Registry } from "./registry.js";
import type { Simulation } from "./simulation.js";

export { checkForces, type ForceCheck } from "./check/check-forces.js";
export { checkBarostat } from "./conformance/barostats.js";
export { checkSampling } from "./conformance/sampling/index.js";
export type { ConformanceCheck };

/**
 * Holds a rotor, an integrator or a thermostat to its claims, and to what every method owes: the right motion on bodies
 * of every shape, an exact restart, and a trajectory that observers do not disturb. What it lists under `serves`
 * brings problems of its own. It needs no test framework.
 *
 * @param options As in a run file in reduced units.
 * @param others Unregistered methods that the options name, such as the rest of a plug-in.
 */
export function checkConformance(
  method: Method,
  options: Readonly<Record<string, unknown>> = {},
  others: readonly Method[] = [],
): ConformanceCheck[] {
  const registry = new Registry(others);
  const find = findWith(method, registry);
  const choice = validChoice(method, options, registry);
  const claims = method.claims?.(choice, find) ?? {};
  const builtIn = (kind: MethodKind, name: string): MethodChoice =>
    validChoice(find(kind, { method: name }), {}, registry);
  const shapes = shapeProblems(method.kind === "rotor");
  const ofShapes = [orderCriterion(claims), ...claimedCriteria(claims), ...ALWAYS];
  const served = servedProblems(method);
  const applyWithServed = (criteria: readonly Criterion[], pairing: Pairing): ConformanceCheck[] => {
    const all = [...criteria, ...(method.serves?.includes("barostat") ? [FRESH_START] : [])];
    return [
      ...applyCriteria(all, pairing, shapes),
      ...served.flatMap((problem) => applyCriteria([...all, ...servedCriteria(problem, claims)], pairing, [problem])),
    ];
  };

  switch (method.kind) {
    case "rotor": {
      // With no forces, a Verlet step is the rotor's.
      const pairing: Pairing = { integrator: { method: "verlet", rotor: choice }, find };
      return [
        ...applyCriteria([orderCriterion(claims)], pairing, [freeBody()]),
        ...applyCriteria(ofShapes, pairing, shapes),
      ];
    }
    case "integrator": {
      const pairing: Pairing = { integrator: choice, find };
      const [stirred, scaled] = ["langevin", "bussi"].map((name) => ({
        ...pairing,
        thermostat: builtIn("thermostat", name),
      }));
      const heated = shapes.every((problem) => refusal(stirred, problem)) ? scaled : stirred;
      const ofBath = [HEAT_BALANCE, ...ALWAYS].map((each) => ({ ...each, name: `${each.name} with a thermostat` }));
      return [
        ...applyCriteria([orderCriterion(claims)], pairing, [freeBody(), heavyTop(), waterCluster()]),
        ...applyWithServed(ofShapes, pairing),
        ...applyCriteria(ofBath, heated, [...shapes, ...served]),
      ];
    }
    case "thermostat": {
      const pairing: Pairing = {
        integrator: builtIn("integrator", hostOf(method, registry).name),
        thermostat: choice,
        find,
      };
      return applyWithServed([HEAT_BALANCE, ...claimedCriteria({ conserves: claims.conserves }), ...ALWAYS], pairing);
    }
    default:
      throw new InputError({
        reason: `The ${method.kind} "${method.name}" does not advance a system in time, so there is no motion to check.`,
        cure: "Give a rotor, an integrator or a thermostat.",
      });
  }
}

/** What the conformance checks found of one method, with the options that it was tried with. */
export interface MethodCheck {
  readonly kind: MethodKind;
  readonly method: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly checks: readonly ConformanceCheck[];
}

/**
 * `checkConformance` for each integrator, rotor and thermostat from outside rb that a simulation's stages use, as in
 * `rb check`. The test problems have scales of their own, so an option that has a dimension takes its default, if it has one.
 */
export function checkMethods(simulation: Simulation): MethodCheck[] {
  const plan = plans.get(simulation);
  if (!plan)
    throw new InputError({ reason: "That is no simulation.", cure: "Pass what createSimulation gave, uncopied." });
  const { registry } = plan.runFile.validator;
  const isScaled = (option: Option): boolean =>
    option.type === "number" && (option.dimension ?? "none") !== "none" && option.default !== undefined;
  const used = plan.stages.flatMap((stage) =>
    isDynamics(stage)
      ? (["integrator", "thermostat"] as const).flatMap((kind) => methodsIn(kind, stage.task[kind], registry.find))
      : [],
  );
  const others = registry.sources.flatMap(({ methods }) => methods);
  const found = new Map<string, MethodCheck>();
  for (const { method, options: given } of used) {
    const { kind, name } = method;
    if (!registry.sourceOf(method) || !["integrator", "rotor", "thermostat"].includes(kind)) continue;
    const options = Object.fromEntries(
      Object.entries(given).filter(([key]) => Object.hasOwn(method.options, key) && !isScaled(method.options[key])),
    );
    const key = JSON.stringify([kind, name, options]);
    if (!found.has(key))
      found.set(key, { kind, method: name, options, checks: checkConformance(method, options, others) });
  }
  return [...found.values()];
}
