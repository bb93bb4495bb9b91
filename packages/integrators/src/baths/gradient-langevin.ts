import type { BathContext, Rotation, Saved, Thermostat } from "@rb/core";
import type { Random } from "@rb/math";
import { langevinB } from "@rb/thermostats";
import { defineWholeStepBath } from "../hosting.js";
import { WovenStep } from "./woven-step.js";

type Options = Readonly<Record<string, unknown>>;
type Variables = [steps: number, heatTaken: number, rotation: Saved];

/**
 * Davidchack et al. 2009, Eq. (34): Heun's rule for Brownian centres, and Langevin B for the rotation. The centres have
 * no momenta. Observers are given fresh thermal ones, so that temperature, pressure and a later stage are right.
 */
class GradientLangevin extends WovenStep<Variables> {
  protected readonly actsInFlight = false;
  private readonly random: Random;
  private readonly firstForce = new Float64Array(this.working.position.length);
  private readonly move = new Float64Array(this.working.position.length);
  private steps = 0;
  private heatTaken = 0;

  /** @param relaxationTime The paper's ν. */
  constructor(
    private readonly relaxationTime: number,
    private readonly spinBath: Thermostat,
    context: BathContext,
    rotation: Rotation,
  ) {
    super(context, rotation);
    this.random = context.random("gradient-langevin");
  }

  protected override beforeStep(dt: number): void {
    this.spinBath.apply(this.working, dt / 2);
    this.heatTaken += this.energyOfMomenta();
  }

  /** Euler's step, as the momenta of the flight. */
  protected override beforeFlight(dt: number): void {
    const { count, mass, inverseMass } = this.context.system.bodies;
    const { firstForce, move, random, kT } = this;
    const { momentum } = this.working;
    const reach = dt * this.relaxationTime;
    firstForce.set(this.forces().force);
    for (let i = 0; i < count; i++) {
      random.seek(2 * this.steps, i);
      const spread = Math.sqrt(2 * reach * kT * inverseMass[i]);
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        move[k] = reach * inverseMass[i] * firstForce[k] + spread * random.normal();
        momentum[k] = (mass[i] * move[k]) / dt;
      }
    }
  }

  /** Heun's correction. */
  protected override afterFlight(dt: number): void {
    const { inverseMass } = this.context.system.bodies;
    const { firstForce, move } = this;
    const { position } = this.working;
    const reach = dt * this.relaxationTime;
    const predicted = this.forces().force;
    for (let k = 0; k < move.length; k++) {
      const correction = (reach / 2) * inverseMass[(k / 3) | 0] * (predicted[k] - firstForce[k]);
      position[k] += correction;
      move[k] += correction;
    }
    this.splitting.levels.invalidate();
  }

  protected override afterStep(dt: number): void {
    const { count, mass, inverseMass } = this.context.system.bodies;
    const { working, firstForce, move, random, kT } = this;
    const { force } = this.forces();
    for (let i = 0; i < count; i++) {
      random.seek(2 * this.steps + 1, i);
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        // All work that the forces do on a Brownian centre goes to the bath.
        this.heatTaken += (move[k] * (firstForce[k] + force[k])) / 2;
        working.momentum[k] = inverseMass[i] > 0 ? Math.sqrt(mass[i] * kT) * random.normal() : 0;
      }
    }
    this.heatTaken -= this.energyOfMomenta();
    this.spinBath.apply(working, dt / 2);
    this.steps++;
  }

  protected bathEnergy(): number {
    return this.heatTaken + this.spinBath.bathEnergy();
  }

  protected saveBath(): Variables {
    return [this.steps, this.heatTaken, this.spinBath.save()];
  }

  protected restoreBath([steps, heatTaken, rotation]: Variables): void {
    this.steps = steps;
    this.heatTaken = heatTaken;
    this.spinBath.restore(rotation);
  }

  private energyOfMomenta(): number {
    const { inverseMass } = this.context.system.bodies;
    const { momentum } = this.working;
    let twice = 0;
    for (let k = 0; k < momentum.length; k++) twice += momentum[k] * momentum[k] * inverseMass[(k / 3) | 0];
    return twice / 2;
  }
}

/** The options of Langevin B that leave the centres alone. */
function ofRotation({ rotationalFriction, sharedFriction }: Options): Options {
  return {
    friction: 0,
    sharedFriction,
    rotationalFriction: rotationalFriction ?? (sharedFriction === undefined ? 1 : undefined),
  };
}

/** Brownian centres and Langevin rotation: for sampling alone, at two force evaluations a step. */
export const gradientLangevin = defineWholeStepBath({
  name: "gradient-langevin",
  source: langevinB.source,
  citations: langevinB.citations,
  summary: "Brownian centres and Langevin rotation: for sampling alone, at two force evaluations a step.",
  options: {
    relaxationTime: {
      type: "number",
      dimension: "time",
      min: 0,
      optional: true,
      summary:
        "Davidchack's ν: a centre drifts at ν f/m. By default the time step, which is stable wherever Verlet is accurate.",
    },
    friction: { type: "number", dimension: "rate", above: 0, optional: true, summary: "Of the centres: 1/ν." },
    rotationalFriction: {
      type: "number",
      dimension: "rate",
      min: 0,
      optional: true,
      summary: "The rate at which every rotation is damped: 1, unless `sharedFriction` is given.",
    },
    sharedFriction: langevinB.options.sharedFriction,
  },
  serves: ["barostat"],
  form: "kick-drift-kick",
  claims: ({ relaxationTime }) => ({ samples: relaxationTime === 0 ? undefined : "canonical" }),
  refuse: (options, plan) =>
    options.friction !== undefined && options.relaxationTime !== undefined
      ? { reason: "friction and relaxationTime both set the centres' mobility.", cure: "Give one.", path: ["friction"] }
      : langevinB.refuse?.(ofRotation(options), plan),
  create(options, context, rotation) {
    const { friction, relaxationTime = friction === undefined ? context.timestep : 1 / friction } = options;
    return new GradientLangevin(
      relaxationTime,
      langevinB.create(ofRotation(options), context) as Thermostat,
      context,
      rotation,
    );
  },
});
