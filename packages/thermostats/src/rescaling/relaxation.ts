import { defineMethod, type BathContext, type State } from "@rb/core";
import type { Random } from "@rb/math";
import { StochasticBath } from "../stochastic-bath.js";
import { KLEINERMAN_2008 } from "./nose-coupling.js";
import { ThermalMotion } from "./thermal-motion.js";

/** Scales all thermal motion by one factor, so that its energy relaxes towards g kT/2. */
abstract class Relaxation extends StochasticBath {
  private readonly thermal: ThermalMotion;

  constructor(
    private readonly couplingTime: number,
    context: BathContext,
  ) {
    super(context, "rescaling");
    this.thermal = new ThermalMotion(context);
  }

  protected exchange(state: State, dt: number, kT: number): number {
    const { thermal } = this;
    const before = thermal.energy(state);
    // A system at rest has no motion to scale until the forces give it some.
    if (before === 0 || thermal.freedom === 0) return 0;
    const share = -Math.expm1(-dt / this.couplingTime);
    const factor = this.factor(1 - share, (share * kT) / (2 * before), thermal.freedom);
    thermal.rescale(state, factor);
    return (factor * factor - 1) * before;
  }

  /** As shares of the present kinetic energy: what is `kept` of it, and what is `given` to each degree of freedom. */
  protected abstract factor(kept: number, given: number, freedom: number): number;
}

/** The exact solution of K̇ = (g kT/2 − K)/τ. Kleinerman et al. 2008, Eq. (35), is its first order in Δt/τ. */
class Berendsen extends Relaxation {
  override readonly placement = "side";

  protected factor(kept: number, given: number, freedom: number): number {
    return Math.sqrt(kept + given * freedom);
  }
}

/**
 * Bussi et al. 2007, Eq. (A7): the length that the mass-weighted momentum would have after an exact Ornstein–Uhlenbeck
 * step. The sign is that of its part along the old direction, which matters with few degrees of freedom.
 * It acts in the middle of the step (Zhang et al. 2019), where the momenta have the temperature of the positions.
 */
class Bussi extends Relaxation {
  protected factor(kept: number, given: number, freedom: number): number {
    this.random.seek(this.applications, 0);
    const along = Math.sqrt(kept) + Math.sqrt(given) * this.random.normal();
    const length = Math.sqrt(along * along + given * chiSquared(this.random, freedom - 1));
    return along < 0 ? -length : length;
  }
}

/** The sum of `count` squared normal numbers, at a fixed cost: Marsaglia & Tsang, ACM Trans. Math. Softw. 26, 363 (2000). */
function chiSquared(random: Random, count: number): number {
  if (count < 2) return count * random.normal() ** 2;
  const d = count / 2 - 1 / 3;
  for (;;) {
    const x = random.normal();
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(random.uniform()) < (x * x) / 2 + d * (1 - v + Math.log(v))) return 2 * d * v;
  }
}

const COMMON = {
  kind: "thermostat",
  options: {
    couplingTime: {
      type: "number",
      dimension: "time",
      above: 0,
      default: 0.1,
      summary: "τ, the time in which the kinetic energy relaxes.",
    },
  },
  serves: ["constraints", "levels", "barostat", "plane"],
} as const;

/** Stochastic rescaling of all velocities by one factor: canonical, and gentle on the dynamics. */
export const bussi = defineMethod({
  ...COMMON,
  name: "bussi",
  source: "Bussi 2007",
  citations: ["Bussi, Donadio & Parrinello, J. Chem. Phys. 126, 014101 (2007)"],
  summary: "Stochastic rescaling of all velocities by one factor: canonical, and gentle on the dynamics.",
  claims: ({ couplingTime }) => ({ samples: "canonical", conserves: ["momentum"], rescalingTime: couplingTime }),
  create: ({ couplingTime }, context) => new Bussi(couplingTime, context),
});

/** Weak coupling: the right mean temperature, with fluctuations that are too small. */
export const berendsen = defineMethod({
  ...COMMON,
  name: "berendsen",
  source: "Kleinerman 2008",
  citations: ["Berendsen, Postma, van Gunsteren, DiNola & Haak, J. Chem. Phys. 81, 3684 (1984)", KLEINERMAN_2008],
  summary: "Weak coupling: the right mean temperature, with fluctuations that are too small.",
  claims: ({ couplingTime }) => ({ conserves: ["momentum"], rescalingTime: couplingTime }),
  create: ({ couplingTime }, context) => new Berendsen(couplingTime, context),
});
