import { copyState, type BathContext, type Snapshot, type State, type Want } from "@rb/core";
import { addScaled } from "@rb/math";
import { ThermalMotion } from "@rb/thermostats";
import { defineWholeStepBath } from "../hosting.js";
import { Gear, KUTTEH_2000 } from "../whole-step/explicit/gear.js";
import { createFlatState, type FlatState } from "../whole-step/flat-state.js";
import { refuseStandstill } from "./isokinetic-leapfrog.js";

type Algorithm = "bta" | "ta1" | "ta2";

const [HELD, REMOVED] = [0, 1];

/**
 * Kutteh and Jones 2000. BTA adds Gauss's friction to the equations of motion, TA1 then corrects the centres' velocities
 * for the drift of the kinetic energy, and TA2 has no friction but corrects all velocities.
 */
class GaussianGear extends Gear {
  private readonly thermal: ThermalMotion;
  /** The kinetic energy being held, or zero until there is motion to scale; and the heat that corrections took. */
  private readonly kinetic = this.keep(new Float64Array(2));
  /** Thermal momenta, along which the friction and the corrections act. */
  private readonly direction = createFlatState(this.context.system);
  private readonly previous = createFlatState(this.context.system);

  constructor(
    private readonly algorithm: Algorithm,
    private readonly bath: BathContext,
  ) {
    super(bath);
    this.thermal = new ThermalMotion(bath);
  }

  override observe(out: Snapshot, want: Want): void {
    super.observe(out, want);
    out.bathEnergy = this.kinetic[REMOVED] + this.integral[0];
  }

  /** They wait for the first step, which changes the momenta. */
  protected override startDerivatives(): void {}

  protected override advance(): void {
    const target = (this.thermal.freedom * this.context.system.units.boltzmann * this.bath.temperature()) / 2;
    const isStarting = this.kinetic[HELD] === 0;
    // BTA is left to drift from the temperature, in a ramp too.
    if (isStarting) this.rescale(target);
    else if (target !== this.kinetic[HELD])
      this.rescale((this.thermal.measure(this.working) * target) / this.kinetic[HELD]);
    this.kinetic[HELD] = this.thermal.measure(this.working) > 0 ? target : 0;
    if (isStarting) super.startDerivatives();
    this.thermalPart(this.previous, this.working, this.algorithm === "ta2" ? 1 : 0);
    super.advance();
  }

  /** Eqs. (16), (17) and (19). The power of the friction is the heat that the bath takes. */
  protected override rate(out: FlatState, at: FlatState): void {
    super.rate(out, at);
    this.integrand = 0;
    if (this.algorithm === "ta2" || this.kinetic[HELD] === 0) return;
    const { direction } = this;
    this.thermalPart(direction, at, 1);
    this.integrand = this.product(direction, out);
    addScaled(out.values, out.values, direction.values, -this.integrand / this.product(direction, direction));
  }

  protected override correctOrientations(rate: FlatState): void {
    if (this.algorithm !== "bta" && this.kinetic[HELD] > 0) this.restoreTemperature(this.kinetic[HELD]);
    if (this.algorithm === "ta2") {
      for (let i = 0; i < this.context.system.bodies.count; i++) this.equations.turningRate(rate, this.working, i);
    }
    super.correctOrientations(rate);
  }

  /**
   * Eqs. (24) and (33): a quadratic for the multiple of the last step's momenta to take away. We take in closed form the
   * root to which the paper's Newton iteration goes. Where there is none, as for a lone body under TA1, all is scaled.
   */
  private restoreTemperature(target: number): void {
    const { working, previous } = this;
    const surplus = this.thermal.measure(working) - target;
    const slope = this.product(previous, working);
    const squared = this.product(previous, previous);
    const discriminant = slope * slope - 2 * surplus * squared;
    if (!(slope > 0 && discriminant >= 0 && squared > Number.EPSILON * target)) return this.rescale(target);
    addScaled(working.values, working.values, previous.values, (-2 * surplus) / (slope + Math.sqrt(discriminant)));
    this.kinetic[REMOVED] += surplus;
  }

  private rescale(target: number): void {
    const kinetic = this.thermal.measure(this.working);
    if (kinetic === 0) return;
    this.thermal.scale(this.working, Math.sqrt(target / kinetic));
    this.kinetic[REMOVED] += kinetic - target;
  }

  /** Only the momenta of `out` are not zero: the centres' less any conserved drift, and a share of the rest. */
  private thermalPart(out: FlatState, from: FlatState, rotational: 0 | 1): void {
    copyState(out, from);
    this.thermal.scale(out, 0, 1 - rotational);
    addScaled(out.values, from.values, out.values, -1);
  }

  /** Σ a·b/m over momenta and angular momenta. */
  private product(a: Readonly<State>, b: Readonly<State>): number {
    const { inverseMass, inertia } = this.context.system.bodies;
    let sum = 0;
    for (let k = 0; k < inertia.length; k++) {
      sum += a.momentum[k] * b.momentum[k] * inverseMass[(k / 3) | 0];
      if (inertia[k] > 0) sum += (a.angularMomentum[k] * b.angularMomentum[k]) / inertia[k];
    }
    return sum;
  }
}

/** Gauss's principle of least constraint holds the kinetic energy, in the integrator gear. */
export const gaussian = defineWholeStepBath({
  name: "gaussian",
  source: "Kutteh 2000",
  citations: [KUTTEH_2000],
  summary: "Gauss's principle of least constraint holds the kinetic energy, in the integrator gear.",
  options: {
    algorithm: {
      type: "choice",
      choices: ["bta", "ta1", "ta2"],
      default: "ta1",
      summary: "`bta` lets the temperature drift, `ta1` corrects that, and `ta2` only corrects and is of first order.",
    },
  },
  form: "predictor-corrector",
  claims: ({ algorithm }) => ({
    order: algorithm === "ta2" ? 1 : 3,
    samples: algorithm === "bta" ? undefined : "isokinetic",
    conserves: ["momentum"],
  }),
  refuse: (_, plan) => refuseStandstill(plan),
  create: ({ algorithm }, context) => new GaussianGear(algorithm, context),
});
