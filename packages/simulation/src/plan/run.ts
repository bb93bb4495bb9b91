import {
  countDegreesOfFreedom,
  type ConstraintSolver,
  type DegreesOfFreedom,
  type ForceTerm,
  type MethodChoice,
  type Plan,
} from "@rb/core";
import { Random } from "@rb/math";
import type { Checkpoint } from "../checkpoint/checkpoint.js";
import { checkSameStages } from "../checkpoint/resume.js";
import type { Entry } from "../run-file/entry.js";
import type { RunFile } from "../run-file/run-file.js";
import { STAGE } from "../spec/stage.js";
import { RunningAnalyses } from "../stages/analyses.js";
import { constrainStart } from "../start/constrain.js";
import type { Start } from "../start/start.js";
import { drawVelocities } from "../start/velocities.js";
import { warnOfCutoffJumps } from "./cutoff-jump.js";
import { warnOfDoubts } from "./doubts.js";
import { createTerms, planTerms, type TermPlan } from "./forces.js";
import { planLevels, type LevelPlan } from "./levels.js";
import { runDirectory } from "./output.js";
import { isDynamics, planStages, type Dynamics, type StagePlan } from "./stage.js";
import { chooseThreads } from "./threads.js";

export type Terms = Readonly<Record<string, ForceTerm>>;

/** A stage with its force terms made. */
export interface ReadyStage<Task = StagePlan["task"]> extends StagePlan<Task> {
  readonly index: number;
  readonly forces: Terms;
  readonly levels?: readonly LevelPlan[];
  readonly solver?: ConstraintSolver;
  readonly freedom: DegreesOfFreedom;
}

/** A whole run, checked and ready for its first step. */
export interface RunPlan {
  readonly runFile: RunFile;
  readonly start: Start;
  readonly context: Plan;
  readonly threads: number;
  readonly directory: string;
  readonly stages: readonly ReadyStage[];
  /** Of the first stage of dynamics, or at constant energy. */
  readonly freedom: DegreesOfFreedom;
  /** The run file's own `forces`, or the first stage's if it has none. */
  readonly baseTerms: () => Promise<Terms>;
}

export async function planRun(runFile: RunFile, start: Start, checkpoint?: Checkpoint): Promise<RunPlan> {
  const { root, settings, validator } = runFile;
  const { system, state } = start;
  const context = {
    system,
    start: state,
    precision: settings.precision,
    warn: validator.warn,
    find: validator.registry.find,
  };
  const threads = chooseThreads(runFile, system, checkpoint);
  const directory = runDirectory(runFile);
  const planned = planStages(runFile, context);
  warnOfDoubts(root, planned, context);
  if (checkpoint) checkSameStages(checkpoint, planned, root);

  // Stages mostly share their terms, and choosing Ewald parameters once is enough.
  const made = new Map<string, Terms>();
  const termsOf = async (terms: readonly TermPlan[], chosen?: Checkpoint["chosen"][number]): Promise<Terms> => {
    const key = JSON.stringify(terms.map(({ label, method, options }) => [label, method.term, method.name, options]));
    const found = made.get(key) ?? (await createTerms(terms, context, chosen));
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
  const firstSolver = system.constraints.length > 0 ? solverOf(firstChoice, root.at("models")) : undefined;
  const largestShift = firstSolver && !checkpoint ? constrainStart(start, firstSolver, runFile) : start.largestShift;

  const stages: ReadyStage[] = [];
  for (const [index, stage] of planned.entries()) {
    const forces = await termsOf(stage.terms, checkpoint?.chosen.at(index));
    const solver = stage.constraints && solverOf(stage.constraints, stage.entry.at("constraints"));
    const dynamics = isDynamics(stage) ? stage.task : undefined;
    if (dynamics?.barostat) warnOfCutoffJumps(forces, stage.entry.at("barostat"), context);
    const levels = dynamics?.levels && planLevels(dynamics.levels, forces, stage.entry.at("levels"));
    stages.push({ ...stage, index, forces, levels, solver, freedom: freedomOf(context, forces, solver, dynamics) });
  }
  for (const stage of stages) new RunningAnalyses({ context, runFile }, stage, state.box);
  const baseTerms = async (): Promise<Terms> =>
    root.fields.has("forces") || stages.length === 0
      ? termsOf(planTerms(root.at("forces"), undefined, validator, context))
      : stages[0].forces;
  const freedom =
    stages.find((stage) => isDynamics(stage))?.freedom ?? freedomOf(context, await baseTerms(), firstSolver);
  const { temperature } = settings.system;
  if (!checkpoint && temperature !== undefined) {
    drawVelocities(system, state, temperature, freedom, new Random(settings.seed, "velocities"), firstSolver);
  }
  return { runFile, start: { ...start, largestShift }, context, threads, directory, stages, freedom, baseTerms };
}

function freedomOf(
  { system, find }: Plan,
  terms: Terms,
  solver?: ConstraintSolver,
  dynamics?: Dynamics,
): DegreesOfFreedom {
  const isIsolated = Object.values(terms).every(({ parts }) =>
    parts.every((part) => part.kind === "pair" || !part.external),
  );
  const bath = dynamics?.thermostat;
  const keptByBath = !bath || find("thermostat", bath).claims?.(bath, find).conserves?.includes("momentum");
  return countDegreesOfFreedom(system, isIsolated && keptByBath === true, solver?.independentCount);
}
