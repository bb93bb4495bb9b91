import type { Plan, Problem, State } from "@rb/core";
import { defineWholeStepBath } from "../hosting.js";
import { OMELYAN_1999 } from "../whole-step/leapfrog/omelyan.js";
import { requirePositive, WovenStep } from "./woven-step.js";

type Variables = [friction: number | null, heatTaken: number];

/**
 * Omelyan 1999, Eqs. (17) and (18). The momenta at a whole step are scaled by β to the temperature, and go on from
 * 2 − 1/β of that, so that they are the mean of those half a step before and after.
 */
class IsokineticLeapfrog extends WovenStep<Variables> {
  protected readonly actsInFlight = false;
  /** 2 (1/β − 1)/h, or NaN before the temperature is first reached. */
  private friction = NaN;
  private heatTaken = 0;

  override start(state: Readonly<State>): void {
    super.start(state);
    this.friction = NaN;
  }

  protected override beforeStep(dt: number): void {
    if (Number.isNaN(this.friction)) this.engage(dt);
    if (Number.isNaN(this.friction)) return;
    this.scale(this.thermal.measure(this.working), requirePositive(1 - (this.friction * dt) / 2));
  }

  protected override afterStep(dt: number): void {
    if (Number.isNaN(this.friction)) return;
    const kinetic = this.thermal.measure(this.working);
    const beta = Math.sqrt(this.target / kinetic);
    this.scale(kinetic, beta);
    this.friction = (2 * (1 / beta - 1)) / dt;
  }

  protected bathEnergy(): number {
    return this.heatTaken;
  }

  protected saveBath(): Variables {
    return [Number.isNaN(this.friction) ? null : this.friction, this.heatTaken];
  }

  protected restoreBath([friction, heatTaken]: Variables): void {
    this.friction = friction ?? NaN;
    this.heatTaken = heatTaken;
  }

  private get target(): number {
    return (this.thermal.freedom * this.kT) / 2;
  }

  /**
   * Scales to the temperature outright, unless nothing moves yet, and starts the friction at Gauss's value. The scheme
   * fixes only the sum of two successive frictions, so any other start would make them alternate for good.
   */
  private engage(dt: number): void {
    const { thermal, working, target } = this;
    const kinetic = thermal.measure(working);
    if (kinetic === 0 || target === 0) return;
    this.scale(kinetic, Math.sqrt(target / kinetic));
    this.kick(dt / 2);
    const ahead = thermal.measure(working);
    this.kick(-dt);
    this.friction = (ahead - thermal.measure(working)) / (2 * target * dt);
    this.kick(dt / 2);
  }

  private scale(kinetic: number, factor: number): void {
    this.thermal.scale(this.working, factor);
    this.heatTaken += kinetic * (1 - factor * factor);
  }
}

/** Also at the end of a ramp, where the friction that is needed grows without bound. */
export function refuseStandstill({ dynamics }: Plan): Problem | undefined {
  if (dynamics?.thermostat?.temperature !== 0 && dynamics?.thermostat?.finalTemperature !== 0) return undefined;
  return {
    reason: "A kinetic energy that is held at zero leaves no motion to follow.",
    cure: "Keep the temperature above zero, or cool with langevin.",
    path: [dynamics.thermostat.temperature === 0 ? "temperature" : "finalTemperature"],
  };
}

/** The thermostatted leapfrog: it holds the kinetic energy at each whole step, with no iteration. */
export const isokineticLeapfrog = defineWholeStepBath({
  name: "isokinetic-leapfrog",
  source: "Omelyan 1999",
  citations: [OMELYAN_1999],
  summary: "The thermostatted leapfrog: it holds the kinetic energy at each whole step, with no iteration.",
  options: {},
  serves: ["constraints"],
  form: "kick-drift-kick",
  claims: () => ({ order: 2, reversible: true, samples: "isokinetic", conserves: ["momentum"] }),
  refuse: (_, plan) => refuseStandstill(plan),
  create: (_, context, rotation) => new IsokineticLeapfrog(context, rotation),
});
