import type { WhamSeries } from "@rb/analysis";
import type { State } from "@rb/core";
import { createSimulation, type Simulation, type SimulationOptions, type StageSummary } from "@rb/simulation";
import { withOneBackend } from "../backend.js";
import { prepare, readingStart, splitSettings, START } from "../settings.js";
import { coordinateOf } from "./coordinate.js";
import { Ladder, newRecord, type LadderRecord } from "./ladder.js";
import { checkPlan, type ExchangePlan } from "./plan.js";
import { createReplicaThread, type SwapPoint, type ReplicaThread, type Stopped } from "./replica-thread.js";

/** What happened at one temperature. The series have one sample from before each attempt to swap. */
export interface ExchangeTemperature extends WhamSeries {
  /** The replica that each sample is of. */
  readonly replica: readonly number[];
  /** The share of attempts with the next temperature up that succeeded. Null if there were none. */
  readonly acceptance: number | null;
  /** Of the log's columns. */
  readonly averages: StageSummary["averages"];
}

export interface Exchange {
  readonly finished: boolean;
  readonly rounds: number;
  /** Journeys from the lowest temperature to the highest and back, of all replicas together. */
  readonly roundTrips: number;
  /** The replicas' time together, over the round trips. */
  readonly roundTripTime: number | null;
  /** Empty if the run was stopped in the stages that prepare it. */
  readonly temperatures: readonly ExchangeTemperature[];
}

/** All that is needed to go on bit for bit. */
export interface ExchangeCheckpoint {
  readonly ladder: LadderRecord;
  readonly series: readonly { energy: number[]; coordinate: number[]; replica: number[] }[];
  /** Each temperature's own checkpoint, under the key that stored exchanges have. */
  readonly rungs: readonly Uint8Array[];
}

/** Where the temperatures run, and what is kept of them. */
export interface ExchangeHost {
  readonly threads: readonly ReplicaThread[];
  /** What a temperature's run file has under `system.file`, and as its output directory. */
  readonly startFile: string;
  directoryOf?(index: number): string;
  readonly resumed?: ExchangeCheckpoint;
  save?(checkpoint: ExchangeCheckpoint): void;
}

const SAVE_MILLISECONDS = 60_000;
const TURN_MILLISECONDS = 100;

/**
 * Runs the last stage of a simulation at several temperatures, which swap their states. The stages before it run once,
 * to prepare the start. This runs on the calling thread and writes no files.
 */
export async function replicaExchange(
  simulation: Simulation,
  plan: ExchangePlan,
  options: SimulationOptions = {},
): Promise<Exchange> {
  checkExchange(simulation, plan);
  const begun = await withOneBackend(simulation, stepsOfOthers(simulation, plan), plan);
  const base = await prepare(begun, options, plan.signal);
  if (plan.signal?.aborted) return NOT_BEGUN;
  const thread = createReplicaThread(({ runFile, replica }) =>
    createSimulation(runFile, { ...readingStart(base, options), replica }),
  );
  return exchangeOn({ threads: [thread], startFile: START }, begun, plan);
}

/** The time steps of all temperatures but one. */
export function stepsOfOthers(simulation: Simulation, { temperatures }: ExchangePlan): number {
  return (temperatures.length - 1) * splitSettings(simulation).stage.steps;
}

export const NOT_BEGUN: Exchange = { finished: false, rounds: 0, roundTrips: 0, roundTripTime: null, temperatures: [] };

export function checkExchange(simulation: Simulation, plan: ExchangePlan): void {
  checkPlan(simulation, plan);
  if (plan.coordinate) coordinateOf(simulation.system, plan.coordinate);
}

export async function exchangeOn(host: ExchangeHost, simulation: Simulation, plan: ExchangePlan): Promise<Exchange> {
  const { temperatures, every, signal } = plan;
  const { threads, resumed } = host;
  const { header, stage } = splitSettings(simulation);
  const { boltzmann, pressure: pressureUnit } = simulation.system.units;
  const pressure = ((stage.barostat?.pressure ?? 0) as number) / pressureUnit;
  const measure = plan.coordinate && coordinateOf(simulation.system, plan.coordinate);
  const record = resumed?.ladder ?? newRecord(temperatures.length);
  const series: ExchangeCheckpoint["series"] =
    resumed?.series ?? temperatures.map(() => ({ energy: [], coordinate: [], replica: [] }));
  const ladder = new Ladder(
    simulation.system,
    temperatures.map((value) => 1 / (boltzmann * value)),
    header.seed as number,
    record,
  );

  const shareOf = <T>(thread: number, all: readonly T[]): T[] => all.filter((_, k) => k % threads.length === thread);
  const specs = temperatures.map((temperature, k) => {
    const directory = host.directoryOf?.(k);
    const own = {
      start: undefined,
      thermostat: { ...stage.thermostat, temperature },
      output: { ...stage.output, directory },
    };
    const runFile = {
      ...header,
      threads: 1,
      system: { file: host.startFile, temperature },
      output: { directory },
      stages: [{ ...stage, ...own }],
    };
    return { temperature, runFile, replica: k + 1, checkpoint: resumed?.rungs[k] };
  });
  await Promise.all(threads.map((thread, t) => thread({ open: shareOf(t, specs), every })));

  let states = temperatures.map((): State | undefined => undefined);
  const command = async (then: "advance" | "save" | "finish"): Promise<(SwapPoint | Stopped)[]> => {
    const replies = await Promise.all(threads.map((thread, t) => thread({ then, states: shareOf(t, states) })));
    states = states.map(() => undefined);
    return temperatures.map((_, k) => replies[k % threads.length][Math.floor(k / threads.length)]);
  };
  const stopAll = async (then: "save" | "finish"): Promise<Stopped[]> => {
    const stopped = (await command(then)) as Stopped[];
    host.save?.({ ladder: record, series, rungs: stopped.map(({ checkpoint }) => checkpoint) });
    return stopped;
  };

  const totalRounds = Math.floor(stage.steps / every);
  let [saved, yielded] = [performance.now(), performance.now()];
  while (record.rounds < totalRounds && !signal?.aborted) {
    if (host.save && performance.now() - saved > SAVE_MILLISECONDS) {
      await stopAll("save");
      saved = performance.now();
    }
    const points = (await command("advance")) as SwapPoint[];
    const energies = points.map(({ state, potential }) => potential + pressure * (state.box?.volume ?? 0));
    series.forEach(({ energy, coordinate, replica }, k) => {
      energy.push(energies[k]);
      replica.push(record.replicas[k]);
      if (measure) coordinate.push(measure(points[k].state));
    });
    states = ladder.swap(
      points.map(({ state }) => state),
      energies,
    );
    plan.onProgress?.(record.rounds, totalRounds);
    if (performance.now() - yielded > TURN_MILLISECONDS) {
      // On one thread nothing else lets signals through.
      await new Promise((resolve) => setTimeout(resolve));
      yielded = performance.now();
    }
  }
  const stopped = await stopAll(record.rounds < totalRounds ? "save" : "finish");
  const { rounds, roundTrips, attempts, swaps } = record;
  return {
    finished: stopped.every(({ summary }) => summary.finished),
    rounds,
    roundTrips,
    roundTripTime:
      roundTrips > 0 ? (temperatures.length * rounds * every * stage.integrator.timestep) / roundTrips : null,
    temperatures: temperatures.map((temperature, k) => ({
      temperature,
      acceptance: attempts.at(k) ? swaps[k] / attempts[k] : null,
      averages: stopped[k].summary.stages[0].averages,
      ...series[k],
    })),
  };
}
