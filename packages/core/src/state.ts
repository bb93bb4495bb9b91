import type { Box } from "./box.js";
import { zeros, type Memory } from "./memory.js";
import type { System } from "./system.js";

/** Where the bodies are: all that forces depend on. */
export interface Configuration {
  box: Box | null;
  /** Centres of mass, three numbers a body. Never wrapped into the box. */
  readonly position: Float64Array;
  /** Unit quaternions [w, x, y, z] that turn each body's principal frame into the lab frame. */
  readonly orientation: Float64Array;
}

export interface State extends Configuration {
  /** In the lab frame. */
  readonly momentum: Float64Array;
  /** In the body's principal frame, and zero about an axis with no moment. */
  readonly angularMomentum: Float64Array;
}

export const STATE_ARRAYS = ["position", "orientation", "momentum", "angularMomentum"] as const;

/** Bodies at rest at the origin, aligned with the lab. */
export function createState(system: System, box: Box | null, memory?: Memory): State {
  const { count } = system.bodies;
  const orientation = zeros(4 * count, memory);
  for (let i = 0; i < count; i++) orientation[4 * i] = 1;
  return {
    box,
    position: zeros(3 * count, memory),
    orientation,
    momentum: zeros(3 * count, memory),
    angularMomentum: zeros(3 * count, memory),
  };
}

export function copyConfiguration(out: Configuration, from: Readonly<Configuration>): void {
  out.box = from.box;
  out.position.set(from.position);
  out.orientation.set(from.orientation);
}

export function copyState(out: State, from: Readonly<State>): void {
  copyConfiguration(out, from);
  out.momentum.set(from.momentum);
  out.angularMomentum.set(from.angularMomentum);
}

/** A copy in arrays of its own. */
export function cloneState(state: Readonly<State>): State {
  const [position, orientation, momentum, angularMomentum] = STATE_ARRAYS.map((key) => state[key].slice());
  return { box: state.box, position, orientation, momentum, angularMomentum };
}
