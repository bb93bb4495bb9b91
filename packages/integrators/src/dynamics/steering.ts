import {
  cloneState,
  copyState,
  fitSites,
  InputError,
  OptionChecker,
  placeSites,
  siteVelocities,
  STATE_ARRAYS,
  type State,
  type System,
} from "@rb/core";
import { areEqual } from "@rb/math";
import { acceptState } from "./accept-state.js";
import { lacksRotation } from "./freedom.js";
import type { Measurement } from "./measure.js";
import type { Setup } from "./setup.js";

/** What a program may read and change between steps. */
export interface Steerable<Label extends string = string> {
  /**
   * Where the bodies are. It is one object, which the steps keep up to date, so copy what you keep.
   * What you write to it between steps takes effect, with the constraints restored.
   */
  readonly state: State;
  /** Of every site: x, y and z in turn, in a new array. Molecules are whole, and not wrapped into the box. */
  positions(): Float64Array;
  velocities(): Float64Array;
  /** Takes what `positions` gives. Rigid bodies are fitted to their sites, and constraints are restored. */
  setPositions(positions: ArrayLike<number>): void;
  /** Takes what `velocities` gives. Motion that would deform a rigid or constrained molecule is left out. */
  setVelocities(velocities: ArrayLike<number>): void;
  /** Calls `observer` after each step whose number is a multiple of `every`. The function that it returns ends that. */
  observe(every: number, observer: (row: Measurement<Label>) => void): () => void;
}

/** Whatever takes the steps. */
export interface Steered {
  setup(): Pick<Setup, "constraints" | "degreesOfFreedom" | "warn">;
  /** The true state at the present step. */
  read(): Readonly<State>;
  /** Goes on from a copy of this state. */
  write(state: Readonly<State>): void;
}

/**
 * Shares a state with a program, and notices what the program writes to it. Whoever takes the steps calls `pause`
 * before the program's code runs, and `resume` before the next step.
 */
export class Steering<Label extends string = string> {
  /** The state as the steps last knew it. */
  private readonly known: State;
  private isPaused = true;
  private observers: readonly { every: number; observer: (row: Measurement<Label>) => void }[] = [];

  constructor(
    private readonly system: System,
    readonly state: State,
    private readonly steered: Steered,
  ) {
    this.known = cloneState(state);
  }

  /** A new array with three numbers a site. */
  read(fill: typeof siteVelocities): Float64Array {
    this.takeChanges();
    return fill(new Float64Array(3 * this.system.sites.count), this.system, this.state);
  }

  observe(every: number, observer: (row: Measurement<Label>) => void): () => void {
    new OptionChecker(this.system).value(every, { type: "number", integer: true, min: 1 }, ["every"]);
    const added = { every, observer };
    this.observers = [...this.observers, added];
    return () => (this.observers = this.observers.filter((each) => each !== added));
  }

  isObserved(step: number): boolean {
    for (const { every } of this.observers) if (step % every === 0) return true;
    return false;
  }

  notify(row: Measurement<Label>): void {
    this.pause();
    for (const { every, observer } of this.observers) if (row.step % every === 0) observer(row);
  }

  /** Brings `state` up to date. */
  pause(): void {
    if (this.isPaused) return;
    this.takeChanges();
    copyState(this.known, this.steered.read());
    copyState(this.state, this.known);
    this.isPaused = true;
  }

  resume(): void {
    if (this.isPaused) this.takeChanges();
    this.isPaused = false;
  }

  /** Hands on what the program has written. */
  takeChanges(): void {
    if (!this.isChanged()) return;
    if (!this.isPaused) {
      throw new InputError({
        reason: "The state was written to in the middle of a step, or after one failed.",
        cure: "Write to it between steps, or in an observer, and never in a force function.",
      });
    }
    const { system, state, known, steered } = this;
    const { constraints, degreesOfFreedom, warn } = steered.setup();
    if (!state.box !== !known.box) {
      const reason = "A system cannot change between a box and open space.";
      throw new InputError({ reason, cure: "Make a new one with that box.", path: ["state", "box"] });
    }
    acceptState(state, system, constraints);
    if (degreesOfFreedom.excludedRotations && !lacksRotation(system, state)) {
      warn({
        reason:
          "The cluster now turns as a whole. It did not at the start, so its temperature counts too few degrees of freedom.",
        cure: "Give it no angular momentum, or give it these velocities from the start.",
      });
    }
    steered.write(state);
    copyState(known, state);
  }

  private isChanged(): boolean {
    return this.state.box !== this.known.box || STATE_ARRAYS.some((key) => !areEqual(this.state[key], this.known[key]));
  }

  /** What is refused leaves the state as it was. */
  fit(key: "positions" | "velocities", numbers: ArrayLike<number>): void {
    const { system } = this;
    const fitted = cloneState(this.state);
    fitSites(fitted, system, { [key]: numbers });
    acceptState(fitted, system, this.steered.setup().constraints);
    copyState(this.state, fitted);
  }
}

/** What a program may call, on a `Steering` that need not exist until then. */
export function controlsOf<Label extends string>(steering: () => Steering<Label>): Omit<Steerable<Label>, "state"> {
  return {
    positions: () => steering().read(placeSites),
    velocities: () => steering().read(siteVelocities),
    setPositions: (positions) => steering().fit("positions", positions),
    setVelocities: (velocities) => steering().fit("velocities", velocities),
    observe: (every, observer) => steering().observe(every, observer),
  };
}
