import { cloneState, RunError, type State } from "@rb/core";
import type { RunSummary, Simulation } from "@rb/simulation";

/** What makes the simulation at one temperature. */
export interface TemperatureSpec {
  readonly temperature: number;
  readonly runFile: object;
  readonly replica: number;
  readonly checkpoint?: Uint8Array;
}

export interface SwapPoint {
  readonly state: State;
  readonly potential: number;
}

export interface Stopped {
  readonly summary: RunSummary;
  readonly checkpoint: Uint8Array;
}

/** To the temperatures of one thread. `states` has, for each, the state that a swap brought it. */
export type Command =
  | { readonly open: readonly TemperatureSpec[]; readonly every: number }
  | { readonly then: "advance" | "save" | "finish"; readonly states: readonly (State | undefined)[] };

/** Carries out commands on one thread, which keeps its simulations from first to last. */
export type ReplicaThread = (command: Command) => Promise<readonly (SwapPoint | Stopped)[]>;

export function createReplicaThread(open: (spec: TemperatureSpec) => Promise<Simulation>): ReplicaThread {
  const runs: TemperatureRun[] = [];
  return async (command) => {
    if ("open" in command) {
      for (const spec of command.open) runs.push(new TemperatureRun(await open(spec), spec.temperature, command.every));
      return [];
    }
    const results = [];
    for (const [k, run] of runs.entries()) results.push(await run.go(command.then, command.states[k]));
    return results;
  };
}

/** A simulation that stays in its `run` between swaps, with its files open. */
class TemperatureRun {
  private running?: Promise<Stopped>;
  private stop = new AbortController();
  private reach?: (point: SwapPoint) => void;
  private release?: (state: State | undefined) => void;

  constructor(
    private readonly simulation: Simulation,
    private readonly temperature: number,
    private readonly every: number,
  ) {}

  async go(then: "advance" | "save" | "finish", state: State | undefined): Promise<SwapPoint | Stopped> {
    const point = new Promise<SwapPoint>((resolve) => (this.reach = resolve));
    if (!this.running) this.stop = new AbortController();
    if (then === "save") this.stop.abort();
    this.release?.(state);
    this.running ??= this.run();
    return then === "advance" ? Promise.race([point, this.running]) : this.running;
  }

  private async run(): Promise<Stopped> {
    const { simulation, every } = this;
    const visit = (present: Readonly<State>, potential: number): Promise<State | undefined> => {
      this.reach?.({ state: cloneState(present), potential });
      return new Promise((resolve) => (this.release = resolve));
    };
    const summary = await simulation
      .run({ signal: this.stop.signal, pause: { every, visit } })
      .catch((error: unknown) => {
        if (!(error instanceof RunError)) throw error;
        throw new RunError({
          ...error.problem,
          reason: `At the temperature ${this.temperature}: ${error.problem.reason}`,
        });
      });
    this.running = undefined;
    return { summary, checkpoint: simulation.checkpoint() };
  }
}
