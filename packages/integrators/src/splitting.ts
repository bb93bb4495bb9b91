import {
  copyState,
  createState,
  restoreState,
  saveState,
  type FreeRotation,
  type Integrator,
  type IntegratorContext,
  type Saved,
  type Snapshot,
  type State,
  type Thermostat,
  type Want,
} from "@rb/core";
import { drift, kick } from "./flows.js";
import { ForceCache } from "./force-cache.js";

/** One flow, over a fraction of the time step. */
export interface Substep {
  readonly flow: "kick" | "drift" | "bath";
  readonly weight: number;
}

/** Runs any table of flows. Forces are evaluated only where a kick follows a drift. */
export class Splitting implements Integrator {
  readonly working: State;
  private readonly substeps: readonly Substep[];
  private readonly lastDrift: number;
  private readonly forces: ForceCache;

  constructor(
    table: readonly Substep[],
    private readonly rotor: FreeRotation,
    private readonly context: IntegratorContext,
  ) {
    this.working = createState(context.system, null);
    this.forces = new ForceCache(context.system, context.forces, this.working);
    this.substeps = context.thermostat ? withBath(table, context.thermostat) : table;
    this.lastDrift = this.substeps.findLastIndex(({ flow }) => flow === "drift");
  }

  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.forces.invalidate();
  }

  step(want: Want): void {
    const { system, timestep, thermostat } = this.context;
    for (let s = 0; s < this.substeps.length; s++) {
      const { flow, weight } = this.substeps[s];
      if (flow === "kick") {
        kick(system, this.working, this.forces.current(s > this.lastDrift ? want : "forces"), weight * timestep);
      } else if (flow === "drift") {
        drift(system, this.working, this.rotor, weight * timestep);
        this.forces.invalidate();
      } else {
        thermostat?.apply(this.working, weight * timestep);
      }
    }
  }

  observe(out: Snapshot, want: Want): void {
    copyState(out.state, this.working);
    out.bathEnergy = this.context.thermostat?.bathEnergy() ?? 0;
    if (want === "all") this.forces.observe(out.forces);
  }

  save(): Saved {
    return { state: saveState(this.working), forces: this.forces.save() };
  }

  restore(saved: Saved): void {
    const { state, forces } = saved as Record<string, Saved>;
    restoreState(this.working, state);
    this.forces.restore(forces);
  }
}

/** Zhang et al. 2019: the "side" scheme wraps the step in half baths, and the "middle" one splits its central flow. */
function withBath(table: readonly Substep[], { placement }: Thermostat): Substep[] {
  if (placement === "side") return [{ flow: "bath", weight: 0.5 }, ...table, { flow: "bath", weight: 0.5 }];
  const centre = Math.floor(table.length / 2);
  const half = { ...table[centre], weight: table[centre].weight / 2 };
  return [...table.slice(0, centre), half, { flow: "bath", weight: 1 }, half, ...table.slice(centre + 1)];
}
