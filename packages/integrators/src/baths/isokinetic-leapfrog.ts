import { defineMethod, type Plan, type Problem, type Saved, type State, type Want } from "@rb/core";
import { OMELYAN_1999 } from "../whole-step/leapfrog/omelyan.js";
import { VERLET_LIKE, VerletStep } from "./verlet-step.js";

/**
 * Omelyan 1999, Eqs. (17) and (18). The momenta at a whole step are scaled by β to the temperature, and go on from
 * 2 − 1/β of that, so that they are the mean of those half a step before and after.
 */
class IsokineticLeapfrog extends VerletStep {
  protected readonly actsInFlight = false;
  /** 2 (1/β − 1)/h, or NaN before the temperature is first reached. */
  private friction = NaN;
  private heatTaken = 0;

  override start(state: Readonly<State>): void {
    super.start(state);
    this.friction = NaN;
  }

  protected innermostStep(dt: number, want: Want): void {
    const { thermal, working } = this;
    const target = (thermal.freedom * this.kT) / 2;
    if (Number.isNaN(this.friction)) this.engage(target, dt);
    const isEngaged = !Number.isNaN(this.friction);
    if (isEngaged) this.scale(thermal.measure(working), this.requirePositive(1 - (this.friction * dt) / 2));
    this.open(0, dt / 2);
    this.fly(dt);
    this.close(0, dt / 2, want);
    if (!isEngaged) return;
    const kinetic = thermal.measure(working);
    const beta = Math.sqrt(target / kinetic);
    this.scale(kinetic, beta);
    this.friction = (2 * (1 / beta - 1)) / dt;
  }

  protected bathEnergy(): number {
    return this.heatTaken;
  }

  protected saveBath(): Saved {
    return [Number.isNaN(this.friction) ? null : this.friction, this.heatTaken];
  }

  protected restoreBath(saved: Saved): void {
    const [friction, heatTaken] = saved as [number | null, number];
    this.friction = friction ?? NaN;
    this.heatTaken = heatTaken;
  }

  /**
   * Scales to the temperature outright, unless nothing moves yet, and starts the friction at Gauss's value. The scheme
   * fixes only the sum of two successive frictions, so any other start would make them alternate for good.
   */
  private engage(target: number, dt: number): void {
    const { thermal, working } = this;
    const kinetic = thermal.measure(working);
    if (kinetic === 0 || target === 0) return;
    this.scale(kinetic, Math.sqrt(target / kinetic));
    this.open(0, dt / 2);
    const ahead = thermal.measure(working);
    this.open(0, -dt);
    this.friction = (ahead - thermal.measure(working)) / (2 * target * dt);
    this.open(0, dt / 2);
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
export const isokineticLeapfrog = defineMethod({
  kind: "thermostat",
  name: "isokinetic-leapfrog",
  source: "Omelyan 1999",
  citations: [OMELYAN_1999],
  summary: "The thermostatted leapfrog: it holds the kinetic energy at each whole step, with no iteration.",
  options: {},
  serves: ["constraints"],
  takesOver: [...VERLET_LIKE, "fincham"],
  claims: () => ({ order: 2, reversible: true, samples: "isokinetic", conserves: ["momentum"] }),
  refuse: (_, plan) => refuseStandstill(plan),
  create: (_, context) => new IsokineticLeapfrog(context),
});
