import {
  attempt,
  cloneState,
  copySaved,
  createForceBuffer,
  createMethod,
  createState,
  InputError,
  type ConstraintSolver,
  type FindMethod,
  type Integrator,
  type MethodChoice,
  type Plan,
  type Problem,
  type Saved,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { assembleStep, checkPairing, freedomOf, type Assembly, type StepMethods } from "@rb/integrators";
import { Random } from "@rb/math";
import { PlainForces } from "./plain-forces.js";
import type { TestProblem } from "./problems.js";

const SOLVER = { method: "auto" };

/** An integrator, and perhaps a thermostat, with validated options. */
export interface Pairing {
  readonly integrator: MethodChoice;
  readonly thermostat?: MethodChoice;
  readonly find: FindMethod;
}

export function refusal(pairing: Pairing, problem: TestProblem): Problem | undefined {
  const levels = problem.levels?.map(({ substeps }) => ({ forces: [], substeps }));
  const refused = attempt(() => checkPairing({ ...pairing, levels }, planFor(pairing, problem)));
  return refused instanceof InputError ? refused.problem : undefined;
}

/** One run of a pairing on a problem. */
export class Trial {
  readonly forces: PlainForces;
  readonly levels: readonly { readonly forces: PlainForces; readonly substeps: number }[];
  readonly constraints: ConstraintSolver | undefined;
  readonly integrator: Integrator;
  /** Whether a method has asked for random numbers. */
  isStochastic = false;
  private readonly assembly: Assembly;

  constructor(
    pairing: Pairing,
    private readonly problem: TestProblem,
    timestep: number,
  ) {
    const { integrator, thermostat } = pairing;
    this.forces = new PlainForces(problem.system, problem.potential);
    const { system } = problem;
    const plan = planFor(pairing, problem);
    this.levels = (problem.levels ?? []).map(({ potential, substeps }) => ({
      forces: new PlainForces(system, potential),
      substeps,
    }));
    this.constraints = system.constraints.length > 0 ? createMethod("constraint", SOLVER, plan) : undefined;
    const { forces, constraints: solver } = this;
    const part = { kind: "direct", name: "potential", external: !forces.conservesMomentum, add: () => 0 } as const;
    const methods = {
      integrator: { ...integrator, timestep },
      thermostat: thermostat as StepMethods["thermostat"],
    };
    this.assembly = assembleStep(methods, {
      ...plan,
      degreesOfFreedom: freedomOf(plan, { forces: { potential: { parts: [part] } }, solver, thermostat }, false),
      forces,
      levels: problem.levels && this.levels,
      constraints: solver,
      memory: problem.memory,
      random: (purpose) => {
        this.isStochastic = true;
        return new Random("conformance", purpose);
      },
    });
    this.integrator = this.assembly.integrator;
  }

  /** From a copy, which is then spoilt: the integrator must not keep it. */
  start(state = this.problem.state): this {
    const given = cloneState(state);
    this.integrator.start(given);
    given.position.fill(NaN);
    given.momentum.fill(NaN);
    return this;
  }

  run(steps: number): this {
    for (let step = 0; step < steps; step++) this.integrator.step("forces");
    return this;
  }

  observe(want: Want): Snapshot {
    const { system } = this.problem;
    const out = { state: createState(system, null), forces: createForceBuffer(system, this.forces), bathEnergy: 0 };
    this.integrator.observe(out, want);
    return out;
  }

  get state(): State {
    return this.observe("forces").state;
  }

  save(): Record<string, Saved> {
    return copySaved(this.assembly.save());
  }

  restore(saved: Record<string, Saved>): this {
    this.assembly.restore(saved);
    return this;
  }
}

export function planFor(
  { find }: Pick<Pairing, "find">,
  { system, state }: Pick<TestProblem, "system" | "state">,
): Plan {
  return { system, start: state, precision: "double", warn: () => undefined, find };
}
