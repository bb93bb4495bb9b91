import { potentialEnergy, type BathContext, type Rotation, type State } from "@rb/core";
import { noseCoupling } from "@rb/thermostats";
import { defineWholeStepBath } from "../hosting.js";
import { requirePositive, WovenStep } from "./woven-step.js";

/** Checkpoints hold π under the key `push`. */
type Variables = { push: number; stored: number; excess: Float64Array; offset: Float64Array };

/**
 * The flow of s (K + U + π²/2Q + g kT ln s − H₀): Kleinerman et al. 2008, Eq. (18), and with levels Eqs. (47) to (53).
 * We keep the true momenta and not s times them. Then s enters only through g kT ln s, which is summed from its changes
 * so that it holds in a ramp, and a free rotation of the virtual momenta for Δt/s is one of the true ones for Δt.
 */
abstract class NosePoincare extends WovenStep<Variables> {
  protected readonly actsInFlight = true;
  protected readonly mass: number;
  /** The momentum of s. */
  protected pi = 0;
  /** g kT ln s. */
  private stored = 0;
  /** Each level's potential energy, less its share of H₀. NaN from a flight until that level's next kick. */
  protected readonly excess = new Float64Array(this.splitting.levels.caches.length);
  private readonly offset = this.excess.slice();

  constructor(coupling: Parameters<typeof noseCoupling.mass>[0], context: BathContext, rotation: Rotation) {
    super(context, rotation);
    this.mass = noseCoupling.mass(coupling, this.thermal.freedom, context);
  }

  /** Moves H₀ and its shares by the jump in energy, so each level's Hamiltonian keeps its value: at first, zero. */
  override start(state: Readonly<State>): void {
    this.excess[0] += this.thermal.measure(this.working) - this.thermal.measure(state);
    super.start(state);
    this.excess.forEach((excess, level) => (this.offset[level] = potentialEnergy(this.forces(level, "all")) - excess));
  }

  protected override kick(dt: number, level: number): void {
    const { excess, offset } = this;
    if (Number.isNaN(excess[level])) excess[level] = potentialEnergy(this.forces(level, "all")) - offset[level];
    super.kick(dt, level);
    this.pi -= dt * excess[level];
  }

  /** What the kinetic energy, as last measured, and g kT ln s add to the rate of π. */
  protected kineticForce(): number {
    const { translational, rotational, freedom } = this.thermal;
    return translational + rotational - this.stored - freedom * this.kT;
  }

  /** Records a change of s by this factor. */
  protected store(ratio: number): void {
    this.stored += this.thermal.freedom * this.kT * Math.log(ratio);
  }

  protected bathEnergy(): number {
    return this.stored + (this.pi * this.pi) / (2 * this.mass);
  }

  protected saveBath(): Variables {
    return { push: this.pi, stored: this.stored, excess: this.excess, offset: this.offset };
  }

  protected restoreBath({ push, stored, excess, offset }: Variables): void {
    [this.pi, this.stored] = [push, stored];
    this.excess.set(excess);
    this.offset.set(offset);
  }
}

/** Kleinerman's Eqs. (21) to (28). For rigid bodies, Akimov & Kolomeisky 2011, Eqs. (18) to (21). */
class NP01 extends NosePoincare {
  protected override beforeStep(dt: number): void {
    this.stretch(dt / 2);
  }

  protected override beforeFlight(): void {
    this.markFlight();
  }

  protected override afterFlight(dt: number): void {
    this.excess.fill(NaN);
    this.measureFlight();
    this.pi += dt * this.kineticForce();
  }

  protected override afterStep(dt: number): void {
    this.stretch(dt / 2);
  }

  /** The exact flow of s π²/2Q. Over half a step the factor is 1 + πΔt/4Q, where Kleinerman prints 2Q. */
  private stretch(dt: number): void {
    const root = requirePositive(1 + (this.pi * dt) / (2 * this.mass));
    this.pi /= root;
    this.store(root * root);
    this.thermal.scale(this.working, 1 / (root * root));
  }
}

/** Kleinerman's Eqs. (29) to (34), with πΔt/2Q in Eq. (31), where he prints πΔt/Q. */
class NP99 extends NosePoincare {
  /** π at the middle of the step. */
  private middle = 0;

  protected override beforeFlight(dt: number): void {
    const { thermal, working, mass } = this;
    thermal.measure(working);
    const explicit = this.pi + (dt / 2) * this.kineticForce();
    this.middle = (2 * explicit) / (1 + Math.sqrt(requirePositive(1 + (explicit * dt) / mass)));
    // Eq. (32) moves with the mean of the velocities at the old s and the new.
    thermal.scale(working, 1 / (1 + (this.middle * dt) / (2 * mass)));
  }

  protected override afterFlight(dt: number): void {
    const { thermal, working, mass, middle } = this;
    const x = (middle * dt) / (2 * mass);
    this.excess.fill(NaN);
    this.store(requirePositive((1 + x) / (1 - x)));
    thermal.scale(working, 1 - x);
    thermal.measure(working);
    this.pi = middle + (dt / 2) * (this.kineticForce() - (middle * middle) / (2 * mass));
  }
}

/** Nosé's bath in Hamiltonian form, so that its energy does not drift. With levels it is NP-RESPA. */
export const nosePoincare = defineWholeStepBath({
  name: "nose-poincare",
  source: "Kleinerman 2008",
  citations: [
    "Bond, Leimkuhler & Laird, J. Comput. Phys. 151, 114 (1999)",
    "Nosé, J. Phys. Soc. Jpn. 70, 75 (2001)",
    noseCoupling.citation,
    "Akimov & Kolomeisky, J. Chem. Theory Comput. 7, 3062 (2011)",
  ],
  summary: "Nosé's bath in Hamiltonian form, so that its energy does not drift. With levels it is NP-RESPA.",
  options: {
    ...noseCoupling.options,
    form: {
      type: "choice",
      choices: ["np01", "np99"],
      default: "np01",
      summary: "Nosé's explicit splitting, or the generalised leapfrog of Bond, Leimkuhler and Laird.",
    },
  },
  serves: ["constraints", "levels", "barostat", "plane"],
  form: "kick-drift-kick",
  claims: () => ({ order: 2, reversible: true, samples: "canonical", biasedByRestart: true, conserves: ["momentum"] }),
  unused: noseCoupling.unused(noseCoupling.options),
  refuse: (options, plan) =>
    options.form === "np99" && plan.system.constraints.length > 0
      ? {
          reason: "The form np99 needs the kinetic energy of a flight before it starts, which constraints change.",
          cure: "Set form to np01.",
          path: ["form"],
        }
      : noseCoupling.refuse(options, plan),
  create: (options, context, rotation) => new (options.form === "np01" ? NP01 : NP99)(options, context, rotation),
});
