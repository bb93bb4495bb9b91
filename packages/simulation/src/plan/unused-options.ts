import type { MethodChoice, Plan } from "@rb/core";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { isDynamics, type Dynamics, type StagePlan } from "./types.js";

type Unused = readonly [entry: Entry, reason: string, cure: string];

/** Of the built-in thermostats: an option, and the one whose place it takes. */
const RIVALS = [
  ["mass", "couplingTime"],
  ["rate", "couplingTime"],
  ["rotationalRate", "rotationalCouplingTime"],
] as const;

/**
 * Refuses a value that asks for other physics, and that another part of the run file would override. A value that is
 * the default asks for nothing, since a run's recorded settings spell those out.
 * @param isResumed A run that has begun can no longer change its settings, so it only gets a warning.
 */
export function refuseUnusedOptions(
  runFile: CheckedRun,
  stages: readonly StagePlan[],
  plan: Plan,
  isResumed: boolean,
): void {
  const unused = stages.flatMap((stage) => [
    ...(isDynamics(stage) ? ofDynamics(stage, runFile, plan) : ofMinimization(stage)),
    ...stage.terms.flatMap(({ method, options, entry }): Unused[] => {
      const problem = method.unused?.(options, plan.system);
      return problem ? [[entry.at(...(problem.path ?? [])), problem.reason, problem.cure]] : [];
    }),
  ]);
  for (const [entry, reason, cure] of unused) {
    if (!isResumed) throw entry.error(reason, cure);
    entry.warner(plan.warn)({ reason, cure: "The run goes on as it began." });
  }
}

function* ofMinimization({ entry }: StagePlan): Generator<Unused> {
  const analyses = entry.at("output", "analyses");
  if ([...analyses.fields.values()].some(({ value }) => value !== false)) {
    yield [analyses, "A stage that minimises runs no analyses.", "Put them in a stage of dynamics."];
  }
}

function* ofDynamics({ entry, task }: StagePlan<Dynamics>, { validator }: CheckedRun, plan: Plan): Generator<Unused> {
  const { integrator, thermostat, levels } = task;
  const asks = (kind: "integrator" | "thermostat", choice: MethodChoice, key: string): boolean => {
    const method = plan.find(kind, choice);
    // What a plug-in's options mean is its own affair.
    if (validator.registry.sourceOf(method) || choice[key] === undefined) return false;
    return choice[key] !== method.options[key].default;
  };
  if (asks("integrator", integrator, "rotor") && plan.find("integrator", integrator).options.rotor.optional) {
    yield [
      entry.at("integrator", "rotor"),
      `The integrator ${integrator.method} turns the bodies itself, and does not use the rotor.`,
      "Remove rotor, or choose a splitting such as verlet.",
    ];
  }
  if (!thermostat) return;
  if (levels && plan.find("thermostat", thermostat).takesOver && asks("integrator", integrator, "sideBath")) {
    yield [
      entry.at("integrator", "sideBath"),
      `The thermostat ${thermostat.method} has its own place in the step, which sideBath does not change.`,
      "Remove sideBath, or use nose-hoover.",
    ];
  }
  for (const [winner, loser] of RIVALS) {
    if (!asks("thermostat", thermostat, winner) || !asks("thermostat", thermostat, loser)) continue;
    yield [entry.at("thermostat", loser), `${winner} and ${loser} both set the same coupling.`, "Give only one."];
  }
}
