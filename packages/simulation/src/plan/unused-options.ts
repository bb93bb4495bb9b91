import { InputError, type Plan, type Problem } from "@rb/core";
import { unusedOptions } from "@rb/integrators";
import type { Entry } from "../run-file/entry.js";
import { isDynamics, type StagePlan } from "./types.js";

/**
 * Refuses a value that asks for other physics, and that another part of the run file would override. A value that is
 * the default asks for nothing, since a run's recorded settings spell those out.
 * @param isResumed A run that has begun can no longer change its settings, so it only gets a warning.
 */
export function refuseUnusedOptions(stages: readonly StagePlan[], plan: Plan, isResumed: boolean): void {
  const refuse = (entry: Entry, problem: Problem | undefined): void => {
    if (!problem) return;
    if (!isResumed) throw new InputError(entry.locate(problem));
    plan.warn(entry.locate({ ...problem, cure: "The run goes on as it began." }));
  };
  for (const stage of stages) {
    const analyses = stage.entry.at("output", "analyses");
    if (isDynamics(stage)) for (const problem of unusedOptions(stage.task, plan)) refuse(stage.entry, problem);
    else if ([...analyses.fields.values()].some(({ value }) => value !== false)) {
      refuse(analyses, {
        reason: "A stage that minimises runs no analyses.",
        cure: "Put them in a stage of dynamics.",
      });
    }
    for (const { method, options, entry } of stage.terms) refuse(entry, method.unused?.(options, plan));
  }
}
