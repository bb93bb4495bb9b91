import { chosenBy } from "@rb/forcefields";
import { termsKey } from "../plan/forces.js";
import type { RunPlan } from "../plan/run-plan.js";
import { saveShapes, type Checkpoint } from "./checkpoint.js";
import { DEFAULTS } from "./first-defaults.js";
import { saveNames } from "./names.js";
import { runIdentity, stageIdentity } from "./resume.js";

type Changing = "release" | "state" | "clock" | "retuned" | "finished" | "stage" | "files";

/** What a checkpoint holds of a run's plan, once so many of its stages have begun. */
export function savePlan(
  { runFile, start, stages, threads, backend }: RunPlan,
  count: number,
): Omit<Checkpoint, Changing> {
  const begun = stages.slice(0, count);
  const ahead = stages.filter(({ forces }) => !begun.some((stage) => stage.forces === forces));
  const chosenAhead = Object.fromEntries(ahead.map(({ terms, forces }) => [termsKey(terms), chosenBy(forces)]));
  return {
    defaults: runFile.validator.earlier ? 1 : DEFAULTS,
    units: start.system.units.name,
    models: start.models,
    shapes: saveShapes(start.system, Object.values(begun.at(-1)?.forces ?? {})),
    molecules: start.system.molecules.type,
    names: saveNames(start.system),
    threads,
    backend: { name: backend.name, lanes: backend.lanes },
    settings: { run: runIdentity(runFile), stages: begun.map(stageIdentity) },
    chosen: begun.map(({ forces }) => chosenBy(forces)),
    chosenAhead: ahead.length > 0 ? chosenAhead : undefined,
  };
}
