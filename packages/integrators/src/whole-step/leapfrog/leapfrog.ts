import type { IntegratorContext, Method, Rotation, Snapshot, State, System, Want } from "@rb/core";
import { multiplyAt, normalizeAt, toBodyAt } from "@rb/math";
import { drift, kick } from "../../flows.js";
import { addHalfSteps } from "../../half-steps.js";
import { turns, turnsTooFar } from "../bodies.js";
import { WholeStep } from "../whole-step.js";

/** One body about to turn, in its principal frame at the start of the turn. */
export class Spin {
  body = 0;
  dt = NaN;
  readonly inertia = new Float64Array(3);
  /** Zero about an axis with no moment. */
  readonly inverseInertia = new Float64Array(3);
  /** At the middle of the turn in time. It stays fixed in the lab. */
  readonly momentum = new Float64Array(3);
  /** Of all bodies. */
  orientation: Float64Array = new Float64Array(0);
}

/** What sets one rotational leapfrog apart from another. */
export interface TurnRule {
  /** Variables of its own, which `start` fills and checkpoints hold. */
  readonly variables?: Float64Array;
  start?(state: Readonly<State>): void;
  /**
   * Writes the quaternion, of any length, by which q ← q turn. Returns false if it does not converge.
   * @param torque On all bodies, in the lab frame, at the last whole step.
   */
  solve(turn: Float64Array, spin: Spin, torque: Float64Array): boolean;
}

/** A rule in the place of a rotor. */
class RuleRotation implements Rotation {
  readonly variables: Float64Array | undefined;
  private readonly spin = new Spin();
  private readonly turn = new Float64Array(4);

  constructor(
    private readonly rule: TurnRule,
    private readonly system: System,
  ) {
    this.variables = rule.variables;
  }

  start(state: Readonly<State>): void {
    this.rule.start?.(state);
  }

  advanceRange(
    orientation: Float64Array,
    angularMomentum: Float64Array,
    inertia: Float64Array,
    dt: number,
    first: number,
    end: number,
    torque: Float64Array,
  ): void {
    const { system, spin, turn } = this;
    spin.orientation = orientation;
    spin.dt = dt;
    for (let i = first; i < end; i++) {
      if (!turns(system, i)) continue;
      spin.body = i;
      for (let a = 0; a < 3; a++) {
        const moment = inertia[3 * i + a];
        spin.inertia[a] = moment;
        spin.inverseInertia[a] = moment > 0 ? 1 / moment : 0;
        spin.momentum[a] = angularMomentum[3 * i + a];
      }
      if (!this.rule.solve(turn, spin, torque)) throw turnsTooFar(system, i);
      normalizeAt(turn, 0);
      multiplyAt(orientation, 4 * i, orientation, 4 * i, turn, 0);
      normalizeAt(orientation, 4 * i);
      toBodyAt(angularMomentum, 3 * i, turn, 0, spin.momentum, 0);
      for (let k = 3 * i; k < 3 * i + 3; k++) if (inertia[k] === 0) angularMomentum[k] = 0;
    }
  }
}

/**
 * The leapfrog of Omelyan 1999, Eqs. 8 to 12: kick the momenta, then move and turn with the lab angular momentum fixed.
 * `staggered` keeps the momenta half a step behind and gives one whole kick; `velocity-verlet` gives two halves.
 */
class Leapfrog extends WholeStep {
  /** The share of a step by which the momenta of `working` lag behind its positions: 0 or 1/2. */
  private readonly lag = this.keep(new Float64Array(1));
  private readonly staggered: boolean;

  constructor(
    private readonly rotor: Rotation,
    form: "staggered" | "velocity-verlet",
    context: IntegratorContext,
  ) {
    super(context);
    // A bath at the sides needs the momenta at whole steps.
    this.staggered = form === "staggered" && context.thermostat?.placement !== "side";
    if (rotor.variables) this.keep(rotor.variables);
  }

  override start(state: Readonly<State>): void {
    super.start(state);
    this.rotor.start?.(state);
  }

  override step(want: Want): void {
    if (this.context.thermostat?.placement === "side") super.step(want);
    else this.advance(want);
  }

  override observe(out: Snapshot, want: Want): void {
    super.observe(out, want);
    const { system, timestep } = this.context;
    // A step that leaves a lag also leaves its forces, so nothing is evaluated here.
    if (this.lag[0] > 0) kick(system, out.state, this.cache.current("forces"), this.lag[0] * timestep);
    if (this.context.thermostat?.placement !== "side") addHalfSteps(out, this.context);
  }

  protected advance(want: Want): void {
    const { system, timestep, thermostat } = this.context;
    const { torque } = this.cache.buffer;
    // This takes the momenta to half a step ahead of the positions.
    kick(system, this.working, this.cache.current("forces"), (this.lag[0] + 0.5) * timestep);
    if (thermostat?.placement === "middle") {
      drift(system, this.working, this.rotor, timestep / 2, torque);
      thermostat.apply(this.working, timestep);
      drift(system, this.working, this.rotor, timestep / 2, torque);
    } else {
      drift(system, this.working, this.rotor, timestep, torque);
    }
    this.cache.invalidate();
    const forces = this.cache.current(want);
    if (this.staggered) this.lag[0] = 0.5;
    else kick(system, this.working, forces, timestep / 2);
  }
}

/** The functions of an integrator that is a leapfrog with this rule. */
export function leapfrogWith<Options>(
  ruleOf: (options: Options, system: System) => TurnRule,
  form: "staggered" | "velocity-verlet" = "staggered",
): Pick<Method<"integrator", Options>, "hosts" | "create"> {
  const rotation = (options: Options, { system }: { system: System }): Rotation =>
    new RuleRotation(ruleOf(options, system), system);
  return {
    hosts: { "kick-drift-kick": rotation },
    create: (options, context) => new Leapfrog(rotation(options, context), form, context),
  };
}
