import { defineMethod, InputError, selectSites, type BathContext, type State, type System } from "@rb/core";
import { StochasticBath } from "./stochastic-bath.js";
import { ZHANG_2019 } from "./zhang.js";

interface LangevinOptions {
  readonly friction: number;
  readonly rotationalFriction?: number;
  readonly localFriction?: Readonly<Record<string, number>>;
}

/**
 * The exact Ornstein–Uhlenbeck flow of each momentum: Zhang et al. 2019, Eq. (63).
 * Angular momenta are damped in the body frame, where the moments are constant (Davidchack et al. 2017, Eq. 22).
 */
class LangevinBath extends StochasticBath {
  /** Of each body's translation. */
  private readonly friction: Float64Array;
  private readonly before: Float64Array;
  private readonly change: Float64Array;

  constructor(
    private readonly options: LangevinOptions,
    context: BathContext,
  ) {
    super(context, "langevin");
    this.friction = frictionByBody(context.system, options);
    this.before = new Float64Array(context.constraints ? 3 * context.system.bodies.count : 0);
    this.change = this.before.slice();
  }

  protected exchange(state: State, dt: number, kT: number): number {
    const { constraints, system } = this.context;
    if (!constraints) return this.relax(state, dt, kT, true);
    const { before, change } = this;
    const { count, inverseMass } = system.bodies;
    const { position, momentum } = state;
    const isLocal = this.options.localFriction !== undefined;
    before.set(momentum);
    if (isLocal) this.heatConstrainedModes(state, kT);
    let gained = this.relax(state, dt, kT, false);
    // Only what the free modes gain is heat: the constraints take the rest back.
    for (let k = 0; k < change.length; k++) change[k] = momentum[k] - before[k];
    constraints.projectMomenta(position, change);
    for (let i = 0; i < count; i++) {
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        gained += (before[k] + change[k] / 2) * change[k] * inverseMass[i];
        if (isLocal) momentum[k] = before[k] + change[k];
      }
    }
    return gained;
  }

  /** Returns the energy gained by the rotations, and by the translations if they are to count. */
  private relax({ momentum, angularMomentum }: State, dt: number, kT: number, countsTranslations: boolean): number {
    const { count, mass, inverseMass, inertia } = this.context.system.bodies;
    const { dimensions } = this.context.system;
    const { random } = this;
    let friction = NaN;
    let decay = NaN;
    let variance = NaN;
    let spinDecay = NaN;
    let spinVariance = NaN;
    let twiceInTranslation = 0;
    let twiceInRotation = 0;
    for (let i = 0; i < count; i++) {
      if (this.friction[i] !== friction) {
        friction = this.friction[i];
        const spinFriction = this.options.rotationalFriction ?? friction;
        decay = Math.exp(-friction * dt);
        variance = -kT * Math.expm1(-2 * friction * dt);
        spinDecay = Math.exp(-spinFriction * dt);
        spinVariance = -kT * Math.expm1(-2 * spinFriction * dt);
      }
      random.seek(this.applications, i);
      const noise = Math.sqrt(mass[i] * variance);
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        if (inverseMass[i] > 0 && k < 3 * i + dimensions) {
          const before = momentum[k];
          momentum[k] = decay * before + noise * random.normal();
          twiceInTranslation += (momentum[k] * momentum[k] - before * before) * inverseMass[i];
        }
        if (inertia[k] > 0) {
          const before = angularMomentum[k];
          angularMomentum[k] = spinDecay * before + Math.sqrt(inertia[k] * spinVariance) * random.normal();
          twiceInRotation += (angularMomentum[k] * angularMomentum[k] - before * before) / inertia[k];
        }
      }
    }
    return (twiceInRotation + (countsTranslations ? twiceInTranslation : 0)) / 2;
  }

  /**
   * Frictions that differ along a constraint mix its mode into the free ones, so Eq. (64) is exact only if that mode
   * enters thermal. At zero, where a projection leaves it, the system runs cold.
   */
  private heatConstrainedModes({ position, momentum }: State, kT: number): void {
    const { count, mass, inverseMass } = this.context.system.bodies;
    const { random, change } = this;
    for (let i = 0; i < count; i++) {
      random.seek(this.applications, count + i);
      for (let k = 3 * i; k < 3 * i + 3; k++) {
        const fresh = inverseMass[i] > 0 ? Math.sqrt(mass[i] * kT) * random.normal() : 0;
        change[k] = momentum[k] - fresh;
        momentum[k] = fresh;
      }
    }
    this.context.constraints?.projectMomenta(position, change);
    for (let k = 0; k < change.length; k++) momentum[k] += change[k];
  }
}

function frictionByBody(system: System, { friction, localFriction = {} }: LangevinOptions): Float64Array {
  const byBody = new Float64Array(system.bodies.count).fill(friction);
  const chosenBy = new Map<number, string>();
  for (const [selector, rate] of Object.entries(localFriction)) {
    for (const site of selectSites(system, selector)) {
      const body = system.sites.body[site];
      const earlier = chosenBy.get(body);
      if (earlier !== undefined && byBody[body] !== rate) {
        throw new InputError({
          reason: `"${earlier}" and "${selector}" give body ${body} different frictions.`,
          cure: "Select each atom, and each rigid body, once.",
          path: ["localFriction", selector],
        });
      }
      chosenBy.set(body, selector);
      byBody[body] = rate;
    }
  }
  return byBody;
}

const RATE = { type: "number", dimension: "rate", min: 0 } as const;

export const langevin = defineMethod({
  kind: "thermostat",
  name: "langevin",
  source: "Zhang 2019",
  citations: [ZHANG_2019, "Davidchack, Ouldridge & Tretyakov, J. Chem. Phys. 147, 224103 (2017)"],
  summary: "Friction and noise on every translation and rotation, in the middle of the step (Langevin C).",
  options: {
    friction: { ...RATE, default: 1, summary: "The rate at which every translation and rotation is damped." },
    rotationalFriction: { ...RATE, optional: true, summary: "Replaces `friction` for the rotations of rigid bodies." },
    localFriction: {
      type: "map",
      of: RATE,
      optional: true,
      summary: "Replaces `friction` for the bodies of each selection, such as `{ tip3p.H: 10 }`.",
    },
  },
  serves: ["constraints", "levels", "barostat", "plane"],
  claims({ friction, localFriction = {} }) {
    const damps = friction > 0 || Object.values(localFriction).some((rate) => rate > 0);
    return { samples: "canonical", conserves: damps ? [] : ["momentum"] };
  },
  refuse(options, { system, warn }) {
    // Throws for a selection that is empty or at odds with another.
    frictionByBody(system, options);
    if (options.rotationalFriction !== undefined && system.bodies.count > system.molecules.count) {
      warn({
        reason: "rotationalFriction acts on rigid bodies, and not on the turning of a molecule of several bodies.",
        cure: "Make the molecules rigid, or set friction alone.",
        path: ["rotationalFriction"],
      });
    }
    return undefined;
  },
  create: (options, context) => new LangevinBath(options, context),
});
