import { defineMethod, RunError } from "@rb/core";
import type { BathContext, ForceBuffer, OptionValues, Snapshot } from "@rb/core";
import { BAROSTAT, refuseBarostat } from "./options.js";
import { VolumeMoves, type SavedMoves } from "./volume-moves.js";

/** Of water in 1/bar, and of a dense Lennard-Jones liquid. */
const DEFAULT_COMPRESSIBILITY = { md: 4.5e-5, reduced: 0.1 };
/** No system near its balance asks for this change of √V in one move. */
const LARGEST_STRAIN = 0.3;
/** A move that removes more than this share of the imbalance in pressure is no longer a small step. */
const LARGEST_RELAXATION = 0.6;
/** Where the pace is left to the defaults, it is then slowed to this share, which widens the spread of V by 1%. */
const SLOWED_RELAXATION = 0.05;
/**
 * Nor does a move then take a larger share of the coupling time than at the default time step. The variance of V is too
 * large by about twice that share in water, and the moves heat the system.
 */
const USUAL_SHARE = { md: 0.025, reduced: 0.0625 };
const SLOWER = "Use a longer couplingTime, a smaller compressibility or a smaller every.";

const OPTIONS = {
  ...BAROSTAT,
  couplingTime: {
    type: "number",
    dimension: "time",
    above: 0,
    default: 2,
    usual: [0.05, 100],
    summary: "In which the volume relaxes, if `compressibility` is right.",
  },
  compressibility: {
    type: "number",
    dimension: "compressibility",
    above: 0,
    optional: true,
    summary:
      "An estimate, which sets the pace and not the ensemble: 4.5e-5 /bar by default, or 0.1 in reduced units, and less if the system proves far stiffer or the moves are far apart.",
  },
} as const;

type Variables = SavedMoves & { slowing?: number };

/**
 * Bernetti & Bussi's equation in λ = √V, where its noise is additive and Euler's step nearly keeps detailed balance:
 *
 *     dλ = −(βλ / 2τ) (P₀ − P − kT/2V) dt + √(kT β / 2τ) dW.
 *
 * Momenta are not scaled, so the kinetic part of P is its mean, N kT/V. That holds under any thermostat, whether or
 * not it lets the centre of mass move.
 */
class CellRescaling extends VolumeMoves {
  /** β Δt / 4τ, for the time between two moves of one group, and for one axis of all. */
  private readonly mobilityPerAxis: number;
  private readonly maySlow: boolean;
  private slowing = 1;

  constructor(options: OptionValues<typeof OPTIONS>, context: BathContext) {
    super(options, context);
    const { units, dimensions } = context.system;
    const { compressibility = DEFAULT_COMPRESSIBILITY[units.name], couplingTime, every } = options;
    this.maySlow = options.compressibility === undefined && couplingTime >= OPTIONS.couplingTime.default;
    const interval = every * context.timestep * this.groups.length;
    this.mobilityPerAxis = (compressibility * units.pressure * interval) / (4 * dimensions * couplingTime);
    if (this.maySlow) this.slowing = Math.min(1, (USUAL_SHARE[units.name] * couplingTime) / (every * context.timestep));
  }

  protected move(present: Snapshot, volume: number, group: number, kT: number): number {
    const axes = this.groups[group];
    const mobility = this.slowing * this.mobilityPerAxis * axes.length;
    const ideal = (this.count + 0.5) * kT;
    const forceAt = (lambda: number, { virial, force }: ForceBuffer): number => {
      // The virial is that of a strain which moves the fixed bodies too.
      const ofFixed = (axis: number): number =>
        this.fixed.reduce((sum, i) => sum + present.state.position[3 * i + axis] * force[3 * i + axis], 0);
      const mean = axes.reduce((sum, axis) => sum + virial[4 * axis] - ofFixed(axis), 0) / axes.length;
      return 2 * ((ideal + mean) / lambda - this.pressure * lambda);
    };
    const lambda = Math.sqrt(volume);
    const before = forceAt(lambda, present.forces);
    if (Number.isNaN(before)) {
      throw new RunError({
        reason: "The virial is not a number, and cell-rescaling needs it.",
        cure: "Let the forces fill it, or use monte-carlo.",
      });
    }
    const noise = Math.sqrt(2 * kT * mobility);
    const step = mobility * before + noise * this.random.normal();
    if (!(Math.abs(mobility * before) < LARGEST_STRAIN * lambda && step > -lambda)) {
      throw new RunError({
        reason: `The barostat would ${step > 0 ? "swell" : "shrink"} the box by half or more in one move.`,
        cure: `Relax the system at constant volume first. ${SLOWER}`,
      });
    }
    const ratio = (1 + step / lambda) ** 2;
    const cost = this.stretch(present, volume, group, ratio) - ideal * Math.log(ratio);
    const after = forceAt(lambda + step, this.trialForces);
    const relaxation = (mobility * (before - after)) / step;
    if (Math.abs(step) > noise && kT > 0 && relaxation > LARGEST_RELAXATION) this.slowDown(relaxation);
    // The paper's effective energy: the cost, plus kT ln of the odds of this step against the step back.
    return cost + (step * (before + after)) / 2 + (mobility * (after * after - before * before)) / 4;
  }

  private slowDown(relaxation: number): void {
    if (this.maySlow) {
      this.slowing *= SLOWED_RELAXATION / relaxation;
      return;
    }
    this.context.warn({
      reason: "The barostat's moves are too large for so stiff a system, so the volume will fluctuate too much.",
      cure: SLOWER,
    });
  }

  override save(): Variables {
    return { ...super.save(), slowing: this.slowing };
  }

  override restore(saved: Variables): void {
    super.restore(saved);
    this.slowing = saved.slowing ?? 1;
  }
}

/** Stochastic cell rescaling: the volume relaxes toward the pressure, with noise that makes it fluctuate rightly. */
export const cellRescaling = defineMethod({
  kind: "barostat",
  name: "cell-rescaling",
  serves: ["plane"],
  source: "Bernetti 2020",
  citations: ["Bernetti & Bussi, J. Chem. Phys. 153, 114107 (2020)"],
  summary:
    "Stochastic cell rescaling: the volume relaxes toward the pressure, with noise that makes it fluctuate rightly.",
  options: OPTIONS,
  claims: () => ({ samples: "isothermal-isobaric" }),
  refuse: refuseBarostat,
  create: (options, context) => new CellRescaling(options, context),
});
