import { copyState, createState, RunError, type State } from "@rb/core";
import type { RunSummary, Simulation } from "@rb/simulation";

/** What makes the simulation at one temperature. */
export interface RungSpec {
  readonly temperature: number;
  readonly runFile: object;
  readonly replica: number;
  readonly checkpoint?: Uint8Array;
}

export interface Arrival {
  readonly state: State;
  readonly potential: number;
}

export interface Rest {
  readonly summary: RunSummary;
  readonly checkpoint: Uint8Array;
}

/** To the rungs of one thread. `states` has, for each, the state that a swap brought it. */
export type Order =
  | { readonly open: readonly RungSpec[]; readonly every: number }
  | { readonly then: "advance" | "save" | "finish"; readonly states: readonly (State | undefined)[] };

/** Carries out orders on one thread, which keeps its rungs from first to last. */
export type Lane = (order: Order) => Promise<readonly (Arrival | Rest)[]>;

export function createLane(open: (spec: RungSpec) => Promise<Simulation>): Lane {
  const rungs: Rung[] = [];
  return async (order) => {
    if ("open" in order) {
      for (const spec of order.open) rungs.push(new Rung(await open(spec), spec.temperature, order.every));
      return [];
    }
    const results = [];
    for (const [k, rung] of rungs.entries()) results.push(await rung.go(order.then, order.states[k]));
    return results;
  };
}

/** A simulation that stays in its `run` between swaps, with its files open. */
class Rung {
  private running?: Promise<Rest>;
  private stop = new AbortController();
  private arrive?: (arrival: Arrival) => void;
  private release?: (state: State | undefined) => void;

  constructor(
    private readonly simulation: Simulation,
    private readonly temperature: number,
    private readonly every: number,
  ) {}

  async go(then: "advance" | "save" | "finish", state: State | undefined): Promise<Arrival | Rest> {
    const arrival = new Promise<Arrival>((resolve) => (this.arrive = resolve));
    if (!this.running) this.stop = new AbortController();
    if (then === "save") this.stop.abort();
    this.release?.(state);
    this.running ??= this.run();
    return then === "advance" ? Promise.race([arrival, this.running]) : this.running;
  }

  private async run(): Promise<Rest> {
    const { simulation, every } = this;
    const visit = (present: Readonly<State>, potential: number): Promise<State | undefined> => {
      const state = createState(simulation.system, null);
      copyState(state, present);
      this.arrive?.({ state, potential });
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
