import { methodsIn, type MethodChoice, type MethodKind, type System } from "@rb/core";
import { kindOf } from "./term.js";
import type { AnalysisPlan, TrajectoryPlan } from "./output.js";
import type { ReadyStage, RunPlan } from "./run-plan.js";
import { ENDLESS, isDynamics } from "./types.js";

type Written<More = unknown> = { readonly file: string; readonly every: number } & More;

/** A stage of dynamics in `Simulation.settings`. A minimisation has no integrator, steps or intervals. */
export interface RecordedStage {
  readonly name: string;
  readonly integrator?: MethodChoice & { readonly timestep: number };
  readonly thermostat?: MethodChoice;
  readonly barostat?: MethodChoice;
  readonly steps: number;
  readonly forces: Readonly<Record<string, false | Readonly<Record<string, unknown>>>>;
  readonly output: {
    readonly directory: string;
    readonly log: false | Written<{ readonly columns: readonly string[] }>;
    readonly trajectory: readonly Written<Pick<TrajectoryPlan, "select" | "velocities">>[];
    readonly checkpoint: false | Written;
    readonly analyses?: object;
  };
}

/** A run file that spells out every value that the run uses, defaults and chosen parameters included. */
export function recordSettings({
  runFile,
  start,
  stages,
  threads,
  backend,
  directory,
}: RunPlan): Record<string, unknown> {
  const { system, plugins, models: own, ...header } = runFile.settings;
  const models = Object.fromEntries(start.models.map(({ name, ...model }) => [name, model]));
  return {
    ...header,
    backend: backend.name,
    lanes: backend.lanes,
    threads,
    ...(plugins && { plugins }),
    models: { ...own, ...models },
    system,
    output: { directory },
    stages: stages.map((stage) => recordStage(stage, start.system)),
  };
}

export function recordForces({ terms, forces }: ReadyStage, system: System): RecordedStage["forces"] {
  const recordedTerms = terms.map(({ label, method, options }) => [
    label,
    {
      kind: kindOf(method) === label ? undefined : kindOf(method),
      method: method.term === undefined ? undefined : method.name,
      ...options,
      ...forces[label].chosen,
    },
  ]);
  // Left out, these would come back as defaults.
  const hasDipoles = system.moleculeTypes.some(({ sites }) => sites.some(({ dipole }) => dipole));
  const absent = ["lj", "coulomb", "bonded", ...(hasDipoles ? ["dipole"] : [])].filter(
    (label) => !Object.hasOwn(forces, label),
  );
  return Object.fromEntries([...recordedTerms, ...absent.map((label) => [label, false])]) as RecordedStage["forces"];
}

function recordStage(stage: ReadyStage, system: System): object {
  const { name, task, constraints, output } = stage;
  const { directory, log, trajectories, checkpoint, analyses } = output;
  const timed = (every: number): object => ("minimize" in task ? {} : { every });
  return {
    name,
    ...task,
    ...("steps" in task && task.steps === ENDLESS && { steps: "endless" }),
    constraints,
    forces: recordForces(stage, system),
    output: {
      directory,
      log: log.target ? { file: log.target.file, ...timed(log.every), columns: log.columns } : false,
      trajectory: trajectories.map(({ file, every, select, velocities }) => ({
        file,
        ...timed(every),
        select,
        velocities,
      })),
      checkpoint: checkpoint ? { file: checkpoint.file, ...timed(checkpoint.every) } : false,
      analyses: analyses.length > 0 ? recordAnalyses(analyses.map(asAsked)) : undefined,
    },
  };
}

type RecordedAnalysis = Pick<AnalysisPlan, "name" | "options"> & { readonly every?: number };

function asAsked(analysis: AnalysisPlan): RecordedAnalysis {
  return analysis.followsLog ? { ...analysis, every: undefined } : analysis;
}

export function recordAnalyses(analyses: readonly RecordedAnalysis[]): object {
  const named = (name: string): object[] =>
    analyses.filter((each) => each.name === name).map(({ every, options }) => ({ every, ...options }));
  return Object.fromEntries(analyses.map(({ name }) => [name, named(name)]));
}

/** The papers behind the methods and built-in models that the run uses. */
export function citationsOf({ runFile, start, stages, context }: RunPlan): string[] {
  const cite = (kind: MethodKind, choice?: MethodChoice): readonly string[] =>
    methodsIn(kind, choice, context.find).flatMap(({ method }) => method.citations);
  const { models: own } = runFile.settings;
  const builtIn = start.models.map(({ name }) => (Object.hasOwn(own, name) ? own[name].from?.method : undefined));
  const models = runFile.validator.registry.ofKind("model");
  const all = [
    ...models
      .filter(
        ({ name }) =>
          builtIn.includes(name) ||
          // A topology's model may have a built-in one's name. It always lists overrides, if only none.
          start.models.some((used) => used.name === name && !used.lj?.overrides && !Object.hasOwn(own, name)),
      )
      .flatMap((m) => m.citations),
    ...stages.flatMap((stage) => [
      ...stage.terms.flatMap(({ method }) => method.citations),
      ...cite("constraint", stage.constraints),
      ...(isDynamics(stage)
        ? [
            ...cite("integrator", stage.task.integrator),
            ...cite("thermostat", stage.task.thermostat),
            ...cite("barostat", stage.task.barostat),
          ]
        : []),
    ]),
  ];
  return [...new Set(all)];
}
