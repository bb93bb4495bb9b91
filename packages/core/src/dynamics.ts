import type { Box } from "./box.js";
import type { ForceBuffer, Want } from "./forces.js";
import type { Restorable } from "./saved.js";
import type { State } from "./state.js";

/** What must be added to the motion at a whole step for it to measure the temperature of the positions. */
export interface ExcessMotion {
  /** To Σ M V[a] V[b] over the molecules' centres, row by row. */
  readonly centres: Float64Array;
  /** To the kinetic energy about those centres. */
  rotational: number;
}

/** The true state at a whole step, as observers see it. */
export interface Snapshot {
  readonly state: State;
  /** Filled only when `all` is wanted. */
  readonly forces: ForceBuffer;
  /** What the baths hold or have taken: the total energy plus this is the conserved quantity. */
  bathEnergy: number;
  /**
   * An observer of temperatures and pressure gives it, at zero, with `all`. An integrator with exact momenta leaves it
   * so. That observer gets the virial that measures the pressure best, which need not be the state's own.
   */
  readonly excess?: ExcessMotion;
}

/**
 * A time step. It works on variables of its own, which may be staggered or processed, and saves all of them.
 * `restore` takes the place of `start`.
 */
export interface Integrator extends Restorable {
  /** Takes a copy of the true state. */
  start(state: Readonly<State>): void;
  /**
   * Advances by one time step. `want` says what the next `observe` will ask for, so that energies can come with the
   * forces. It is a hint, and changes no bit of the trajectory. `next` is the same for the step after, for an
   * integrator that runs ahead.
   */
  step(want: Want, next?: Want): void;
  /** Fills `out`, with energies and the virial if `all` is wanted. Changes no bit of the trajectory. */
  observe(out: Snapshot, want: Want): void;
  /**
   * For an integrator to which a fresh start is dear. It fills `room` with a state, its energies and its virial, calls
   * a barostat's `move` on that, and takes any change into its own variables. A `step` follows at once.
   */
  changeBox?(room: Snapshot, move: (present: Snapshot) => boolean): void;
  /** Its own variables, at no cost, for the check after each step that nothing has blown up. */
  readonly working: Readonly<State>;
}

/** A piece of a time step that needs no forces, such as a heat bath. */
export interface Flow extends Restorable {
  apply(state: State, dt: number): void;
  /** The flow's share of the conserved quantity. */
  bathEnergy(): number;
}

export interface Thermostat extends Flow {
  /** `middle`: once a step, between two half drifts. `side`: for half a step, at both ends. */
  readonly placement: "middle" | "side";
}

/** Changes the box between time steps. */
export interface Barostat extends Restorable {
  /** It acts once in so many steps. */
  readonly every: number;
  /**
   * @param present The true state with its energies and virial. The barostat may change its state and its forces.
   * @returns Whether the state has changed. If so, the integrator starts afresh from it.
   */
  apply(present: Snapshot): boolean;
  /** Its share of the conserved quantity. */
  bathEnergy(box: Box): number;
}
