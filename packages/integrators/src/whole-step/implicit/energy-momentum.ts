import { createForceBuffer, potentialEnergy, type Configuration, type Snapshot, type Want } from "@rb/core";
import { defineWholeStep } from "../define.js";
import { DiscreteGradient } from "./discrete-gradient.js";
import { ImplicitStep, type Stage } from "./implicit-step.js";
import { IMPLICIT_OPTIONS, XU_2019 } from "./options.js";
import { MIDPOINT } from "./tableau.js";

/** Xu et al. 2019, Eq. 61, with a finite derivative (Eq. 56) that serves any potential. */
class EnergyMomentum extends ImplicitStep {
  private readonly gradient = new DiscreteGradient(this.context.system);
  private readonly atEnd = createForceBuffer(this.context.system, this.context.forces);
  private startEnergy = NaN;

  /** The γ form keeps the energy of Eq. 26, which exceeds the true one by (q·p)²/8γ. That counts as a bath's share. */
  override observe(out: Snapshot, want: Want): void {
    super.observe(out, want);
    const { radialMomentum, parameter } = this;
    for (let i = 0; this.options.representation === "gamma" && i < parameter.length; i++) {
      if (parameter[i] > 0) out.bathEnergy += radialMomentum[i] ** 2 / (8 * parameter[i]);
    }
  }

  protected override advance(want: Want): void {
    this.startEnergy = this.energyAt(this.working);
    super.advance(want);
  }

  protected override evaluate(middle: Stage): void {
    super.evaluate(middle);
    const end = this.stages[1].at;
    this.gradient.correct(this.fresh, this.working, middle.at, end, this.startEnergy, this.energyAt(end));
  }

  private energyAt(at: Readonly<Configuration>): number {
    this.context.forces.evaluate(at, this.atEnd, "all");
    return potentialEnergy(this.atEnd);
  }
}

/** Keeps the energy in any potential, and each component of momentum and angular momentum along the lab axes that the forces keep. */
export const energyMomentum = defineWholeStep({
  name: "energy-momentum",
  source: "Xu 2019",
  citations: [
    XU_2019,
    "Betsch & Siebert, Int. J. Numer. Methods Eng. 79, 444 (2009)",
    "Gonzalez, Comput. Methods Appl. Mech. Eng. 190, 1763 (2000)",
  ],
  summary:
    "Keeps the energy in any potential, and each component of momentum and angular momentum along the lab axes that the forces keep.",
  options: { ...IMPLICIT_OPTIONS, representation: { ...IMPLICIT_OPTIONS.representation, default: "alpha" } },
  // A barostat starts a method afresh, which would lose q·p.
  serves: [],
  // Only the α form holds q·p at zero. The γ form is symmetric and keeps an energy only together with q·p.
  claims: ({ representation }) =>
    representation === "alpha"
      ? { order: 2, reversible: true, conserves: ["energy", "momentum", "angularMomentum"] }
      : { order: 2, conserves: ["momentum", "angularMomentum"] },
  refuse: (_, { precision }) =>
    precision === "double"
      ? undefined
      : {
          reason:
            "The integrator energy-momentum makes forces from differences of energies, which are too noisy in mixed precision.",
          cure: "Set `precision: double`, or use the integrator implicit-midpoint.",
          path: ["method"],
        },
  create: (options, context) => new EnergyMomentum({ tableau: MIDPOINT, finiteDerivatives: true }, options, context),
});
