import { InputError, type Warn } from "@rb/core";
import { bytesSource } from "@rb/io";
import { createSimulation, type RecordedStage, type Simulation, type SimulationOptions } from "@rb/simulation";

/** What studies read of a stage in `Simulation.settings`. They pass the rest on as it is. */
export interface StageSettings extends RecordedStage {
  readonly integrator: NonNullable<RecordedStage["integrator"]>;
  readonly [key: string]: unknown;
}

/** The state from which a run's last stage of dynamics starts, and all that is needed to run other stages from it. */
export interface Base {
  /** The run file, without its system and its stages. */
  readonly header: Readonly<Record<string, unknown>>;
  readonly stage: StageSettings;
  readonly stageIndex: number;
  readonly checkpoint: Uint8Array;
}

export const START = "start of the study.rbc";

/** Runs the stages before the last stage of dynamics. */
export async function prepare(simulation: Simulation, options: SimulationOptions, signal?: AbortSignal): Promise<Base> {
  const { system, header, stages, stage, stageIndex } = splitSettings(simulation);
  const leadIn = [...stages.slice(0, stageIndex), { ...stage, steps: 0 }];
  const prepared = await createSimulation({ ...header, system, stages: leadIn }, quietly(options));
  await prepared.run({ signal });
  return { header, stage: { ...stage, start: undefined }, stageIndex, checkpoint: prepared.checkpoint() };
}

/** A run's settings, taken apart at its last stage of dynamics. */
export function splitSettings(
  simulation: Simulation,
): Omit<Base, "checkpoint"> & { system: object; stages: Partial<StageSettings>[] } {
  const { system, stages, ...rest } = simulation.settings as { system: object; stages: Partial<StageSettings>[] };
  // A study runs one simulation a core. The option `overrides` can give each more.
  const header = { ...rest, threads: 1 };
  const stageIndex = stages.findLastIndex(({ integrator }) => integrator);
  if (stageIndex < 0) {
    const cure = "Add one, like { duration: 10 ps }. The stages before it prepare the state.";
    throw new InputError({ reason: "The run file has no stage of dynamics to study.", cure });
  }
  return { system, header, stages, stage: stages[stageIndex] as StageSettings, stageIndex };
}

/** A simulation of one stage from the base's state. It logs every so many steps, and writes no files. */
export function openStage(
  base: Base,
  stage: StageSettings,
  every: number,
  options: SimulationOptions,
  warn: Warn = () => undefined,
): Promise<Simulation> {
  const runFile = { ...base.header, system: { file: START }, stages: [{ ...stage, output: { log: { every } } }] };
  return createSimulation(runFile, { ...readingStart(base, options), warn });
}

/** Options with which a run file finds the base's state as the file `START`. */
export function readingStart(base: Base, options: SimulationOptions): SimulationOptions {
  const read: SimulationOptions["read"] = (path) =>
    path === START || !options.read ? bytesSource(path, base.checkpoint) : options.read(path);
  return { ...quietly(options), read };
}

export function atConstantEnergy(stage: StageSettings): StageSettings {
  return { ...stage, thermostat: undefined, barostat: undefined };
}

export function withTimestep(stage: StageSettings, timestep: number, duration: number): StageSettings {
  return {
    ...stage,
    integrator: { ...stage.integrator, timestep },
    steps: Math.max(1, Math.round(duration / timestep)),
  };
}

/** The run file's own warnings were given when it was loaded, and its variables have their values. */
export function quietly(options: SimulationOptions): SimulationOptions {
  return { ...options, set: undefined, warn: () => undefined };
}
