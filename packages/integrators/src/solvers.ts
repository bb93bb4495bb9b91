import {
  ConstraintError,
  Constraints,
  FreeModes as PointModes,
  type ConstraintOptions,
  type SolverChoice,
} from "@rb/constraints";
import {
  defineMethod,
  InputError,
  RunError,
  type ConstraintSolver,
  type FreeModes,
  type Plan,
  type StepContext,
  type System,
} from "@rb/core";

const SHAKE = "Ryckaert, Ciccotti & Berendsen, J. Comput. Phys. 23, 327 (1977)";
const RATTLE = "Andersen, J. Comput. Phys. 52, 24 (1983)";
const SETTLE = "Miyamoto & Kollman, J. Comput. Chem. 13, 952 (1992)";

const OPTIONS = {
  tolerance: { type: "number", min: 1e-15, max: 0.01, default: 1e-14, summary: "The relative error that is left." },
  maxIterations: { type: "number", integer: true, min: 1, default: 10_000, summary: "For one cluster in one step." },
} as const;

function defineSolver<const Name extends string>(
  name: Name,
  solver: SolverChoice,
  source: string,
  citations: string[],
  summary: string,
) {
  return defineMethod({
    kind: "constraint",
    ...{ name, source, citations, summary },
    options: OPTIONS,
    create: (options, plan) => new MoleculeConstraints(plan.system, solverFor(plan, { ...options, solver })),
  });
}

/** The solver `auto`, which is the default: the best of the others for each cluster of constraints. */
export const autoSolver = defineSolver(
  "auto",
  "auto",
  "Ryckaert 1977",
  [SHAKE, RATTLE, SETTLE],
  "The best of the others for each cluster of constraints.",
);
/** Corrects one constraint at a time, until all hold. */
export const shake = defineSolver(
  "shake",
  "shake",
  "Ryckaert 1977",
  [SHAKE],
  "Corrects one constraint at a time, until all hold.",
);
/** The same as `shake`. */
export const rattle = defineSolver(
  "rattle",
  "shake",
  "Andersen 1983",
  [SHAKE, RATTLE],
  "SHAKE by the name of its velocity stage, which it always has.",
);
/** Newton's method on all constraints of a cluster at once. */
export const matrixShake = defineSolver(
  "matrix-shake",
  "matrix-shake",
  "Ryckaert 1977",
  [SHAKE],
  "Newton's method on all constraints of a cluster at once.",
);
/** The closed form for a triangle like water's. */
export const settle = defineSolver(
  "settle",
  "settle",
  "Miyamoto 1992",
  [SETTLE],
  "The closed form for a triangle like water's.",
);

/** Tells a solver's failure of the molecule, where the solver knows only points. */
export function namingMolecule(
  system: System,
  error: unknown,
  As: typeof RunError | typeof InputError = RunError,
): unknown {
  if (!(error instanceof ConstraintError)) return error;
  const molecule = system.bodies.molecule[error.points[0]];
  return new As(error.about(`molecule ${molecule} (${system.moleculeTypes[system.molecules.type[molecule]].name})`));
}

/** The solver on plain points behind a stage's constraints, for a method that solves for their forces itself. */
export function pointConstraints(context: StepContext): Constraints {
  return context.constraints instanceof MoleculeConstraints ? context.constraints.points : solverFor(context);
}

function solverFor({ system, start }: Plan, options?: ConstraintOptions): Constraints {
  try {
    return new Constraints(system.constraints, system.bodies.inverseMass, start.position, options);
  } catch (error) {
    throw namingMolecule(system, error, InputError);
  }
}

/** A solver whose failures name the molecule. */
class MoleculeConstraints implements ConstraintSolver {
  readonly independentCount: number;

  constructor(
    private readonly system: System,
    readonly points: Constraints,
  ) {
    this.independentCount = points.independentCount;
  }

  constrainPositions(position: Float64Array, reference: Float64Array, momentum?: Float64Array, dt = NaN): void {
    try {
      if (momentum) this.points.constrainPositions(position, reference, momentum, dt);
      else this.points.constrainPositions(position, reference);
    } catch (error) {
      // Half-solved numbers would pass for a blow-up, and hide the cause.
      position.set(reference);
      momentum?.fill(0);
      throw namingMolecule(this.system, error);
    }
  }

  projectMomenta(position: Float64Array, momentum: Float64Array): void {
    this.named(() => this.points.projectMomenta(position, momentum));
  }

  projectVelocities(position: Float64Array, velocity: Float64Array): void {
    this.named(() => this.points.projectVelocities(position, velocity));
  }

  place(position: Float64Array): void {
    this.named(() => this.points.place(position));
  }

  freeModes(): FreeModes {
    const modes = new PointModes(this.points);
    return {
      count: modes.count,
      owner: modes.owner,
      align: (position) => this.named(() => modes.align(position)),
      read: (values, momentum) => modes.read(values, momentum),
      write: (momentum, values) => modes.write(momentum, values),
    };
  }

  private named(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw namingMolecule(this.system, error);
    }
  }
}
