import {
  copyState,
  createState,
  restoreState,
  RunError,
  saveState,
  zeros,
  type BathContext,
  type ForceBuffer,
  type FreeRotation,
  type Integrator,
  type MethodChoice,
  type Saved,
  type Snapshot,
  type State,
  type System,
  type Want,
} from "@rb/core";
import { copyNumbers } from "@rb/simd";
import { ThermalMotion } from "@rb/thermostats/internal";
import { drift, kick } from "../flows.js";
import { addHalfSteps, verletWeights } from "../half-steps.js";
import { LevelCaches } from "../splitting/level-caches.js";
import { createRotor } from "../splitting/with-rotor.js";
import { Leapfrog, RuleRotor, type TurnRule } from "../whole-step/leapfrog/leapfrog.js";

/** The integrators whose step is half a kick, a free flight and half a kick, whatever turns the bodies. */
export const VERLET_LIKE = [
  "verlet",
  "leapfrog-quaternion",
  "leapfrog-matrix",
  "dey-leapfrog",
  "dey-verlet",
  "dey-feedback",
] as const;

/**
 * The pieces of a velocity-Verlet step, for baths that are woven through it. It turns the bodies as the integrator whose
 * place it takes would, keeps constraints as RATTLE does, and puts the slower levels' kicks around the innermost step.
 */
export abstract class VerletStep implements Integrator {
  readonly working: State;
  protected readonly thermal: ThermalMotion;
  protected readonly levels: LevelCaches;
  /** Whether the bath regulates the momenta in flight, and not those at whole steps. */
  protected abstract readonly actsInFlight: boolean;
  private readonly rotor: FreeRotation;
  private readonly rule: TurnRule | undefined;
  private readonly reference: Float64Array;

  constructor(protected readonly context: BathContext) {
    const { system, find, dynamics } = context;
    this.working = createState(system, null, context.memory);
    this.thermal = new ThermalMotion(context);
    this.levels = new LevelCaches(context, this.working);
    this.reference = zeros(context.constraints ? this.working.position.length : 0, context.memory);
    const replaced = dynamics?.integrator ?? { method: "verlet" };
    const plain = replaced.method === "verlet" ? undefined : find("integrator", replaced).create(replaced, context);
    if (plain instanceof Leapfrog) {
      this.rule = plain.rule;
      this.rotor = new RuleRotor(plain.rule, system, this.working, () => this.forces(0, "forces").torque);
    } else {
      this.rotor = createRotor((replaced.rotor as MethodChoice | undefined) ?? { method: "dlm" }, context);
    }
  }

  /** The bath's variables carry on, since a barostat calls this in the middle of a stage. */
  start(state: Readonly<State>): void {
    copyState(this.working, state);
    this.levels.invalidate();
    this.rule?.start?.(state);
  }

  step(want: Want): void {
    this.stepLevel(this.levels.caches.length - 1, this.context.timestep, want);
  }

  observe(out: Snapshot, want: Want): void {
    copyState(out.state, this.working);
    out.bathEnergy = this.bathEnergy();
    if (want !== "all") return;
    const { context, levels } = this;
    levels.observe(out.forces);
    if (this.actsInFlight) addHalfSteps(out, context, verletWeights(context), levels.observed(out.forces));
  }

  save(): Saved {
    const { working, levels, rule } = this;
    return { state: saveState(working), forces: levels.save(), rule: rule?.variables ?? null, bath: this.saveBath() };
  }

  restore(saved: Saved): void {
    const { state, forces, rule, bath } = saved as Record<string, Saved>;
    restoreState(this.working, state);
    this.levels.restore(forces);
    this.rule?.variables?.set(rule as Float64Array);
    this.restoreBath(bath);
  }

  protected abstract innermostStep(dt: number, want: Want): void;
  protected abstract bathEnergy(): number;
  protected abstract saveBath(): Saved;
  protected abstract restoreBath(saved: Saved): void;

  protected get kT(): number {
    return this.context.system.units.boltzmann * this.context.temperature();
  }

  protected forces(level: number, want: Want): ForceBuffer {
    return this.levels.caches[level].current(want);
  }

  /** The kick before a flight. */
  protected open(level: number, dt: number): void {
    kick(this.context.system, this.working, this.forces(level, "forces"), dt);
  }

  /** The kick after a flight. */
  protected close(level: number, dt: number, want: Want): void {
    const { working } = this;
    kick(this.context.system, working, this.forces(level, want), dt);
    this.context.constraints?.projectMomenta(working.position, working.momentum);
  }

  protected fly(dt: number): void {
    const { system, constraints } = this.context;
    const { working, reference } = this;
    if (constraints) copyNumbers(reference, working.position);
    drift(system, working, this.rotor, dt);
    constraints?.constrainPositions(working.position, reference, working.momentum, dt);
    this.levels.invalidate();
  }

  /**
   * Flies, and leaves in `thermal` the kinetic energies of the flight. A rotor that does not keep the energy of spin
   * would spoil the symmetry of the step, so that is the mean of the two ends (Akimov & Kolomeisky 2011, Eq. 15).
   */
  protected flyAndMeasure(dt: number): void {
    const { system } = this.context;
    const before = spinEnergy(system, this.working);
    this.fly(dt);
    this.thermal.measure(this.working);
    this.thermal.rotational += (before - spinEnergy(system, this.working)) / 2;
  }

  /** For a factor of the bath's equations that must stay above zero. */
  protected requirePositive(factor: number): number {
    if (factor > 0) return factor;
    throw new RunError({
      reason: "The thermostat would change the momenta by more than their own size in one step.",
      cure: "Shorten the time step or couple the bath more loosely. Far from equilibrium, minimise or run bussi first.",
    });
  }

  private stepLevel(level: number, dt: number, want: Want): void {
    if (level === 0) return this.innermostStep(dt, want);
    const substeps = this.context.levels?.[level - 1].substeps ?? 1;
    this.open(level, dt / 2);
    for (let n = 1; n <= substeps; n++) this.stepLevel(level - 1, dt / substeps, n === substeps ? want : "forces");
    this.close(level, dt / 2, want);
  }
}

function spinEnergy({ bodies: { inertia } }: System, { angularMomentum }: Readonly<State>): number {
  let twice = 0;
  for (let k = 0; k < inertia.length; k++) {
    if (inertia[k] > 0) twice += (angularMomentum[k] * angularMomentum[k]) / inertia[k];
  }
  return twice / 2;
}
