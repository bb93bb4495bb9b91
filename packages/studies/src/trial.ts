import { createAnalysis, RunningAverage, type Estimate } from "@rb/analysis";
import { RunError, type State } from "@rb/core";
import type { Sample, Simulation, SimulationOptions } from "@rb/simulation";
import { openStage, type Base, type StageSettings } from "./settings.js";

/** One stage from the base's state. It is plain data, so that a worker can run it. */
export interface Trial {
  readonly base: Base;
  readonly stage: StageSettings;
  /** Of wall time, after which it ends early. */
  readonly mostSeconds?: number;
}

export interface Measured {
  readonly failure?: undefined;
  readonly rows: readonly Sample[];
  readonly state: State;
  readonly checkpoint: Uint8Array;
  readonly forceEvaluations: number;
  readonly seconds: number;
}

/** A run that blows up is a result too. */
export type Outcome = Measured | { readonly failure: string };

/** Enough for a fluctuation to 5%, and few enough not to slow the run. */
const ROWS = 200;
const FEWEST_ROWS = 40;

export async function runTrial(
  { base, stage, mostSeconds = Infinity }: Trial,
  options: SimulationOptions,
): Promise<Outcome> {
  const simulation = await openStage(base, stage, Math.max(1, Math.floor(stage.steps / ROWS)), options);
  const rows: Sample[] = [];
  const [stop, deadline] = [new AbortController(), performance.now() + 1000 * mostSeconds];
  const onSample = (row: Sample): void => {
    if (rows.push(row) >= FEWEST_ROWS && performance.now() > deadline) stop.abort();
  };
  try {
    const [{ forceEvaluations, seconds }] = (await simulation.run({ onSample, signal: stop.signal })).stages;
    return { rows, state: simulation.state, checkpoint: simulation.checkpoint(), forceEvaluations, seconds };
  } catch (error) {
    if (error instanceof RunError) return { failure: error.problem.reason };
    throw error;
  }
}

/** The energy fluctuation in per cent, and the drift a molecule a unit of time. */
export function conservation(
  rows: readonly Sample[],
  { system }: Pick<Simulation, "system">,
): Record<"fluctuation" | "drift", Estimate> {
  const unknown = { value: null, error: null };
  if (rows.length < 4) return { fluctuation: unknown, drift: unknown };
  const analysis = createAnalysis("drift", {}, { units: system.units, system, columns: Object.keys(rows[0].values) });
  for (const row of rows) analysis.addRow?.(row);
  const { quantities } = analysis.result();
  const estimateOf = (name: string): Estimate => {
    const { value, error } = quantities.find((quantity) => quantity.name === name) ?? unknown;
    return { value, error };
  };
  return { fluctuation: estimateOf("fluctuation"), drift: estimateOf("drift per molecule") };
}

export function averageOf(rows: readonly Sample[], column: string): RunningAverage {
  const average = new RunningAverage();
  for (const { values } of rows) average.add(values[column]);
  return average;
}
