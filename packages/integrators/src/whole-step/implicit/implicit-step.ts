import {
  copyConfiguration,
  createForceBuffer,
  createState,
  potentialEnergy,
  type Configuration,
  type ForceBuffer,
  type IntegratorContext,
  type Want,
} from "@rb/core";
import { multiplyAt, normalizeAt, toBodyAt } from "@rb/math";
import { kick } from "../../flows.js";
import { meanMoments, turnsTooFar } from "../bodies.js";
import { WholeStep } from "../whole-step.js";
import { ForceIteration } from "./force-iteration.js";
import { inertiaParameters, type ImplicitOptions } from "./options.js";
import { conjugateProduct, StageEquations, type Scheme } from "./stage-equations.js";
import { StageSolver } from "./stage-solver.js";
import type { Tableau } from "./tableau.js";

/** A point within the step, or its end. */
export interface Stage {
  /** With normalised quaternions, as forces need them. */
  readonly at: Configuration;
  /** The latest forces there. */
  readonly forces: ForceBuffer;
  /** The move of a centre is h (time p + h Σ reach_j F_j)/M. */
  readonly time: number;
  readonly reach: Float64Array;
  /** The mean of |Q|² over the bodies that turn. */
  meanSquare: number;
  /** The potential's derivative by a body's |Q|². */
  radialSlope: number;
}

/**
 * The implicit schemes of Xu et al. 2019 for many bodies. With the forces at the stages held, each body's equations are
 * solved on their own; then the forces are evaluated anew, until they no longer change. Centres follow the same tableau.
 * A linear body is taken as a sphere that does not spin about its axis, which all these schemes keep so.
 */
export class ImplicitStep extends WholeStep {
  /** The last one is the end of the step. */
  protected readonly stages: readonly Stage[];
  /** q·p of each body, which the midpoint schemes do not hold at zero. */
  protected readonly radialMomentum = this.keep(new Float64Array(this.context.system.bodies.count));
  /** α or γ of each body. */
  protected readonly parameter: Float64Array;
  protected readonly fresh = createForceBuffer(this.context.system, this.context.forces);
  private readonly meanMoment = meanMoments(this.context.system);
  private readonly turning = Int32Array.from(this.meanMoment.keys()).filter((i) => this.meanMoment[i] > 0);
  private readonly tableau: Tableau;
  private readonly equations: StageEquations;
  private readonly solvers: readonly StageSolver[];
  private readonly iteration: ForceIteration;
  private readonly product = new Float64Array(4);

  constructor(
    scheme: Omit<Scheme, "representation">,
    protected readonly options: ImplicitOptions,
    context: IntegratorContext,
  ) {
    super(context);
    const { position, momentum } = (this.tableau = scheme.tableau);
    this.stages = position.map((row) => ({
      at: createState(context.system, null),
      forces: createForceBuffer(context.system, context.forces),
      time: row.reduce((sum, entry) => sum + entry),
      reach: Float64Array.from(row, (_, j) => row.reduce((sum, entry, l) => sum + entry * momentum[l][j], 0)),
      meanSquare: NaN,
      radialSlope: NaN,
    }));
    this.parameter = inertiaParameters(context.system, options.parameter);
    this.equations = new StageEquations({ ...scheme, representation: options.representation });
    const [residual, nearby] = [0, 1].map(() => new Float64Array(this.equations.size));
    this.solvers = Array.from(this.turning, () => new StageSolver(this.equations, residual, nearby));
    this.iteration = new ForceIteration(options.tolerance, context);
  }

  protected advance(want: Want): void {
    const { system, timestep, thermostat } = this.context;
    const { stages, working, iteration } = this;
    const count = stages.length - 1;
    const ends = this.tableau.kicksAtEnds ? 1 : 0;
    const endKick = timestep * this.tableau.position[count][0];
    // Random kicks would make q·p wander without bound.
    if (thermostat) this.radialMomentum.fill(0);
    if (ends > 0) kick(system, working, this.cache.current("forces"), endKick);
    for (let s = 0; s <= count; s++) {
      copyConfiguration(stages[s].at, working);
      stages[s].forces.force.fill(0);
      stages[s].forces.torque.fill(0);
      stages[s].radialSlope = 0;
    }
    this.solve(true);
    iteration.begin();
    let done = count === 2 * ends;
    while (!done) {
      for (let s = ends; s < count - ends; s++) {
        this.evaluate(stages[s]);
        iteration.update(stages[s].forces, this.fresh, working);
      }
      done = iteration.converged();
      this.solve(false);
    }
    this.finish();
    this.cache.invalidate();
    if (ends > 0) kick(system, working, this.cache.current(want), endKick);
  }

  /** Puts the forces of a stage into `fresh`. */
  protected evaluate(stage: Stage): void {
    const { fresh } = this;
    const quadratic = this.options.extension === "quadratic" && this.turning.length > 0;
    this.context.forces.evaluate(stage.at, fresh, quadratic ? "all" : "forces");
    if (!quadratic) return;
    // The potential is the mean of |Q|² times its value at the normalised quaternions.
    stage.radialSlope = potentialEnergy(fresh) / this.turning.length;
    for (let k = 0; k < fresh.force.length; k++) {
      fresh.force[k] *= stage.meanSquare;
      fresh.torque[k] *= stage.meanSquare;
    }
  }

  /** Places all stages, given their forces. */
  private solve(first: boolean): void {
    const { stages, equations, turning, working } = this;
    const { q } = equations;
    for (let s = 0; s < stages.length; s++) {
      this.placeCentres(stages[s]);
      stages[s].meanSquare = 0;
    }
    for (let n = 0; n < turning.length; n++) {
      const i = turning[n];
      const solver = this.solvers[n];
      this.pose(i);
      if (first) solver.reset();
      if (!solver.solve()) throw turnsTooFar(this.context.system, i);
      for (let s = 0; s < stages.length; s++) {
        equations.locate(solver.unknowns, s);
        // Past half a revolution, Newton's method has found another root.
        if (!(q[0] > 0)) throw turnsTooFar(this.context.system, i);
        stages[s].meanSquare += (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]) / turning.length;
        multiplyAt(stages[s].at.orientation, 4 * i, working.orientation, 4 * i, q, 0);
        normalizeAt(stages[s].at.orientation, 4 * i);
      }
    }
  }

  private placeCentres({ at, time, reach }: Stage): void {
    const { timestep, system } = this.context;
    const { position, momentum } = this.working;
    for (let k = 0; k < position.length; k++) {
      let force = 0;
      for (let j = 0; j < reach.length; j++) force += reach[j] * this.stages[j].forces.force[k];
      const mobility = timestep * system.bodies.inverseMass[(k / 3) | 0];
      at.position[k] = position[k] + mobility * (time * momentum[k] + timestep * force);
    }
  }

  /** Gives the equations one body's data, in their units. */
  private pose(body: number): void {
    const { timestep, system } = this.context;
    const { equations, working } = this;
    const { load } = equations;
    const mean = this.meanMoment[body];
    const scale = timestep / mean;
    equations.inverseParameter = mean / this.parameter[body];
    equations.startMomentum[0] = scale * this.radialMomentum[body];
    for (let a = 0; a < 3; a++) {
      const moment = system.bodies.inertia[3 * body + a];
      equations.inverseInertia[a] = moment > 0 ? mean / moment : 1;
      equations.startMomentum[a + 1] = 2 * scale * working.angularMomentum[3 * body + a];
    }
    for (let s = 0; s < equations.stages; s++) {
      load[4 * s] = -this.stages[s].radialSlope;
      toBodyAt(load, 4 * s + 1, working.orientation, 4 * body, this.stages[s].forces.torque, 3 * body);
    }
    for (let k = 0; k < load.length; k++) load[k] *= 2 * scale * timestep;
  }

  private finish(): void {
    const { timestep, system } = this.context;
    const { inverseMass, inertia } = system.bodies;
    const { stages, equations, turning, working, product } = this;
    const end = equations.stages;
    for (let n = 0; n < turning.length; n++) {
      const i = turning[n];
      const unit = this.meanMoment[i] / timestep;
      this.pose(i);
      equations.locate(this.solvers[n].unknowns, end);
      conjugateProduct(product, equations.q, equations.p);
      this.radialMomentum[i] = this.tableau.projects ? 0 : unit * product[0];
      for (let a = 0; a < 3; a++) {
        working.angularMomentum[3 * i + a] = inertia[3 * i + a] > 0 ? (unit * product[a + 1]) / 2 : 0;
      }
    }
    for (let s = 0; s < end; s++) {
      const dt = timestep * this.tableau.momentum[end][s];
      const { force } = stages[s].forces;
      for (let k = 0; k < force.length; k++) if (inverseMass[(k / 3) | 0] > 0) working.momentum[k] += dt * force[k];
    }
    copyConfiguration(working, stages[end].at);
  }
}
