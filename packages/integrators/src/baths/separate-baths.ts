import { type BathContext, type Rotation } from "@rb/core";
import { noseCoupling } from "@rb/thermostats";
import { defineWholeStepBath } from "../hosting.js";
import { DEY_2018 } from "../whole-step/leapfrog/dey.js";
import { requirePositive, WovenStep } from "./woven-step.js";

type Variables = [friction: Float64Array, stored: number];

/**
 * Dey 2018, Appendix C. His Eq. (C5) is cut in two at the whole step, where the momentum is the mean of its neighbours.
 * Eq. (C6) needs the time step as a factor. Each array holds the value for translation, then that for rotation.
 */
class SeparateBaths extends WovenStep<Variables> {
  protected readonly actsInFlight = true;
  /** ν ζ. */
  private readonly friction = new Float64Array(2);
  private readonly freedom: readonly number[];
  private readonly mass: readonly number[];
  /** The integrals of Eq. (C7). */
  private stored = 0;

  constructor(couplingTimes: readonly number[], context: BathContext, rotation: Rotation) {
    super(context, rotation);
    this.freedom = [context.degreesOfFreedom.translational, context.degreesOfFreedom.rotational];
    this.mass = couplingTimes.map((couplingTime, i) => noseCoupling.mass({ couplingTime }, this.freedom[i], context));
  }

  protected override beforeStep(dt: number): void {
    this.thermal.scale(this.working, this.damping(0, -dt), this.damping(1, -dt));
  }

  protected override beforeFlight(): void {
    this.markFlight();
  }

  protected override afterFlight(dt: number): void {
    const { thermal, friction, freedom, mass, kT } = this;
    this.measureFlight();
    for (let i = 0; i < 2; i++) {
      const kinetic = i === 0 ? thermal.translational : thermal.rotational;
      const change = (dt * (2 * kinetic - freedom[i] * kT)) / mass[i];
      this.stored += freedom[i] * kT * dt * (friction[i] + change / 2);
      friction[i] += change;
    }
  }

  protected override afterStep(dt: number): void {
    this.thermal.scale(this.working, 1 / this.damping(0, dt), 1 / this.damping(1, dt));
  }

  protected bathEnergy(): number {
    return this.friction.reduce((sum, rate, i) => sum + (rate && (this.mass[i] * rate * rate) / 2), this.stored);
  }

  protected saveBath(): Variables {
    return [this.friction, this.stored];
  }

  protected restoreBath([friction, stored]: Variables): void {
    this.friction.set(friction);
    this.stored = stored;
  }

  private damping(bath: number, dt: number): number {
    return requirePositive(1 + (this.friction[bath] * dt) / 2);
  }
}

interface Couplings {
  readonly couplingTime: number;
  readonly rotationalCouplingTime?: number;
  readonly rate?: number;
  readonly rotationalRate?: number;
}

/** For translation and for rotation: the option that decides, and the time that it gives. */
function couplingsOf(options: Couplings): { key: string; couplingTime: number }[] {
  const given = (key: keyof Couplings, isRate = false): { key: string; couplingTime: number } | undefined => {
    const value = options[key];
    return value === undefined ? undefined : { key, couplingTime: isRate ? 1 / value : value };
  };
  const translation = given("rate", true) ?? { key: "couplingTime", couplingTime: options.couplingTime };
  return [translation, given("rotationalRate", true) ?? given("rotationalCouplingTime") ?? translation];
}

const RATE = { type: "number", dimension: "rate", above: 0, optional: true } as const;

const OPTIONS = {
  couplingTime: noseCoupling.options.couplingTime,
  rotationalCouplingTime: {
    type: "number",
    dimension: "time",
    above: 0,
    optional: true,
    summary: "Replaces `couplingTime` and `rate` for the rotation.",
  },
  rate: { ...RATE, summary: "Dey's ν = 1/τ. It replaces `couplingTime`." },
  rotationalRate: { ...RATE, summary: "Dey's ν for the rotation. It replaces `rotationalCouplingTime`." },
} as const;

/** One Nosé–Hoover friction on the molecules' centres and another on the motion about them, in a leapfrog. */
export const deyNoseHoover = defineWholeStepBath({
  name: "dey-nose-hoover",
  source: "Dey 2018",
  citations: [DEY_2018],
  summary: "One Nosé–Hoover friction on the molecules' centres and another on the motion about them, in a leapfrog.",
  options: OPTIONS,
  serves: ["constraints", "levels", "barostat", "plane"],
  form: "kick-drift-kick",
  claims: () => ({
    order: 2,
    reversible: true,
    samples: "canonical",
    biasedByRestart: true,
    conserves: ["momentum"],
    rotation: "scaled",
  }),
  unused: noseCoupling.unused(OPTIONS, { rate: "couplingTime", rotationalRate: "rotationalCouplingTime" }),
  refuse: (options, plan) =>
    couplingsOf(options)
      .map((coupling) => noseCoupling.refuse(coupling, plan, coupling.key))
      .find(Boolean),
  create: (options, context, rotation) =>
    new SeparateBaths(
      couplingsOf(options).map(({ couplingTime }) => couplingTime),
      context,
      rotation,
    ),
});
