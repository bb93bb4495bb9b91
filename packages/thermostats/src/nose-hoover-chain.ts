import { defineMethod, type BathContext, type State, type Thermostat } from "@rb/core";
import { Chains, type ChainOptions, type SavedChains } from "./chains.js";
import { Modes } from "./modes.js";
import { noseCoupling } from "./rescaling/nose-coupling.js";
import { ThermalMotion } from "./rescaling/thermal-motion.js";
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
    private readonly context: BathContext,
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

  save(): SavedChains {
    return this.chains.save();
  }

  restore(saved: SavedChains): void {
    this.chains.restore(saved);
  }

  /** Fills `twiceKinetic`. */
  protected abstract measure(state: Readonly<State>): void;
  /** Applies `factor`. */
  protected abstract scale(state: State): void;
}

/** One chain on all motion: Zhang et al. 2019, Eq. (71). A conserved drift of the whole system is no heat, and is kept. */
class GlobalChain extends ChainBath {
  constructor(
    private readonly motion: ThermalMotion,
    options: ChainOptions,
    context: BathContext,
  ) {
    super(1, motion.freedom, options, context);
  }

  protected measure(state: Readonly<State>): void {
    this.twiceKinetic[0] = 2 * this.motion.energy(state);
  }

  protected scale(state: State): void {
    this.motion.rescale(state, this.factor[0]);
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

const OPTIONS = {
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
} as const;

/** A deterministic friction that is itself thermostatted, on the whole system or on each degree of freedom. */
export const noseHooverChain = defineMethod({
  kind: "thermostat",
  name: "nose-hoover-chain",
  source: "Zhang 2019",
  citations: ["Martyna, Klein & Tuckerman, J. Chem. Phys. 97, 2635 (1992)", ZHANG_2019],
  summary: "A deterministic friction that is itself thermostatted, on the whole system or on each degree of freedom.",
  options: OPTIONS,
  serves: ["constraints", "levels", "barostat", "plane"],
  claims: ({ scope }) => ({ samples: "canonical", conserves: scope === "global" ? ["momentum"] : [] }),
  unused: noseCoupling.unused(OPTIONS),
  // No coupling is too tight for a flow that is cut into pieces, which leaves only the temperature to be checked.
  refuse: (_, plan) => noseCoupling.refuse({ couplingTime: Infinity }, plan),
  create: (options, context) =>
    options.scope === "global"
      ? new GlobalChain(new ThermalMotion(context), options, context)
      : new LocalChains(new Modes(context), options, context),
});
