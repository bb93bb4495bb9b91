import { defineMethod, totalMass, type BathContext, type Saved, type State, type Thermostat } from "@rb/core";
import { Chains, type ChainOptions } from "./chains.js";
import { Modes } from "./modes.js";
import { ZHANG_2019 } from "./zhang.js";

abstract class ChainBath implements Thermostat {
  readonly placement = "middle";
  protected readonly twiceKinetic: Float64Array;
  protected readonly factor: Float64Array;
  private readonly chains: Chains;

  constructor(
    count: number,
    freedom: number,
    options: ChainOptions,
    protected readonly context: BathContext,
  ) {
    this.chains = new Chains(freedom > 0 ? count : 0, freedom, options);
    this.twiceKinetic = new Float64Array(count);
    this.factor = new Float64Array(count).fill(1);
  }

  apply(state: State, dt: number): void {
    this.measure(state);
    const kT = this.context.system.units.boltzmann * this.context.temperature();
    this.chains.advance(this.factor, this.twiceKinetic, kT, dt);
    this.scale(state);
  }

  bathEnergy(): number {
    return this.chains.energy;
  }

  save(): Saved {
    return this.chains.save();
  }

  restore(saved: Saved): void {
    this.chains.restore(saved);
  }

  /** Fills `twiceKinetic`. */
  protected abstract measure(state: Readonly<State>): void;
  /** Applies `factor`. */
  protected abstract scale(state: State): void;
}

/** One chain on all motion: Zhang et al. 2019, Eq. (71). A conserved drift of the whole system is no heat, and is kept. */
class GlobalChain extends ChainBath {
  private readonly drift = new Float64Array(3);
  private readonly totalMass: number;

  constructor(options: ChainOptions, context: BathContext) {
    const { translational, rotational } = context.degreesOfFreedom;
    super(1, translational + rotational, options, context);
    this.totalMass = totalMass(context.system);
  }

  protected measure({ momentum, angularMomentum }: Readonly<State>): void {
    const { count, mass, inverseMass, inertia } = this.context.system.bodies;
    let twice = 0;
    for (let axis = 0; axis < 3; axis++) {
      let total = 0;
      for (let k = axis; k < momentum.length; k += 3) total += momentum[k];
      const drift = this.context.degreesOfFreedom.excludesCentreOfMass ? total / this.totalMass : 0;
      for (let i = 0, k = axis; i < count; i++, k += 3) {
        const thermal = momentum[k] - mass[i] * drift;
        twice += thermal * thermal * inverseMass[i];
        if (inertia[k] > 0) twice += (angularMomentum[k] * angularMomentum[k]) / inertia[k];
      }
      this.drift[axis] = drift;
    }
    this.twiceKinetic[0] = twice;
  }

  protected scale({ momentum, angularMomentum }: State): void {
    const { count, mass } = this.context.system.bodies;
    const factor = this.factor[0];
    for (let axis = 0; axis < 3; axis++) {
      const restored = (1 - factor) * this.drift[axis];
      for (let i = 0, k = axis; i < count; i++, k += 3) {
        momentum[k] = factor * momentum[k] + mass[i] * restored;
        angularMomentum[k] *= factor;
      }
    }
  }
}

/** A chain on each free mode: Zhang et al. 2019, Eq. (65). */
class LocalChains extends ChainBath {
  constructor(
    private readonly modes: Modes,
    options: ChainOptions,
    context: BathContext,
  ) {
    super(modes.values.length, 1, options, context);
  }

  protected measure(state: Readonly<State>): void {
    const { values } = this.modes;
    this.modes.read(state);
    for (let mode = 0; mode < values.length; mode++) this.twiceKinetic[mode] = values[mode] * values[mode];
  }

  protected scale(state: State): void {
    const { values } = this.modes;
    for (let mode = 0; mode < values.length; mode++) values[mode] *= this.factor[mode];
    this.modes.write(state);
  }
}

export const noseHooverChain = defineMethod({
  kind: "thermostat",
  name: "nose-hoover-chain",
  source: "Zhang 2019",
  citations: ["Martyna, Klein & Tuckerman, J. Chem. Phys. 97, 2635 (1992)", ZHANG_2019],
  summary: "A deterministic friction that is itself thermostatted, on the whole system or on each degree of freedom.",
  options: {
    couplingTime: {
      type: "number",
      dimension: "time",
      above: 0,
      default: 0.2,
      summary: "τ: a chain on g degrees of freedom starts with the mass g kT τ², and goes on with kT τ².",
    },
    mass: {
      type: "number",
      above: 0,
      optional: true,
      summary: "The first mass Q, in energy × time². It replaces `couplingTime`.",
    },
    length: { type: "number", integer: true, min: 1, max: 20, default: 3, summary: "The links of a chain." },
    scope: {
      type: "choice",
      choices: ["global", "local"],
      default: "global",
      summary: 'One chain for the system, or one for each degree of freedom ("massive").',
    },
  },
  serves: ["constraints", "levels", "barostat"],
  claims: ({ scope }) => ({ samples: "canonical", conserves: scope === "global" ? ["momentum"] : [] }),
  refuse(_, { dynamics }) {
    if (dynamics?.thermostat?.temperature !== 0 || Number(dynamics.thermostat.finalTemperature) > 0) return undefined;
    return {
      reason: "A Nosé–Hoover chain has no equilibrium at zero temperature.",
      cure: "Give a temperature above zero, or cool with langevin.",
      path: ["temperature"],
    };
  },
  create: (options, context) =>
    options.scope === "global"
      ? new GlobalChain(options, context)
      : new LocalChains(new Modes(context), options, context),
});
