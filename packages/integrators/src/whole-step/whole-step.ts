import {
  copyState,
  restoreState,
  saveState,
  type Integrator,
  type IntegratorContext,
  type Restorable,
  type SavedState,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { ForceCache, type SavedForces } from "../force-cache.js";
import { createFlatState, type FlatState } from "./flat-state.js";

type Variables = { state: SavedState; forces: SavedForces; kept: readonly Float64Array[] };

/** What all methods that own their step share: the state, half a bath at each side, observing and saving. */
export abstract class WholeStep implements Integrator, Restorable<Variables> {
  readonly working: FlatState;
  /** The forces at `working`. A method that takes them from here invalidates them when it moves. */
  protected readonly cache: ForceCache;
  private readonly kept: Float64Array[] = [];

  constructor(protected readonly context: IntegratorContext) {
    this.working = createFlatState(context.system);
    this.cache = new ForceCache(context.system, context.forces, this.working);
  }

  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.cache.invalidate();
    for (const array of this.kept) array.fill(0);
  }

  step(want: Want): void {
    const { thermostat, timestep } = this.context;
    thermostat?.apply(this.working, timestep / 2);
    this.advance(want);
    thermostat?.apply(this.working, timestep / 2);
  }

  observe(out: Snapshot, want: Want): void {
    copyState(out.state, this.working);
    out.bathEnergy = this.context.thermostat?.bathEnergy() ?? 0;
    if (want === "all") this.cache.observe(out.forces);
  }

  save(): Variables {
    return { state: saveState(this.working), forces: this.cache.save(), kept: this.kept };
  }

  restore({ state, forces, kept }: Variables): void {
    restoreState(this.working, state);
    this.cache.restore(forces);
    this.kept.forEach((array, k) => array.set(kept[k]));
  }

  /** Makes an array one of the method's own variables: zeroed by `start`, saved and restored. */
  protected keep(array: Float64Array): Float64Array {
    this.kept.push(array);
    return array;
  }

  /** One step at constant energy. */
  protected abstract advance(want: Want): void;
}
