import {
  RunError,
  type BathContext,
  type ForceBuffer,
  type Integrator,
  type Restorable,
  type Rotation,
  type Saved,
  type Snapshot,
  type State,
  type System,
  type Want,
} from "@rb/core";
import { ThermalMotion } from "@rb/thermostats";
import { kick } from "../flows.js";
import { PROJECT, withConstraints, withKick, withLevels } from "../splitting/arrange.js";
import { Splitting, type SavedSplitting } from "../splitting/splitting.js";
import { VELOCITY_VERLET, type Substep } from "../splitting/table.js";

type Variables<Bath> = SavedSplitting & { readonly bath: Bath };

/**
 * A bath that is woven through velocity Verlet, at up to four places in each innermost step of length `dt`. That step
 * is RATTLE under constraints, and the kicks of slower levels go around all of it.
 */
export abstract class WovenStep<Bath extends Saved> implements Integrator, Restorable<Variables<Bath>> {
  readonly working: State;
  protected readonly thermal: ThermalMotion;
  protected readonly splitting: Splitting;
  /** Whether the bath regulates the momenta in flight, and not those at whole steps. */
  protected abstract readonly actsInFlight: boolean;
  private spinBeforeFlight = 0;

  constructor(
    protected readonly context: BathContext,
    rotation: Rotation,
  ) {
    const { constraints, levels } = context;
    const at = (place: "beforeStep" | "beforeFlight" | "afterFlight" | "afterStep"): Substep[] =>
      this[place] ? [{ flow: "custom", weight: 1, apply: this[place].bind(this) }] : [];
    const [half, flight] = VELOCITY_VERLET.substeps;
    const verlet = { substeps: [half, ...at("beforeFlight"), flight, ...at("afterFlight"), half] };
    const { substeps } = constraints ? withConstraints(verlet) : verlet;
    const whole = withLevels({ substeps: [...at("beforeStep"), ...substeps, ...at("afterStep")] }, levels);
    const table = { substeps: constraints && levels ? [...whole.substeps, PROJECT] : whole.substeps };
    this.splitting = new Splitting(withKick(table, this.kick.bind(this)), rotation, context);
    this.working = this.splitting.working;
    this.thermal = new ThermalMotion(context);
  }

  /** The bath's variables carry on, since a barostat calls this in the middle of a stage. */
  start(state: Readonly<State>): void {
    this.splitting.start(state);
  }

  step(want: Want): void {
    this.splitting.step(want);
  }

  observe(out: Snapshot, want: Want): void {
    this.splitting.observe(this.actsInFlight ? out : { ...out, excess: undefined }, want);
    out.bathEnergy = this.bathEnergy();
  }

  save(): Variables<Bath> {
    return { ...this.splitting.save(), bath: this.saveBath() };
  }

  restore(saved: Variables<Bath>): void {
    this.splitting.restore(saved);
    this.restoreBath(saved.bath);
  }

  protected beforeStep?(dt: number): void;
  protected beforeFlight?(dt: number): void;
  protected afterFlight?(dt: number): void;
  protected afterStep?(dt: number): void;
  protected abstract bathEnergy(): number;
  protected abstract saveBath(): Bath;
  protected abstract restoreBath(saved: Bath): void;

  protected get kT(): number {
    return this.context.system.units.boltzmann * this.context.temperature();
  }

  protected forces(level = 0, want: Want = "forces"): ForceBuffer {
    return this.splitting.levels.caches[level].current(want);
  }

  protected kick(dt: number, level = 0, want: Want = "forces"): void {
    kick(this.context.system, this.working, this.forces(level, want), dt);
  }

  /** Call before a flight that is to be measured. */
  protected markFlight(): void {
    this.spinBeforeFlight = spinEnergy(this.context.system, this.working);
  }

  /**
   * Leaves in `thermal` the kinetic energies of the flight. A rotor that does not keep the energy of spin would spoil
   * the symmetry of the step, so that is the mean of the two ends (Akimov & Kolomeisky 2011, Eq. 15).
   */
  protected measureFlight(): void {
    this.thermal.measure(this.working);
    this.thermal.rotational += (this.spinBeforeFlight - spinEnergy(this.context.system, this.working)) / 2;
  }
}

/** For a factor of a bath's equations that must stay above zero. */
export function requirePositive(factor: number): number {
  if (factor > 0) return factor;
  throw new RunError({
    reason: "The thermostat would change the momenta by more than their own size in one step.",
    cure: "Shorten the time step or couple the bath more loosely. Far from equilibrium, minimise or run bussi first.",
  });
}

function spinEnergy({ bodies: { inertia } }: System, { angularMomentum }: Readonly<State>): number {
  let twice = 0;
  for (let k = 0; k < inertia.length; k++) {
    if (inertia[k] > 0) twice += (angularMomentum[k] * angularMomentum[k]) / inertia[k];
  }
  return twice / 2;
}
