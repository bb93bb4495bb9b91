import { defineMethod, InputError, selectSites, zeros, type BathContext, type State, type System } from "@rb/core";
import { copyNumbers, perTeam } from "@rb/simd";
import { changeKernels, LangevinKernels, type Damping } from "./langevin-kernels.js";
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
  /** The molecules of several bodies whose centres have a friction apart from the motion about them. */
  private readonly centres: readonly { readonly molecule: number; readonly friction: number }[];
  private readonly centreMomentum: Float64Array;
  private readonly before: Float64Array;
  private readonly change: Float64Array;
  /** For the friction that was last asked about, in this application. */
  private readonly damping = {
    dt: NaN,
    kT: NaN,
    friction: NaN,
    decay: NaN,
    variance: NaN,
    spinDecay: NaN,
    spinVariance: NaN,
  };
  /** Twice the energy gained by the translations, and by the rotations. */
  private readonly twiceGained = new Float64Array(2);
  private readonly kernelsOf = perTeam(
    (team, system: System) => new LangevinKernels(team, system, this.friction, this.random),
  );

  constructor(
    private readonly options: LangevinOptions,
    context: BathContext,
  ) {
    super(context, "langevin");
    this.friction = frictionByBody(context.system, options);
    this.centres = this.setCentresApart();
    this.centreMomentum = new Float64Array(3 * this.centres.length);
    this.before = zeros(context.constraints ? 3 * context.system.bodies.count : 0, context.memory);
    this.change = zeros(this.before.length, context.memory);
  }

  protected exchange(state: State, dt: number, kT: number): number {
    const { constraints, system } = this.context;
    if (!constraints) return this.relax(state, dt, kT, true);
    const { before, change } = this;
    const { count, inverseMass } = system.bodies;
    const { position, momentum } = state;
    const isLocal = this.options.localFriction !== undefined;
    const kernels = changeKernels(system, momentum, before);
    copyNumbers(before, momentum);
    if (isLocal) this.heatConstrainedModes(state, kT);
    let gained = this.relax(state, dt, kT, false);
    // Only what the free modes gain is heat: the constraints take the rest back.
    if (kernels) kernels.team.share(kernels.subtract, count, change, momentum, before);
    else for (let k = 0; k < change.length; k++) change[k] = momentum[k] - before[k];
    constraints.projectMomenta(position, change);
    for (let k = 0; isLocal && k < change.length; k++) momentum[k] = before[k] + change[k];
    if (kernels) {
      kernels.team.share(kernels.gain, count, before, change);
      return gained + kernels.sums.take()[0];
    }
    for (let i = 0; i < count; i++) {
      for (let k = 3 * i; k < 3 * i + 3; k++) gained += (before[k] + change[k] / 2) * change[k] * inverseMass[i];
    }
    return gained;
  }

  /** Returns the energy gained by the rotations, and by the translations if they are to count. */
  private relax(state: State, dt: number, kT: number, countsTranslations: boolean): number {
    const { damping, twiceGained } = this;
    const { system } = this.context;
    const { momentum, angularMomentum } = state;
    damping.dt = dt;
    damping.kT = kT;
    damping.friction = NaN;
    twiceGained[0] = twiceGained[1] = 0;
    for (let k = 0; k < this.centreMomentum.length; k++) this.centreMomentum[k] = this.sumOver(k, momentum);
    const kernels = this.kernelsOf(system, momentum, angularMomentum);
    if (kernels) this.relaxWith(kernels, state);
    else this.relaxBodies(state, 0, system.bodies.count);
    twiceGained[0] += this.relaxCentres(momentum, dt, kT);
    return (twiceGained[1] + (countsTranslations ? twiceGained[0] : 0)) / 2;
  }

  private relaxWith(kernels: LangevinKernels, state: State): void {
    this.twiceGained.set(kernels.relax(state, this.applications, (friction) => this.dampingOf(friction)));
    kernels.leftovers.take((body) => this.relaxBodies(state, body, body + 1));
  }

  private relaxBodies({ momentum, angularMomentum }: State, first: number, end: number): void {
    const { mass, inverseMass, inertia } = this.context.system.bodies;
    const { dimensions } = this.context.system;
    const { random, damping } = this;
    let twiceInTranslation = 0;
    let twiceInRotation = 0;
    for (let i = first; i < end; i++) {
      if (this.friction[i] !== damping.friction) this.dampingOf(this.friction[i]);
      const { decay, variance, spinDecay, spinVariance } = damping;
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
    this.twiceGained[0] += twiceInTranslation;
    this.twiceGained[1] += twiceInRotation;
  }

  private dampingOf(friction: number): Damping {
    const { damping } = this;
    const { dt, kT } = damping;
    const spinFriction = this.options.rotationalFriction ?? friction;
    damping.friction = friction;
    damping.decay = Math.exp(-friction * dt);
    damping.variance = -kT * Math.expm1(-2 * friction * dt);
    damping.spinDecay = Math.exp(-spinFriction * dt);
    damping.spinVariance = -kT * Math.expm1(-2 * spinFriction * dt);
    return damping;
  }

  /** Gives `rotationalFriction` to the bodies of each molecule that has several, unless `localFriction` tells them apart. */
  private setCentresApart(): LangevinBath["centres"] {
    const { molecules, bodies } = this.context.system;
    const { rotationalFriction } = this.options;
    if (rotationalFriction === undefined) return [];
    return Array.from(molecules.type).flatMap((_, molecule) => {
      const first = molecules.firstBody[molecule];
      const own = this.friction.subarray(first, molecules.firstBody[molecule + 1]);
      const [friction] = own;
      if (own.length === 1 || bodies.inverseMass[first] === 0 || own.some((rate) => rate !== friction)) return [];
      own.fill(rotationalFriction);
      return [{ molecule, friction }];
    });
  }

  /** Replaces what those bodies' flows did to their centres by the centres' own flow. Returns twice the energy gained. */
  private relaxCentres(momentum: Float64Array, dt: number, kT: number): number {
    const { molecules, moleculeTypes, bodies, dimensions } = this.context.system;
    let twiceGained = 0;
    for (let c = 0; c < this.centres.length; c++) {
      const { molecule, friction } = this.centres[c];
      const { mass } = moleculeTypes[molecules.type[molecule]];
      const noise = Math.sqrt(-mass * kT * Math.expm1(-2 * friction * dt));
      this.random.seek(this.applications, 2 * bodies.count + molecule);
      for (let axis = 0; axis < dimensions; axis++) {
        const found = this.sumOver(3 * c + axis, momentum);
        const wanted = Math.exp(-friction * dt) * this.centreMomentum[3 * c + axis] + noise * this.random.normal();
        for (let i = molecules.firstBody[molecule]; i < molecules.firstBody[molecule + 1]; i++) {
          momentum[3 * i + axis] += (bodies.mass[i] / mass) * (wanted - found);
        }
        twiceGained += (wanted * wanted - found * found) / mass;
      }
    }
    return twiceGained;
  }

  /** The present value of an entry of `centreMomentum`. */
  private sumOver(entry: number, momentum: Float64Array): number {
    const { firstBody } = this.context.system.molecules;
    const { molecule } = this.centres[Math.floor(entry / 3)];
    let sum = 0;
    for (let i = firstBody[molecule]; i < firstBody[molecule + 1]; i++) sum += momentum[3 * i + (entry % 3)];
    return sum;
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

/** Friction and noise on every translation and rotation, in the middle of the step (Langevin C). */
export const langevin = defineMethod({
  kind: "thermostat",
  name: "langevin",
  source: "Zhang 2019",
  citations: [ZHANG_2019, "Davidchack, Ouldridge & Tretyakov, J. Chem. Phys. 147, 224103 (2017)"],
  summary: "Friction and noise on every translation and rotation, in the middle of the step (Langevin C).",
  options: {
    friction: { ...RATE, default: 1, summary: "The rate at which every translation and rotation is damped." },
    rotationalFriction: {
      ...RATE,
      optional: true,
      summary: "Replaces `friction` for motion about a molecule's centre.",
    },
    localFriction: {
      type: "map",
      of: RATE,
      optional: true,
      summary: "Replaces `friction` for the bodies of each selection, such as `{ tip3p.H: 10 }`.",
    },
  },
  serves: ["constraints", "levels", "barostat", "plane"],
  claims({ friction, rotationalFriction = 0, localFriction = {} }) {
    const damps = friction > 0 || Object.values(localFriction).some((rate) => rate > 0);
    return {
      samples: damps || rotationalFriction > 0 ? "canonical" : undefined,
      conserves: damps ? [] : ["momentum"],
      rotation: rotationalFriction > 0 ? "stirred" : undefined,
    };
  },
  refuse(options, { system }) {
    // Throws for a selection that is empty or at odds with another.
    frictionByBody(system, options);
    return undefined;
  },
  create: (options, context) => new LangevinBath(options, context),
});
