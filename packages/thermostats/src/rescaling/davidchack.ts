import {
  createState,
  defineMethod,
  kineticEnergy,
  scaleMomenta,
  type BathContext,
  type Claims,
  type Plan,
  type Problem,
  type State,
  type System,
} from "@rb/core";
import { StochasticBath } from "../stochastic-bath.js";

interface Frictions {
  readonly friction: number;
  readonly rotationalFriction?: number;
  readonly sharedFriction?: number;
}

/** A number that depends on a rate of friction and a time. */
type Law = (rate: number, dt: number) => number;

const decay: Law = (rate, dt) => Math.exp(-rate * dt);
const exactSpread: Law = (rate, dt) => Math.sqrt(-Math.expm1(-2 * rate * dt));
/** Half of what a whole step gives, since the same noise comes twice. */
const repeatedSpread: Law = (rate, dt) => Math.sqrt(rate * dt);

/**
 * The friction and noise of Davidchack et al. 2009, Eqs. (14) and (15). On the body-frame angular momentum their 4 × 4
 * matrix Γ J(q) is diagonal and constant, with the rates Γ (1/I) / Σ (1/I), so it needs no exponential or factorisation.
 * In a molecule of several bodies, the rotational friction acts on all motion about its centre.
 */
abstract class DavidchackBath extends StochasticBath {
  override readonly placement = "side";
  private readonly noise: State;
  private readonly axisRates: Float64Array | undefined;

  constructor(
    private readonly options: Frictions,
    context: BathContext,
  ) {
    super(context, "davidchack");
    const { sharedFriction } = options;
    this.noise = createState(context.system, null);
    this.axisRates = sharedFriction === undefined ? undefined : shareOut(sharedFriction, context.system);
  }

  protected exchange(state: State, dt: number, kT: number): number {
    const before = kineticEnergy(this.context.system, state);
    this.act(state, dt, kT);
    const after = kineticEnergy(this.context.system, state);
    return after.translational - before.translational + (after.rotational - before.rotational);
  }

  protected abstract act(state: State, dt: number, kT: number): void;

  /** Multiplies each kind of motion by what the law gives for its friction. */
  protected scale(state: State, law: Law, dt: number): void {
    const { friction, rotationalFriction = friction } = this.options;
    const { axisRates } = this;
    scaleMomenta(this.context.system, state, law(friction, dt), axisRates ? 1 : law(rotationalFriction, dt));
    if (axisRates) for (let k = 0; k < axisRates.length; k++) state.angularMomentum[k] *= law(axisRates[k], dt);
  }

  /** Adds the Maxwell–Boltzmann momenta of this `draw`, scaled by a law. */
  protected addNoise(state: State, draw: number, spread: Law, dt: number, kT: number): void {
    const { count, mass, inverseMass, inertia } = this.context.system.bodies;
    const { noise, random } = this;
    for (let i = 0; i < count; i++) {
      random.seek(draw, i);
      const thermalMomentum = inverseMass[i] > 0 ? Math.sqrt(mass[i] * kT) : 0;
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        noise.momentum[k] = thermalMomentum * random.normal();
        noise.angularMomentum[k] = inertia[k] > 0 ? Math.sqrt(inertia[k] * kT) * random.normal() : 0;
      }
    }
    this.scale(noise, spread, dt);
    for (let k = 0; k < 3 * count; k++) {
      state.momentum[k] += noise.momentum[k];
      state.angularMomentum[k] += noise.angularMomentum[k];
    }
    this.context.constraints?.projectMomenta(state.position, state.momentum);
  }
}

/** Eq. (24): damping and noise before the step, then the same noise and damping. Fresh noise would be inconsistent. */
class LangevinA extends DavidchackBath {
  protected act(state: State, dt: number, kT: number): void {
    const opens = this.applications % 2 === 0;
    if (opens) this.scale(state, decay, dt);
    this.addNoise(state, Math.floor(this.applications / 2), repeatedSpread, dt, kT);
    if (!opens) this.scale(state, decay, dt);
  }
}

/** Eq. (33), whose factor 1 − exp(−γh) belongs under the square root: exact half steps of friction and noise. */
class LangevinB extends DavidchackBath {
  protected act(state: State, dt: number, kT: number): void {
    this.scale(state, decay, dt);
    this.addNoise(state, this.applications, exactSpread, dt, kT);
  }
}

function shareOut(total: number, { bodies: { inertia } }: System): Float64Array {
  const inverse = inertia.map((moment) => (moment > 0 ? 1 / moment : 0));
  return inverse.map((value, k) => {
    const at = k - (k % 3);
    return value && (total * value) / (inverse[at] + inverse[at + 1] + inverse[at + 2]);
  });
}

function claims({ friction, rotationalFriction = friction, sharedFriction = rotationalFriction }: Frictions): Claims {
  return {
    samples: friction + sharedFriction > 0 ? "canonical" : undefined,
    conserves: friction === 0 ? ["momentum"] : [],
    rotation: sharedFriction > 0 ? "stirred" : undefined,
  };
}

function refuse({ rotationalFriction, sharedFriction }: Frictions, { system }: Plan): Problem | undefined {
  if (sharedFriction === undefined) return undefined;
  const path = ["sharedFriction"];
  if (rotationalFriction !== undefined) {
    return {
      reason: "rotationalFriction and sharedFriction both set the friction of rotation.",
      cure: "Give one.",
      path,
    };
  }
  if (system.bodies.count === system.molecules.count) return undefined;
  return {
    reason: "sharedFriction is shared among the axes of a rigid molecule, but some molecules here are not rigid.",
    cure: "Give rotationalFriction in its place.",
    path,
  };
}

const RATE = { type: "number", dimension: "rate", min: 0 } as const;
/** Scheme A holds a free body at γh/sinh(γh) of the temperature, which is 1% too cold here. */
const STRONGEST_FOR_A = 0.25;

const COMMON = {
  kind: "thermostat",
  source: "Davidchack 2009",
  citations: ["Davidchack, Handel & Tretyakov, J. Chem. Phys. 130, 234101 (2009)"],
  options: {
    friction: { ...RATE, default: 1, summary: "γ, the rate at which every translation and rotation is damped." },
    rotationalFriction: {
      ...RATE,
      optional: true,
      summary: "Replaces `friction` for motion about a molecule's centre.",
    },
    sharedFriction: {
      ...RATE,
      optional: true,
      summary: "Davidchack's Γ, in place of `rotationalFriction`: a body's axes share it in proportion to 1/I.",
    },
  },
  serves: ["constraints", "levels", "barostat"],
  claims,
} as const;

/** Langevin dynamics with one draw of noise a step, given in two halves. For weak friction. */
export const langevinA = defineMethod({
  ...COMMON,
  name: "langevin-a",
  summary: "Langevin dynamics with one draw of noise a step, given in two halves. For weak friction.",
  refuse(options, plan) {
    const { friction, rotationalFriction = 0, sharedFriction = 0 } = options;
    const fastest = shareOut(sharedFriction, plan.system).reduce((a, b) => Math.max(a, b), rotationalFriction);
    const damping = Math.max(friction, fastest) * Number(plan.dynamics?.integrator.timestep);
    if (damping > STRONGEST_FOR_A) {
      plan.warn({
        reason: `With friction × time step at ${damping.toPrecision(2)}, langevin-a runs about ${(100 * (1 - damping / Math.sinh(damping))).toFixed(0)}% too cold.`,
        cure: "Lower the friction, or use langevin-b, which is right at any.",
      });
    }
    return refuse(options, plan);
  },
  create: (options, context) => new LangevinA(options, context),
});

/** Langevin dynamics with exact half steps of friction and noise at the sides of the step. */
export const langevinB = defineMethod({
  ...COMMON,
  name: "langevin-b",
  summary: "Langevin dynamics with exact half steps of friction and noise at the sides of the step.",
  refuse,
  create: (options, context) => new LangevinB(options, context),
});
