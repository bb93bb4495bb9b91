import { defineMethod, type BathContext, type State, type Thermostat } from "@rb/core";
import { KLEINERMAN_2008, noseCoupling } from "./nose-coupling.js";
import { ThermalMotion } from "./thermal-motion.js";

type Variables = { friction: number; stored: number };

/** NH96: Kleinerman et al. 2008, Eqs. (6) to (9), at each side of the step. It conserves their Eq. (3). */
class NoseHoover implements Thermostat {
  readonly placement = "side";
  /** π/Q. */
  private friction = 0;
  /** g kT η, summed from its changes so that it holds in a ramp. */
  private stored = 0;

  constructor(
    private readonly thermal: ThermalMotion,
    private readonly mass: number,
    private readonly context: BathContext,
  ) {}

  apply(state: State, dt: number): void {
    const { thermal, mass, context } = this;
    const target = thermal.freedom * context.system.units.boltzmann * context.temperature();
    const twiceKinetic = 2 * thermal.energy(state);
    this.friction += ((dt / 2) * (twiceKinetic - target)) / mass;
    const factor = Math.exp(-this.friction * dt);
    this.stored += target * this.friction * dt;
    this.friction += ((dt / 2) * (twiceKinetic * factor * factor - target)) / mass;
    thermal.rescale(state, factor);
  }

  bathEnergy(): number {
    return this.stored + (this.friction === 0 ? 0 : (this.mass * this.friction * this.friction) / 2);
  }

  save(): Variables {
    return { friction: this.friction, stored: this.stored };
  }

  restore(saved: Variables): void {
    ({ friction: this.friction, stored: this.stored } = saved);
  }
}

/** One deterministic friction, at the sides of the step (NH96). With levels it gives XO-RESPA or XI-RESPA. */
export const noseHoover = defineMethod({
  kind: "thermostat",
  name: "nose-hoover",
  source: "Kleinerman 2008",
  citations: ["Martyna, Tuckerman, Tobias & Klein, Mol. Phys. 87, 1117 (1996)", KLEINERMAN_2008],
  summary: "One deterministic friction, at the sides of the step (NH96). With levels it gives XO-RESPA or XI-RESPA.",
  options: noseCoupling.options,
  serves: ["constraints", "levels", "barostat", "plane"],
  claims: () => ({ order: 2, reversible: true, samples: "canonical", conserves: ["momentum"] }),
  unused: noseCoupling.unused(noseCoupling.options),
  refuse: (options, plan) => noseCoupling.refuse(options, plan),
  create(options, context) {
    const thermal = new ThermalMotion(context);
    return new NoseHoover(thermal, noseCoupling.mass(options, thermal.freedom, context), context);
  },
});
