import {
  copyState,
  createState,
  InputError,
  restoreState,
  saveState,
  zeros,
  type Integrator,
  type IntegratorContext,
  type Restorable,
  type Rotation,
  type SavedState,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { copyNumbers } from "@rb/simd";
import { drift, kick } from "../flows.js";
import { ForceCache, type SavedForces } from "../force-cache.js";
import { addHalfSteps, halfStepWeights } from "../half-steps.js";
import { LevelCaches } from "./level-caches.js";
import type { Substep, Table } from "./table.js";

/** All have the same keys, which keeps the loop over them fast. */
type FullSubstep = Substep & { readonly level: number };

export type SavedSplitting = {
  readonly state: SavedState;
  readonly forces: readonly SavedForces[];
  readonly corrected?: SavedForces;
  readonly hasStepped?: boolean;
  /** The variables of the rotation. */
  readonly rule?: Float64Array | null;
};

/** Runs any table of flows. Forces are evaluated only where a kick follows a drift. */
export class Splitting implements Integrator, Restorable<SavedSplitting> {
  readonly working: State;
  /** At `working`, with no gradient correction. With levels, those of the innermost. */
  readonly forces: ForceCache;
  readonly levels: LevelCaches;
  private readonly corrected: ForceCache | undefined;
  private readonly substeps: readonly FullSubstep[];
  private readonly lag: readonly FullSubstep[];
  private readonly lastDrift: number;
  private readonly halfSteps: readonly number[];
  /** The positions when they were last on the constraints. */
  private readonly reference: Float64Array;
  /** Until its first step, even a leapfrog holds the true state as it was given. */
  hasStepped = false;

  constructor(
    table: Table,
    private readonly rotor: Rotation,
    private readonly context: IntegratorContext,
  ) {
    const { substeps, gradient, lag = [] } = table;
    const { system, forces, constraints, memory } = context;
    if (system.constraints.length > 0 && !constraints) {
      const cure = "Use createDynamics, or give the context a solver from createSolver.";
      throw new InputError({
        reason: "The system has constraints, and the integrator was given no solver for them.",
        cure,
      });
    }
    const complete = ({ flow, weight, level = 0, apply }: Substep): FullSubstep => ({ flow, weight, level, apply });
    this.working = createState(system, null, memory);
    this.levels = new LevelCaches(context, this.working);
    this.forces = this.levels.caches[0];
    const correct = gradient?.(() => this.forces.current("forces"), context);
    // Observers see the true forces, and never ask this cache.
    this.corrected =
      correct && new ForceCache(system, { parts: forces.parts, evaluate: correct, probe: correct }, this.working);
    this.substeps = substeps.map(complete);
    this.lag = lag.map(complete);
    this.lastDrift = substeps.findLastIndex(({ flow }) => flow === "drift");
    this.halfSteps = halfStepWeights(table);
    this.reference = zeros(constraints ? this.working.position.length : 0, memory);
  }

  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.forgetForces();
    this.rotor.start?.(state);
    this.hasStepped = false;
  }

  step(want: Want): void {
    const { working, reference, substeps, lag } = this;
    const { system, timestep, constraints, thermostat } = this.context;
    if (!this.hasStepped) this.catchUp(working, -timestep);
    this.hasStepped = true;
    let drifted = 0;
    for (let s = 0; s < substeps.length; s++) {
      const { flow, weight, level, apply } = substeps[s];
      const dt = weight * timestep;
      const wanted = s > this.lastDrift ? want : "forces";
      if (apply) {
        apply(dt, wanted);
      } else if (flow === "drift") {
        if (constraints && drifted === 0) copyNumbers(reference, working.position);
        drift(system, working, this.rotor, dt, this.forces.buffer.torque);
        drifted += dt;
        this.forgetForces();
      } else if (flow === "constrain") {
        constraints?.constrainPositions(working.position, reference, working.momentum, drifted);
        drifted = 0;
      } else if (flow === "project") {
        constraints?.projectMomenta(working.position, working.momentum);
      } else if (flow === "bath") {
        thermostat?.apply(working, dt);
      } else {
        const forces = (flow === "gradientKick" && this.corrected) || this.levels.caches[level];
        kick(system, working, forces.current(wanted), dt);
      }
    }
    // An observer of a leapfrog needs the next step's forces, and must not be the one to evaluate them.
    for (let s = 0; s < lag.length; s++) this.levels.caches[lag[s].level].current(want);
  }

  observe(out: Snapshot, want: Want): void {
    const { timestep, constraints, thermostat } = this.context;
    copyState(out.state, this.working);
    if (
      this.hasStepped &&
      (this.lag.length > 0 || this.substeps.findLast(({ flow }) => flow !== "custom")?.flow !== "project")
    ) {
      this.catchUp(out.state, timestep);
      constraints?.projectMomenta(out.state.position, out.state.momentum);
    }
    out.bathEnergy = thermostat?.bathEnergy() ?? 0;
    if (want !== "all") return;
    this.levels.observe(out.forces);
    addHalfSteps(out, this.context, this.halfSteps, this.levels.observed(out.forces));
  }

  save(): SavedSplitting {
    return {
      state: saveState(this.working),
      forces: this.levels.save(),
      corrected: this.corrected?.save() ?? null,
      hasStepped: this.hasStepped,
      rule: this.rotor.variables ?? null,
    };
  }

  restore({ state, forces, corrected = null, hasStepped = true, rule }: SavedSplitting): void {
    restoreState(this.working, state);
    this.levels.restore(forces);
    this.corrected?.restore(corrected);
    this.hasStepped = hasStepped;
    if (rule) this.rotor.variables?.set(rule);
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
