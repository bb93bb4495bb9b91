import type { BathContext, State, Thermostat } from "@rb/core";
import type { Random } from "@rb/math";

type Variables = { applications: number; heatTaken: number };

/** What random baths share: a place in the random numbers for each application, and the sum of the heat. */
export abstract class StochasticBath implements Thermostat {
  readonly placement: Thermostat["placement"] = "middle";
  protected readonly random: Random;
  protected applications = 0;
  private heatTaken = 0;

  constructor(
    protected readonly context: BathContext,
    purpose: string,
  ) {
    this.random = context.random(purpose);
  }

  apply(state: State, dt: number): void {
    this.heatTaken -= this.exchange(state, dt, this.context.system.units.boltzmann * this.context.temperature());
    this.applications++;
  }

  bathEnergy(): number {
    return this.heatTaken;
  }

  save(): Variables {
    return { applications: this.applications, heatTaken: this.heatTaken };
  }

  restore(saved: Variables): void {
    ({ applications: this.applications, heatTaken: this.heatTaken } = saved);
  }

  /** Changes the momenta, and returns the kinetic energy that they have gained. */
  protected abstract exchange(state: State, dt: number, kT: number): number;
}
