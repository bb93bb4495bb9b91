import {
  copyState,
  createState,
  restoreState,
  saveState,
  zeros,
  type FreeRotation,
  type Integrator,
  type IntegratorContext,
  type Saved,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { copyNumbers } from "@rb/simd";
import { drift, kick, type Loads } from "../flows.js";
import { ForceCache } from "../force-cache.js";
import { addHalfSteps, halfStepWeights } from "../half-steps.js";
import { LevelCaches } from "./level-caches.js";
import { GradientForces } from "./shift.js";
import type { Substep, Table } from "./table.js";

/** Runs any table of flows. Forces are evaluated only where a kick follows a drift. */
export class Splitting implements Integrator {
  readonly working: State;
  /** At `working`, with no gradient correction. With levels, those of the innermost. */
  readonly forces: ForceCache;
  private readonly levels: LevelCaches;
  private readonly corrected: ForceCache | undefined;
  private readonly substeps: readonly Required<Substep>[];
  private readonly lag: readonly Required<Substep>[];
  private readonly lastDrift: number;
  private readonly halfSteps: readonly number[];
  /** The positions when they were last on the constraints. */
  private readonly reference: Float64Array;
  /** Until its first step, even a leapfrog holds the true state as it was given. */
  protected hasStepped = false;

  constructor(
    table: Table,
    private readonly rotor: FreeRotation,
    protected readonly context: IntegratorContext,
  ) {
    const { substeps, gradient, lag = [] } = table;
    const { system, constraints, memory } = context;
    const complete = ({ flow, weight, level = 0 }: Substep): Required<Substep> => ({ flow, weight, level });
    this.working = createState(system, null, memory);
    this.levels = new LevelCaches(context, this.working);
    this.forces = this.levels.caches[0];
    this.corrected =
      gradient && new ForceCache(system, new GradientForces(gradient, this.forces, context), this.working);
    this.substeps = substeps.map(complete);
    this.lag = lag.map(complete);
    this.lastDrift = substeps.findLastIndex(({ flow }) => flow === "drift");
    this.halfSteps = halfStepWeights(table);
    this.reference = zeros(constraints ? this.working.position.length : 0, memory);
  }

  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.forgetForces();
    this.hasStepped = false;
  }

  step(want: Want): void {
    const { working, reference, substeps, lag } = this;
    const { system, timestep, constraints } = this.context;
    if (!this.hasStepped) this.catchUp(working, -timestep);
    this.hasStepped = true;
    let drifted = 0;
    for (let s = 0; s < substeps.length; s++) {
      const { flow, weight, level } = substeps[s];
      const dt = weight * timestep;
      if (flow === "drift") {
        if (constraints && drifted === 0) copyNumbers(reference, working.position);
        drift(system, working, this.rotor, dt);
        drifted += dt;
        this.forgetForces();
      } else if (flow === "constrain") {
        constraints?.constrainPositions(working.position, reference, working.momentum, drifted);
        drifted = 0;
      } else if (flow === "project") {
        constraints?.projectMomenta(working.position, working.momentum);
      } else if (flow === "bath" || flow === "noise") {
        this.bathe(dt, flow);
      } else {
        const forces = (flow === "gradientKick" && this.corrected) || this.levels.caches[level];
        this.kick(forces.current(s > this.lastDrift ? want : "forces"), dt);
      }
    }
    // An observer of a leapfrog needs the next step's forces, and must not be the one to evaluate them.
    for (let s = 0; s < lag.length; s++) this.levels.caches[lag[s].level].current(want);
  }

  observe(out: Snapshot, want: Want): void {
    const { timestep, constraints, thermostat } = this.context;
    copyState(out.state, this.working);
    if (this.hasStepped && (this.lag.length > 0 || this.substeps.at(-1)?.flow !== "project")) {
      this.catchUp(out.state, timestep);
      constraints?.projectMomenta(out.state.position, out.state.momentum);
    }
    out.bathEnergy = thermostat?.bathEnergy() ?? 0;
    if (want !== "all") return;
    this.levels.observe(out.forces);
    addHalfSteps(out, this.context, this.halfSteps, this.levels.observed(out.forces));
  }

  save(): Saved {
    const { working, levels, corrected, hasStepped } = this;
    return { state: saveState(working), forces: levels.save(), corrected: corrected?.save() ?? null, hasStepped };
  }

  restore(saved: Saved): void {
    const { state, forces, corrected, hasStepped } = saved as Record<string, Saved>;
    restoreState(this.working, state);
    this.levels.restore(forces);
    this.corrected?.restore(corrected);
    this.hasStepped = hasStepped === true;
  }

  protected kick(loads: Loads, dt: number): void {
    kick(this.context.system, this.working, loads, dt);
  }

  protected bathe(dt: number, part: "bath" | "noise"): void {
    if (part === "bath") this.context.thermostat?.apply(this.working, dt);
  }

  /** Applies a leapfrog's lag to momenta at the positions of `working`. */
  private catchUp(state: State, timestep: number): void {
    for (const { weight, level } of this.lag) {
      kick(this.context.system, state, this.levels.caches[level].current("forces"), weight * timestep);
    }
  }

  private forgetForces(): void {
    this.levels.invalidate();
    this.corrected?.invalidate();
  }
}
