import type { ConstraintSolver, MethodChoice } from "@rb/core";
import { createTerms, warnOfCutoffJumps } from "@rb/forcefields";
import { freedomOf, lacksRotation, refuseBarostatAcrossWalls, shareOut, stretchedAxes } from "@rb/integrators";
import { backendOf, type Checkpoint } from "../checkpoint/checkpoint.js";
import { checkSameStages } from "../checkpoint/resume.js";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { STAGE } from "../spec/stage.js";
import { RunningAnalyses } from "../stages/analyses.js";
import type { Start } from "../start.js";
import { planBackend, type BackendRecord } from "./backend.js";
import { warnOfLikelyMistakes } from "./likely-mistakes.js";
import { planTerms, termsKey } from "./forces.js";
import { runDirectory } from "./output.js";
import type { ReadyStage, RunPlan } from "./run-plan.js";
import { planStages } from "./stage.js";
import { chooseThreads } from "./threads.js";
import { isDynamics, type TermPlan, type Terms } from "./types.js";
import { refuseUnusedOptions } from "./unused-options.js";

/** Checks the stages and makes their terms. It only reads the starting state. */
export async function planRun(
  runFile: CheckedRun,
  start: Start,
  checkpoint?: Checkpoint,
  ofSweep?: BackendRecord,
): Promise<RunPlan> {
  const { root, settings, validator } = runFile;
  const { system, state } = start;
  const context = {
    system,
    start: state,
    precision: settings.precision,
    warn: validator.warn,
    find: validator.registry.find,
    surroundings: { stretched: stretchedAxes(barostatsOf(root.at("stages"))) },
  };
  const threads = chooseThreads(runFile, system, checkpoint);
  const directory = runDirectory(runFile);
  const planned = await planStages(runFile, context);
  // What an earlier release began can no longer be changed, even where this run of it has no checkpoint yet.
  const hasBegun = checkpoint !== undefined || validator.earlier !== undefined;
  refuseUnusedOptions(planned, context, hasBegun);
  warnOfLikelyMistakes(root, planned, context);
  if (checkpoint) checkSameStages(checkpoint, planned, root);
  const choice = await planBackend(runFile, system, planned, checkpoint && backendOf(checkpoint), ofSweep);

  // Stages mostly share their terms, and choosing Ewald parameters once is enough.
  const made = new Map<string, Terms>();
  const termsOf = async (terms: readonly TermPlan[], chosen?: Checkpoint["chosen"][number]): Promise<Terms> => {
    const key = termsKey(terms);
    const found = made.get(key) ?? (await createTerms(terms, context, chosen ?? checkpoint?.chosenAhead?.[key]));
    made.set(key, found);
    return found;
  };
  const solvers = new Map<string, ConstraintSolver>();
  const solverOf = (choice: MethodChoice, entry: Entry): ConstraintSolver => {
    const key = JSON.stringify(choice);
    const found = solvers.get(key) ?? entry.blame(() => context.find("constraint", choice).create(choice, context));
    solvers.set(key, found);
    return found;
  };
  const firstChoice = planned.at(0)?.constraints ?? validator.fields(root.with(null), STAGE).constraints;
  if (start.solver) solvers.set(JSON.stringify(firstChoice), start.solver);
  const firstSolver = system.constraints.length > 0 ? solverOf(firstChoice, root.at("models")) : undefined;

  const termsByStage: Terms[] = [];
  for (const [index, stage] of planned.entries())
    termsByStage.push(await termsOf(stage.terms, checkpoint?.chosen.at(index)));
  const baseTerms = async (): Promise<Terms> =>
    root.fields.has("forces") || planned.length === 0
      ? termsOf(await planTerms(root.at("forces"), undefined, validator, context))
      : termsByStage[0];
  const first = planned.findIndex(isDynamics);
  const unbathed = { forces: first < 0 ? await baseTerms() : termsByStage[first], solver: firstSolver };
  const temperature = checkpoint ? undefined : settings.system.temperature;
  const isFreeCluster = freedomOf(context, unbathed, true).excludedRotations !== undefined;
  const startsStill = temperature === undefined ? lacksRotation(system, state) : isFreeCluster;

  let isStill = startsStill;
  const stages = planned.map((stage, index): ReadyStage => {
    const forces = termsByStage[index];
    const solver = stage.constraints && solverOf(stage.constraints, stage.entry.at("constraints"));
    const dynamics = isDynamics(stage) ? stage.task : undefined;
    if (dynamics?.barostat)
      warnOfCutoffJumps(forces, { system, warn: stage.entry.at("barostat").warner(context.warn) });
    stage.entry.blame(() => {
      if (!hasBegun) refuseBarostatAcrossWalls(dynamics?.barostat, forces, system);
      if (dynamics?.levels) shareOut(dynamics.levels, forces);
    });
    if (index === checkpoint?.finished.length) isStill = checkpoint.stage.lacksRotation ?? startsStill;
    else if (dynamics?.start === "mean") isStill = true;
    const freedom = freedomOf(context, { forces, solver, thermostat: dynamics?.thermostat }, isStill);
    isStill = freedom.excludedRotations !== undefined;
    return { ...stage, index, forces, solver, freedom };
  });
  for (const stage of stages) new RunningAnalyses({ context, runFile }, stage, state.box, !hasBegun);
  const freedom = first < 0 ? freedomOf(context, unbathed, startsStill) : stages[first].freedom;
  const drawing = { seed: settings.seed, degreesOfFreedom: freedom, constraints: firstSolver, cluster: isFreeCluster };
  return {
    runFile,
    start,
    context,
    threads,
    ...choice,
    directory,
    stages,
    freedom,
    solver: firstSolver,
    velocities: temperature === undefined ? undefined : { temperature, ...drawing },
    baseTerms,
  };
}

/** Terms must know of them, so they are read before the stages are checked. */
function barostatsOf({ value }: Entry): unknown[] {
  return Array.isArray(value) ? value.map((stage) => stage.at("barostat").plain) : [];
}
