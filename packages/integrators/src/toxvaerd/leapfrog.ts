import { ToxvaerdLeapfrog, type ToxvaerdMethod } from "@rb/constraints";
import {
  copyState,
  createState,
  restoreState,
  saveState,
  totalMass,
  type FreeRotation,
  type Integrator,
  type Restorable,
  type SavedState,
  type Snapshot,
  type State,
  type StepContext,
  type StepForms,
  type Want,
} from "@rb/core";
import { ThermalMotion } from "@rb/thermostats";
import { namingMolecule, pointConstraints } from "../solvers.js";
import { kick, rotate, type Loads } from "../flows.js";
import { ForceCache, type SavedForces } from "../force-cache.js";
import { addHalfSteps } from "../half-steps.js";

/** Toxvaerd et al. 2009, Eq. (25), as Q dξ/dt = 2K − g kT. */
type NoseHoover = Parameters<StepForms["leapfrog-with-friction"]>[0];

type Variables = { state: SavedState; forces: SavedForces; isStaggered: boolean; friction: number; bathEnergy: number };

/**
 * Toxvaerd's leapfrog as a time step: positions and the friction ξ at t, and momenta at t − h/2. The rotations of
 * rigid bodies are kicked and damped by the same rule, his Eq. (52), and then turned by the rotor.
 */
export class ToxvaerdStep implements Integrator, Restorable<Variables> {
  readonly working: State;
  private readonly leapfrog: ToxvaerdLeapfrog;
  private readonly cache: ForceCache;
  private readonly force: Float64Array;
  /** A system whose centres stand still, for the kicks that are to act on the rotations alone. */
  private readonly pinned: StepContext["system"];
  private readonly totalMass: number;
  private readonly motion: ThermalMotion;
  private isStaggered = false;
  private friction = 0;
  private bathEnergy = 0;

  constructor(
    variant: ToxvaerdMethod,
    private readonly rotor: FreeRotation,
    private readonly context: StepContext,
    private readonly bath?: NoseHoover,
  ) {
    const { system, forces } = context;
    this.working = createState(system, null);
    this.leapfrog = new ToxvaerdLeapfrog(pointConstraints(context), variant);
    this.cache = new ForceCache(system, forces, this.working);
    this.force = new Float64Array(3 * system.bodies.count);
    this.pinned = { ...system, bodies: { ...system.bodies, inverseMass: new Float64Array(system.bodies.count) } };
    this.totalMass = totalMass(system);
    this.motion = new ThermalMotion(context);
  }

  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.cache.invalidate();
    this.isStaggered = false;
  }

  step(want: Want): void {
    const { working, leapfrog, friction } = this;
    const { system, timestep } = this.context;
    const loads = this.cache.current("forces");
    const force = this.sparingDrift(loads);
    try {
      if (!this.isStaggered) leapfrog.stagger(working.position, working.momentum, force, timestep, friction);
      leapfrog.step(working.position, working.momentum, force, timestep, friction);
    } catch (error) {
      // Half-solved momenta would pass for a blow-up, and hide the cause.
      working.momentum.fill(0);
      throw namingMolecule(system, error);
    }
    if (this.isStaggered) this.synchronizeRotations(working, loads);
    this.isStaggered = true;
    const { angularMomentum } = working;
    for (let k = 0; k < angularMomentum.length; k++) angularMomentum[k] *= 1 - (friction * timestep) / 2;
    kick(this.pinned, working, loads, timestep / 2);
    rotate(system, working, this.rotor, timestep);
    if (this.bath) this.advanceFriction(this.bath);
    this.cache.invalidate();
    this.cache.current(want);
  }

  observe(out: Snapshot, want: Want): void {
    const { state } = out;
    copyState(state, this.working);
    if (this.isStaggered) {
      const loads = this.cache.current("forces");
      const force = this.sparingDrift(loads);
      this.leapfrog.synchronize(state.position, state.momentum, force, this.context.timestep, this.friction);
      this.synchronizeRotations(state, loads);
    }
    out.bathEnergy = this.bathEnergy;
    if (want === "all") this.cache.observe(out.forces);
    addHalfSteps(out, this.context);
  }

  save(): Variables {
    const { working, cache, isStaggered, friction, bathEnergy } = this;
    return { state: saveState(working), forces: cache.save(), isStaggered, friction, bathEnergy };
  }

  restore({ state, forces, isStaggered, friction, bathEnergy }: Variables): void {
    restoreState(this.working, state);
    this.cache.restore(forces);
    this.isStaggered = isStaggered;
    this.friction = friction;
    this.bathEnergy = bathEnergy;
  }

  /** From t − h/2 to t. */
  private synchronizeRotations(state: State, loads: Loads): void {
    const { timestep } = this.context;
    const { angularMomentum } = state;
    kick(this.pinned, state, loads, timestep / 2);
    for (let k = 0; k < angularMomentum.length; k++) angularMomentum[k] /= 1 + (this.friction * timestep) / 2;
  }

  /** The forces, with what the friction would take from a conserved drift given back. */
  private sparingDrift({ force }: Loads): Float64Array {
    const { system, degreesOfFreedom } = this.context;
    if (!this.bath || !degreesOfFreedom.excludesCentreOfMass) return force;
    const { count, mass } = system.bodies;
    const { momentum } = this.working;
    for (let axis = 0; axis < 3; axis++) {
      let total = 0;
      for (let k = axis; k < momentum.length; k += 3) total += momentum[k];
      const velocity = total / this.totalMass;
      for (let i = 0, k = axis; i < count; i++, k += 3) this.force[k] = force[k] + this.friction * mass[i] * velocity;
    }
    return this.force;
  }

  /** The bath holds Q ξ²/2 + g kT ∫ ξ dt, which is summed from its changes so that kT may follow a ramp. */
  private advanceFriction(bath: NoseHoover): void {
    const { timestep } = this.context;
    const twiceKinetic = 2 * this.motion.measure(this.working);
    const change = (timestep * (twiceKinetic - this.motion.freedom * bath.kT())) / bath.mass;
    this.bathEnergy += timestep * (this.friction + change / 2) * twiceKinetic;
    this.friction += change;
  }
}
