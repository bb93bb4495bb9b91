import {
  copyState,
  createForceBuffer,
  createState,
  type Forces,
  type Method,
  type Snapshot,
  type State,
  type System,
} from "@rb/core";
import { assembleStep, type Assembly } from "@rb/integrators";
import { Random } from "@rb/math";
import { thermalize } from "@rb/systems";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import type { Dynamics } from "../plan/types.js";

const USUAL_TEMPERATURE = { md: 300, reduced: 1 };

/** A constant force and torque on each body, in place of a stage's terms. */
export type Loads = Pick<State, "momentum" | "angularMomentum">;

export interface Staging {
  /** Laid over the stage's own. */
  readonly task?: Partial<Dynamics>;
  /** Stands in for a method that the stage names. */
  readonly replace?: (method: Method) => Method;
  readonly loads?: Loads;
}

/** The run's first positions with thermal momenta, which it may not have itself. */
export function thermalState({ context, runFile }: RunPlan, stage: ReadyStage<Dynamics>, purpose: string): State {
  const { system, start } = context;
  const state = createState(system, start.box);
  state.position.set(start.position);
  state.orientation.set(start.orientation);
  const given = [stage.task.thermostat?.temperature, runFile.settings.system.temperature];
  const temperature = given.find(Boolean) ?? USUAL_TEMPERATURE[runFile.settings.units];
  thermalize(system, state, {
    temperature,
    degreesOfFreedom: stage.freedom,
    random: new Random(purpose),
    constraints: stage.solver,
    cluster: false,
  });
  return state;
}

/** A stage's methods, made afresh and started on a copy of a state, without its force terms. The run sees none of it. */
export class Rehearsal {
  readonly assembly: Assembly;
  /** How often the forces of each level were evaluated. */
  readonly evaluations: number[];
  private readonly snapshot: Snapshot;
  private readonly ramp: { steps: number; readonly rampSteps: number };

  constructor(plan: RunPlan, stage: ReadyStage<Dynamics>, start: Readonly<State>, staging: Staging = {}) {
    const { task, replace = (method: Method): Method => method, loads } = staging;
    const { system } = plan.context;
    const find: typeof plan.context.find = (kind, choice) =>
      replace(plan.context.find(kind, choice)) as Method<typeof kind>;
    const evaluations = (stage.task.levels ?? []).map(() => 0);
    const forces = constantForces(system, loads);
    const levels = stage.task.levels?.map(({ substeps }, level) => ({
      substeps,
      forces: constantForces(system, level === 0 ? loads : undefined, () => evaluations[level]++),
    }));
    this.evaluations = evaluations;
    const methods = { ...stage.task, ...task };
    const context = {
      ...plan.context,
      ...{ find, forces, levels, constraints: stage.solver, degreesOfFreedom: stage.freedom },
      warn: () => undefined,
      random: (purpose: string) => new Random(plan.runFile.settings.seed, 0, stage.index, 0, purpose),
    };
    this.ramp = { steps: 0, rampSteps: methods.steps };
    this.assembly = stage.entry.blame(() => assembleStep(methods, context, this.ramp));
    this.snapshot = { state: createState(system, null), forces: createForceBuffer(system, forces), bathEnergy: 0 };
    copyState(this.snapshot.state, start);
    this.assembly.integrator.start(this.snapshot.state);
  }

  /** Takes steps, and returns what an observer then sees. */
  run(steps: number): Snapshot {
    const { integrator } = this.assembly;
    for (let k = 0; k < steps; k++, this.ramp.steps++) integrator.step("all");
    integrator.observe(this.snapshot, "all");
    return this.snapshot;
  }
}

function constantForces(system: System, loads?: Loads, onEvaluate?: () => void): Forces {
  const probe: Forces["probe"] = (_, out) => {
    for (const values of [out.force, out.torque, out.energy, out.virial]) values.fill(0);
    out.force.set(loads?.momentum ?? []);
    out.torque.set(loads?.angularMomentum ?? []);
  };
  return {
    parts: [],
    conservesMomentum: !loads,
    siteForce: new Float64Array(3 * system.sites.count),
    probe,
    evaluate(at, out, want) {
      onEvaluate?.();
      probe(at, out, want);
    },
    save: () => null,
    restore: () => undefined,
  };
}
