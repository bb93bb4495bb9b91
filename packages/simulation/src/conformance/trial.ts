import {
  copyState,
  countDegreesOfFreedom,
  createForceBuffer,
  createState,
  type ConstraintSolver,
  type FindMethod,
  type Integrator,
  type MethodChoice,
  type Plan,
  type Problem,
  type Restorable,
  type Saved,
  type Snapshot,
  type State,
  type Thermostat,
  type Want,
} from "@rb/core";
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
  const { integrator, thermostat, find } = pairing;
  const plan = planFor(pairing, problem);
  const bath = thermostat && find("thermostat", thermostat);
  const forIntegrator = bath?.takesOver ? { ...plan, dynamics: { integrator } } : plan;
  return (
    find("integrator", integrator).refuse?.(integrator, forIntegrator) ??
    (thermostat && bath?.refuse?.(thermostat, plan))
  );
}

/** One run of a pairing on a problem, put together as a simulation does it. */
export class Trial {
  readonly forces: PlainForces;
  readonly levels: readonly { readonly forces: PlainForces; readonly substeps: number }[];
  readonly constraints: ConstraintSolver | undefined;
  readonly integrator: Integrator;
  private readonly thermostat: Thermostat | undefined;

  constructor(
    pairing: Pairing,
    private readonly problem: TestProblem,
    timestep: number,
  ) {
    const { integrator, thermostat, find } = pairing;
    this.forces = new PlainForces(problem.system, problem.potential);
    const { system } = problem;
    const plan = planFor(pairing, problem);
    this.levels = (problem.levels ?? []).map(({ potential, substeps }) => ({
      forces: new PlainForces(system, potential),
      substeps,
    }));
    this.constraints = system.constraints.length > 0 ? find("constraint", SOLVER).create(SOLVER, plan) : undefined;
    const keptByBath =
      !thermostat || find("thermostat", thermostat).claims?.(thermostat, find).conserves?.includes("momentum");
    const keepsMomentum = this.forces.conservesMomentum && keptByBath === true;
    const context = {
      ...plan,
      timestep,
      degreesOfFreedom: countDegreesOfFreedom(system, keepsMomentum, this.constraints?.independentCount),
      levels: problem.levels && this.levels,
      constraints: this.constraints,
      memory: problem.memory,
      random: (purpose: string) => new Random("conformance", purpose),
      forces: this.forces,
      temperature: () => Number(thermostat?.temperature),
    };
    const bath = thermostat && find("thermostat", thermostat).create(thermostat, context);
    if (bath && !("placement" in bath)) {
      this.integrator = bath;
    } else {
      this.thermostat = bath;
      this.integrator = find("integrator", integrator).create(integrator, { ...context, thermostat: bath });
    }
  }

  /** From a copy, which is then spoilt: the integrator must not keep it. */
  start(state = this.problem.state): this {
    const given = createState(this.problem.system, null);
    copyState(given, state);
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

  save(): Saved[] {
    return this.parts.map((part) => deepCopy(part?.save() ?? null));
  }

  restore(saved: readonly Saved[]): this {
    this.parts.forEach((part, k) => part?.restore(saved[k]));
    return this;
  }

  private get parts(): (Restorable | undefined)[] {
    return [this.forces, ...this.levels.map(({ forces }) => forces), this.thermostat, this.integrator];
  }
}

function planFor({ integrator, thermostat, find }: Pairing, { system, state, levels }: TestProblem): Plan {
  return {
    system,
    start: state,
    precision: "double",
    warn: () => undefined,
    find,
    dynamics: { integrator, thermostat, levels: levels?.length },
  };
}

function deepCopy(saved: Saved): Saved {
  if (typeof saved !== "object" || saved === null) return saved;
  if (saved instanceof Float64Array || saved instanceof Int32Array) return saved.slice();
  if (Array.isArray(saved)) return saved.map(deepCopy);
  return Object.fromEntries(Object.entries(saved).map(([key, value]) => [key, deepCopy(value)]));
}
