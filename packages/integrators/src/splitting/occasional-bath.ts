import type { IntegratorContext, State, Thermostat } from "@rb/core";
import { ThermalMotion } from "@rb/thermostats";

/** Lets a bath that scales all motion by one factor act once in so many steps, for the whole of that time. */
export class OccasionalBath {
  /** Since it last acted. */
  steps = 0;
  private readonly motion: ThermalMotion;
  private readonly interval: number;

  constructor(
    private readonly thermostat: Thermostat,
    private readonly every: number,
    context: IntegratorContext,
  ) {
    this.motion = new ThermalMotion(context);
    this.interval = every * context.timestep;
  }

  get isDue(): boolean {
    return this.steps >= this.every;
  }

  energyOf(state: Readonly<State>): number {
    return this.motion.energy(state);
  }

  /** Scales a state's motion by the factor that the bath draws for a thermal energy of `kinetic`. */
  apply(state: State, kinetic: number): void {
    const { motion } = this;
    this.steps = 0;
    const own = motion.energy(state);
    if (own === 0 || kinetic === 0) return;
    const ratio = Math.sqrt(kinetic / own);
    motion.rescale(state, ratio);
    this.thermostat.apply(state, this.interval);
    motion.scale(state, 1 / ratio);
  }
}
