import {
  createState,
  pressureTensor,
  totalKineticEnergy,
  type BathContext,
  type Integrator,
  type Restorable,
  type Rotation,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { noseCoupling } from "@rb/thermostats";
import { defineWholeStepBath } from "../hosting.js";
import { kick } from "../flows.js";
import { ZHANG_2019 } from "../papers.js";
import { withKick, withLevels } from "../splitting/arrange.js";
import { Splitting, type SavedSplitting } from "../splitting/splitting.js";
import type { Substep } from "../splitting/table.js";
import { IsokineticGroups, type SavedGroups } from "./isokinetic-groups.js";

interface SinrOptions {
  readonly length: number;
  readonly friction: number;
  readonly couplingTime?: number;
  readonly mass?: number;
}

const DEFAULT_COUPLING_STEPS = 20;

/** An innermost step, from the kick P, the drift X and the bath's flows N and O. */
type Scheme = (flows: Record<"P" | "X" | "N" | "O", Substep>) => Substep[];

type Variables = [SavedSplitting, translations: SavedGroups, rotations: SavedGroups, draws: number, kinetic: number];

/** A splitting whose kicks and bath keep the isokinetic constraints. */
class Sinr implements Integrator, Restorable<Variables> {
  readonly working: State;
  private readonly splitting: Splitting;
  private readonly translations: IsokineticGroups;
  private readonly rotations: IsokineticGroups;
  /** What an ordinary kick would add. */
  private readonly impulse: State;
  private readonly couplingTime: number;
  private draws = 0;
  private startingKinetic = 0;

  constructor(
    scheme: Scheme,
    private readonly options: SinrOptions,
    private readonly bath: BathContext,
    rotation: Rotation,
  ) {
    const { system, levels = [], timestep } = bath;
    const substeps = scheme({
      P: { flow: "kick", weight: 0.5 },
      X: { flow: "drift", weight: 0.5 },
      N: { flow: "bath", weight: 0.5, apply: (dt) => this.exchange(dt) },
      O: { flow: "bath", weight: 1, apply: (dt) => this.addNoise(dt) },
    });
    this.splitting = new Splitting(withKick(withLevels({ substeps }, levels), this.kick.bind(this)), rotation, bath);
    this.working = this.splitting.working;
    this.translations = new IsokineticGroups(system, "translation", options.length, bath.random("sinr translation"));
    this.rotations = new IsokineticGroups(system, "rotation", options.length, bath.random("sinr rotation"));
    this.impulse = { ...createState(system, null), orientation: this.working.orientation };
    const innermost = levels.reduce((step, { substeps }) => step / substeps, timestep);
    this.couplingTime = options.couplingTime ?? DEFAULT_COUPLING_STEPS * innermost;
  }

  start(state: Readonly<State>): void {
    this.splitting.start(state);
  }

  step(want: Want): void {
    if (!this.splitting.hasStepped) {
      const { working, translations, rotations, kT, mass } = this;
      this.startingKinetic = totalKineticEnergy(this.bath.system, this.working);
      translations.work = rotations.work = 0;
      translations.enter(working.momentum, kT, mass);
      rotations.enter(working.angularMomentum, kT, mass);
    }
    this.splitting.step(want);
  }

  /** The bath has taken whatever work the forces have done, less what the kinetic energy has kept of it. */
  observe(out: Snapshot, want: Want): void {
    this.splitting.observe({ ...out, excess: undefined }, want);
    out.bathEnergy = 0;
    if (!this.splitting.hasStepped) return;
    if (want === "all") this.restoreIdealPressure(out);
    const gained = totalKineticEnergy(this.bath.system, this.working) - this.startingKinetic;
    out.bathEnergy = this.translations.work + this.rotations.work - gained;
  }

  save(): Variables {
    const { translations, rotations, draws, startingKinetic } = this;
    return [this.splitting.save(), translations.save(), rotations.save(), draws, startingKinetic];
  }

  restore([splitting, translations, rotations, draws, startingKinetic]: Variables): void {
    this.splitting.restore(splitting);
    this.translations.restore(translations);
    this.rotations.restore(rotations);
    this.draws = draws;
    this.startingKinetic = startingKinetic;
  }

  private kick(dt: number, level: number, want: Want): void {
    const { impulse, working } = this;
    impulse.momentum.fill(0);
    impulse.angularMomentum.fill(0);
    kick(this.bath.system, impulse, this.splitting.levels.caches[level].current(want), dt);
    this.translations.kick(working.momentum, impulse.momentum);
    this.rotations.kick(working.angularMomentum, impulse.angularMomentum);
  }

  private exchange(dt: number): void {
    const { working, kT, mass } = this;
    this.translations.exchange(working.momentum, kT, mass, dt);
    this.rotations.exchange(working.angularMomentum, kT, mass, dt);
  }

  private addNoise(dt: number): void {
    const { kT, mass } = this;
    this.translations.addNoise(kT, mass, this.options.friction * dt, this.draws);
    this.rotations.addNoise(kT, mass, this.options.friction * dt, this.draws++);
  }

  /** The momenta are not canonical, so the virial makes up what their part of the pressure lacks of N kT/V. */
  private restoreIdealPressure({ state, forces: { virial } }: Snapshot): void {
    const { system } = this.bath;
    const kinetic = pressureTensor(system, state, new Float64Array(9));
    if (!kinetic || !state.box) return;
    const toEnergy = state.box.volume / system.units.pressure;
    const ideal = (this.bath.degreesOfFreedom.translational / system.dimensions) * this.kT;
    kinetic.forEach((entry, k) => (virial[k] += (k % 4 === 0 ? ideal : 0) - entry * toEnergy));
  }

  private get kT(): number {
    return this.bath.system.units.boltzmann * this.bath.temperature();
  }

  private get mass(): number {
    return this.options.mass ?? this.kT * this.couplingTime ** 2;
  }
}

const OPTIONS = {
  length: {
    type: "number",
    integer: true,
    min: 1,
    max: 20,
    default: 4,
    summary: "L: the pairs of bath variables on each degree of freedom.",
  },
  couplingTime: {
    type: "number",
    dimension: "time",
    above: 0,
    optional: true,
    summary: `τ in the masses Q = kT τ². By default ${DEFAULT_COUPLING_STEPS} innermost steps.`,
  },
  mass: { type: "number", above: 0, optional: true, summary: "Q, in energy × time². It replaces `couplingTime`." },
  friction: { type: "number", dimension: "rate", min: 0, default: 5, summary: "On the second of each pair." },
} as const;

function sinrMethod<const Name extends string>(name: Name, summary: string, scheme: Scheme) {
  return defineWholeStepBath({
    name,
    summary,
    source: ZHANG_2019.source,
    citations: ["Leimkuhler, Margul & Tuckerman, Mol. Phys. 111, 3579 (2013)", ...ZHANG_2019.citations],
    options: OPTIONS,
    form: "kick-drift-kick",
    serves: ["levels"],
    claims: () => ({ samples: "isokinetic", conserves: [] }),
    unused: noseCoupling.unused(OPTIONS),
    refuse({ length }, plan) {
      plan.warn({
        reason: `Under ${name} positions are canonical but momenta are not: the translational temperature reads ${length}/${length + 1} of the bath's.`,
        cure: "Use it for averages over positions.",
      });
      // The coupling may well be shorter than the outer step, which leaves only the temperature to be checked.
      return noseCoupling.refuse({ couplingTime: Infinity }, plan);
    },
    create: (options, context, rotation) => new Sinr(scheme, options, context, rotation),
  });
}

/** SIN(R), a whole step for multiple time steps without resonance: Zhang et al. 2019, Eq. (94). */
export const sinr = sinrMethod(
  "sinr",
  "SIN(R): a bound on the kinetic energy of each degree of freedom frees multiple time steps from resonance.",
  // O touches nothing that a drift reads, so the drift stays whole.
  ({ P, X, N, O }) => [N, P, O, { ...X, weight: 1 }, P, N],
);

/** SIN(R) with its bath in the middle: Zhang et al. 2019, Eq. (95). Every inner step starts p x, not x p as printed. */
export const middleSinr = sinrMethod(
  "middle-sinr",
  "SIN(R) with its bath in the middle, which allows a longer inner step.",
  ({ P, X, N, O }) => [P, X, N, O, N, X, P],
);
