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
import { drift, kick } from "../flows.js";
import { ForceCache } from "../force-cache.js";
import { GradientForces } from "./shift.js";
import type { Substep, Table } from "./table.js";

/** Runs any table of flows. Forces are evaluated only where a kick follows a drift. */
export class Splitting implements Integrator {
  readonly working: State;
  /** At `working`, with no gradient correction. */
  readonly forces: ForceCache;
  private readonly corrected: ForceCache | undefined;
  private readonly substeps: readonly Substep[];
  private readonly lastDrift: number;

  constructor(
    { substeps, gradient }: Table,
    private readonly rotor: FreeRotation,
    private readonly context: IntegratorContext,
  ) {
    const { system, forces, thermostat } = context;
    this.working = createState(system, null);
    this.forces = new ForceCache(system, forces, this.working);
    this.corrected =
      gradient && new ForceCache(system, new GradientForces(gradient, this.forces, context), this.working);
    this.substeps = thermostat ? withBath(substeps, thermostat) : substeps;
    this.lastDrift = this.substeps.findLastIndex(({ flow }) => flow === "drift");
  }

  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.forgetForces();
  }

  step(want: Want): void {
    const { system, timestep, thermostat } = this.context;
    for (let s = 0; s < this.substeps.length; s++) {
      const { flow, weight } = this.substeps[s];
      if (flow === "drift") {
        drift(system, this.working, this.rotor, weight * timestep);
        this.forgetForces();
      } else if (flow === "bath") {
        thermostat?.apply(this.working, weight * timestep);
      } else {
        const forces = (flow === "gradientKick" && this.corrected) || this.forces;
        kick(system, this.working, forces.current(s > this.lastDrift ? want : "forces"), weight * timestep);
      }
    }
  }

  observe(out: Snapshot, want: Want): void {
    copyState(out.state, this.working);
    out.bathEnergy = this.context.thermostat?.bathEnergy() ?? 0;
    if (want === "all") this.forces.observe(out.forces);
  }

  save(): Saved {
    return { state: saveState(this.working), forces: this.forces.save(), corrected: this.corrected?.save() ?? null };
  }

  restore(saved: Saved): void {
    const { state, forces, corrected } = saved as Record<string, Saved>;
    restoreState(this.working, state);
    this.forces.restore(forces);
    this.corrected?.restore(corrected);
  }

  private forgetForces(): void {
    this.forces.invalidate();
    this.corrected?.invalidate();
  }
}

/**
 * Zhang et al. 2019: the "middle" scheme halves Verlet's drift, and the "side" one wraps the step in half baths.
 * A longer table always takes the bath at its sides. Cut in the middle, it would lose the order and the error constant
 * that its weights were chosen for; kept whole, it samples as accurately as it conserves energy.
 */
function withBath(substeps: readonly Substep[], { placement }: Thermostat): Substep[] {
  const [first, centre, last] = substeps;
  if (placement === "middle" && substeps.length === 3 && centre.flow === "drift") {
    const half = { ...centre, weight: centre.weight / 2 };
    return [first, half, { flow: "bath", weight: 1 }, half, last];
  }
  return [{ flow: "bath", weight: 0.5 }, ...substeps, { flow: "bath", weight: 0.5 }];
}
