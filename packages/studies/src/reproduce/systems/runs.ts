import type { MethodChoice } from "@rb/core";
import { bytesSource } from "@rb/io";
import { createSimulation, type RunFile, type Sample, type Simulation } from "@rb/simulation";
import { openStage, prepare, type Base, type StageSettings } from "../../settings.js";

/**
 * Short runs and steps near the limit are the point here, so warnings about them are not news. On WebAssembly a
 * reproduction gives the same numbers on every machine.
 */
export const QUIET = { warn: (): void => undefined, overrides: { backend: "wasm" } };

export interface Run {
  readonly simulation: Simulation;
  readonly rows: readonly Sample[];
  readonly forceEvaluations: number;
}

/** A stage as in a run file. What it leaves out is as in the start's last stage. */
export type StageChanges = Partial<StageSettings> & {
  readonly integrator: MethodChoice & { readonly timestep: number };
  readonly duration: number;
};

const ROWS = 1000;

/** Runs all but the last stage of a run file. That one is the pattern for what `runFrom` runs. */
export async function equilibrate(runFile: RunFile): Promise<Base> {
  return prepare(await createSimulation(runFile, QUIET), QUIET);
}

/**
 * One stage from a start, with about a thousand rows. `watch` sees the simulation at each of them.
 * Their temperatures are those of whole steps, which the papers print.
 */
export async function runFrom(
  start: Base,
  { duration, ...changes }: StageChanges,
  watch?: (simulation: Simulation) => void,
): Promise<Run> {
  const steps = Math.round(duration / changes.integrator.timestep);
  const every = Math.ceil(steps / ROWS) || 1;
  const options = { overrides: { output: { log: { columns: ["wholeStep"] } } } };
  const simulation = await openStage(start, { ...start.stage, ...changes, steps }, every, options);
  const rows: Sample[] = [];
  const { stages } = await simulation.run({
    onSample({ values, ...row }) {
      const atWholeStep = Object.keys(values).map(
        (name) => [name, values[`${name}WholeStep`] ?? values[name]] as const,
      );
      rows.push({ ...row, values: Object.fromEntries(atWholeStep) });
      watch?.(simulation);
    },
  });
  return { simulation, rows, forceEvaluations: stages[0].forceEvaluations };
}

/** The same configuration, with velocities drawn afresh to give it this total energy. */
export async function atEnergy(start: Base, energy: number): Promise<Base> {
  const drawn = async (temperature: number): Promise<Base> => {
    const runFile = { ...start.header, system: { file: "start.rbc", temperature }, stages: [start.stage] };
    const options = { ...QUIET, read: (path: string) => bytesSource(path, start.checkpoint) };
    return prepare(await createSimulation(runFile, options), options);
  };
  const { rows } = await runFrom(await drawn(1), { integrator: start.stage.integrator, duration: 0 });
  return drawn((energy - rows[0].values.potential) / rows[0].values.kinetic);
}

/** `run` on each item, one after the other. */
export async function inTurn<Item, Result>(
  items: readonly Item[],
  run: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const [index, item] of items.entries()) results.push(await run(item, index));
  return results;
}
