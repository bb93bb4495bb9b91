import type { Plan, Problem } from "@rb/core";
import { unusedOptions } from "@rb/integrators";
import type { Entry } from "../run-file/entry.js";
import { isDynamics, type StagePlan } from "./types.js";

type Unused = readonly [entry: Entry, reason: string, cure: string];

/**
 * Refuses a value that asks for other physics, and that another part of the run file would override. A value that is
 * the default asks for nothing, since a run's recorded settings spell those out.
 * @param isResumed A run that has begun can no longer change its settings, so it only gets a warning.
 */
export function refuseUnusedOptions(stages: readonly StagePlan[], plan: Plan, isResumed: boolean): void {
  const at = (entry: Entry, { path = [], reason, cure }: Problem): Unused => [entry.at(...path), reason, cure];
  const unused = stages.flatMap((stage) => [
    ...(isDynamics(stage)
      ? unusedOptions(stage.task, plan).map((each) => at(stage.entry, each))
      : ofMinimization(stage)),
    ...stage.terms.flatMap(({ method, options, entry }): Unused[] => {
      const problem = method.unused?.(options, plan);
      return problem ? [at(entry, problem)] : [];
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
