import {
  cloneState,
  createForceBuffer,
  createState,
  statelessForces,
  type FindMethod,
  type Forces,
  type MethodKind,
  type MethodKinds,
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

/** Is called in place of the `create` of the stage's methods of one kind. */
type StandIn<Kind extends MethodKinds[MethodKind]> = (
  create: (context: Kind["context"]) => Kind["made"],
  context: Kind["context"],
) => Kind["made"];

export interface Staging {
  /** Laid over the stage's own. */
  readonly task?: Partial<Dynamics>;
  readonly replace?: { readonly [Kind in MethodKind]?: StandIn<MethodKinds[Kind]> };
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
    const { task, replace, loads } = staging;
    const { system } = plan.context;
    const find: FindMethod = (kind, choice) => {
      const [method, standIn] = [plan.context.find(kind, choice), replace?.[kind]];
      return standIn
        ? { ...method, create: (options, given) => standIn((context) => method.create(options, context), given) }
        : method;
    };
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
    this.snapshot = { state: cloneState(start), forces: createForceBuffer(system, forces), bathEnergy: 0 };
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
  const evaluate: Forces["evaluate"] = (at, out, want) => {
    onEvaluate?.();
    probe(at, out, want);
  };
  return { ...statelessForces(system, "loads", evaluate), probe, conservesMomentum: !loads };
}
