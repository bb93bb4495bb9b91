import type { Box, ForceTerm } from "@rb/core";
import type { Checkpoint } from "../checkpoint/checkpoint.js";
import { chosenBy, createTerms } from "../plan/forces.js";
import { planLevels } from "../plan/levels.js";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import { isDynamics, type Terms } from "../plan/types.js";

/** The terms, with those made afresh whose tolerance the box has moved past. */
export async function tunedFor(terms: Terms, box: Box | null): Promise<Terms> {
  const tuned: Record<string, ForceTerm> = {};
  for (const [label, term] of Object.entries(terms)) tuned[label] = (box && (await term.retune?.(box)?.())) ?? term;
  return tuned;
}

/** Keeps the terms that are in use, which a barostat may take away from those that were planned. */
export class Retuning {
  private planned: Terms = {};
  private terms: Terms = {};
  /** The last box that the terms were found to serve. */
  private served: Box | null = null;

  constructor(private readonly plan: RunPlan) {}

  isDue(box: Box | null): boolean {
    if (!box || box === this.served) return false;
    if (Object.values(this.terms).some((term) => term.retune?.(box))) return true;
    this.served = box;
    return false;
  }

  /** A stage with its terms tuned for a box. If the stage before had the same terms, it goes on with those. */
  async tune(stage: ReadyStage, box: Box | null): Promise<ReadyStage> {
    return this.use(stage, await tunedFor(stage.forces === this.planned ? this.terms : stage.forces, box));
  }

  save(): Checkpoint["retuned"] {
    const changed = Object.entries(this.terms).filter(([label, term]) => term !== this.planned[label]);
    return changed.length > 0 ? chosenBy(Object.fromEntries(changed)) : undefined;
  }

  async restore(stage: ReadyStage, saved: Checkpoint["retuned"] = {}): Promise<ReadyStage> {
    const changed = stage.terms.filter(({ label }) => Object.hasOwn(saved, label));
    return this.use(stage, { ...stage.forces, ...(await createTerms(changed, this.plan.context, saved)) });
  }

  private use(stage: ReadyStage, terms: Terms): ReadyStage {
    [this.planned, this.terms, this.served] = [stage.forces, terms, null];
    const levels = isDynamics(stage) ? stage.task.levels : undefined;
    return { ...stage, forces: terms, levels: levels && planLevels(levels, terms, stage.entry.at("levels")) };
  }
}
