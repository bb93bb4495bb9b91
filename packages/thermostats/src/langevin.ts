import { defineMethod, type Saved, type State, type Thermostat, type BathContext } from "@rb/core";
import type { Random } from "@rb/math";

interface LangevinOptions {
  readonly friction: number;
  readonly rotationalFriction?: number;
}

/**
 * The exact Ornstein–Uhlenbeck flow of each momentum: Zhang et al. 2019, the thermostat step of the middle scheme.
 * Angular momenta are damped in the body frame, where the moments are constant (Davidchack et al. 2017, Eq. 22).
 */
class LangevinBath implements Thermostat {
  readonly placement = "middle";
  private readonly random: Random;
  private applications = 0;
  private heatTaken = 0;

  constructor(
    private readonly options: LangevinOptions,
    private readonly context: BathContext,
  ) {
    this.random = context.random("langevin");
  }

  apply(state: State, dt: number): void {
    const { friction, rotationalFriction = friction } = this.options;
    const { bodies, units } = this.context.system;
    const { count, mass, inverseMass, inertia } = bodies;
    const { momentum, angularMomentum } = state;
    const { random } = this;
    const kT = units.boltzmann * this.context.temperature();
    const decay = Math.exp(-friction * dt);
    const variance = -kT * Math.expm1(-2 * friction * dt);
    const spinDecay = Math.exp(-rotationalFriction * dt);
    const spinVariance = -kT * Math.expm1(-2 * rotationalFriction * dt);
    let twiceGained = 0;
    for (let i = 0; i < count; i++) {
      random.seek(this.applications, i);
      const noise = Math.sqrt(mass[i] * variance);
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        if (inverseMass[i] > 0) {
          const before = momentum[k];
          momentum[k] = decay * before + noise * random.normal();
          twiceGained += (momentum[k] * momentum[k] - before * before) * inverseMass[i];
        }
        if (inertia[k] > 0) {
          const before = angularMomentum[k];
          angularMomentum[k] = spinDecay * before + Math.sqrt(inertia[k] * spinVariance) * random.normal();
          twiceGained += (angularMomentum[k] * angularMomentum[k] - before * before) / inertia[k];
        }
      }
    }
    this.heatTaken -= twiceGained / 2;
    this.applications++;
  }

  bathEnergy(): number {
    return this.heatTaken;
  }

  save(): Saved {
    return { applications: this.applications, heatTaken: this.heatTaken };
  }

  restore(saved: Saved): void {
    ({ applications: this.applications, heatTaken: this.heatTaken } = saved as Record<string, number>);
  }
}

export const langevin = defineMethod({
  kind: "thermostat",
  name: "langevin",
  source: "Zhang 2019",
  citations: [
    "Zhang, Liu, Yan, Tuckerman & Liu, J. Phys. Chem. A 123, 6056 (2019)",
    "Davidchack, Ouldridge & Tretyakov, J. Chem. Phys. 147, 224103 (2017)",
  ],
  summary: "Friction and noise on every translation and rotation, in the middle of the step (Langevin C).",
  options: {
    friction: {
      type: "number",
      dimension: "rate",
      min: 0,
      default: 1,
      summary: "The rate at which every translation and rotation is damped.",
    },
    rotationalFriction: {
      type: "number",
      dimension: "rate",
      min: 0,
      optional: true,
      summary: "Replaces `friction` for the rotations.",
    },
  },
  serves: ["levels", "barostat"],
  claims: ({ friction }) => ({ samples: "canonical", conserves: friction === 0 ? ["momentum"] : [] }),
  create: (options, context) => new LangevinBath(options, context),
});
