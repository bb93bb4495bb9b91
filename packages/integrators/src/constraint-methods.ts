import { ConstraintError, Constraints, FreeModes, type SolverChoice } from "@rb/constraints";
import {
  defineMethod,
  InputError,
  RunError,
  type ConstraintSolver,
  type Method,
  type Plan,
  type System,
} from "@rb/core";

const SHAKE = "Ryckaert, Ciccotti & Berendsen, J. Comput. Phys. 23, 327 (1977)";
const RATTLE = "Andersen, J. Comput. Phys. 52, 24 (1983)";
const SETTLE = "Miyamoto & Kollman, J. Comput. Chem. 13, 952 (1992)";

const SOLVERS: readonly [name: string, solver: SolverChoice, source: string, citations: string[], summary: string][] = [
  ["auto", "auto", "Ryckaert 1977", [SHAKE, RATTLE, SETTLE], "The best of the others for each cluster of constraints."],
  ["shake", "shake", "Ryckaert 1977", [SHAKE], "Corrects one constraint at a time, until all hold."],
  [
    "rattle",
    "shake",
    "Andersen 1983",
    [SHAKE, RATTLE],
    "SHAKE by the name of its velocity stage, which it always has.",
  ],
  [
    "matrix-shake",
    "matrix-shake",
    "Ryckaert 1977",
    [SHAKE],
    "Newton's method on all constraints of a cluster at once.",
  ],
  ["settle", "settle", "Miyamoto 1992", [SETTLE], "The closed form for a triangle like water's."],
];

export const constraintMethods: readonly Method<"constraint">[] = SOLVERS.map(
  ([name, solver, source, citations, summary]) =>
    defineMethod({
      kind: "constraint",
      name,
      source,
      citations,
      summary,
      options: {
        tolerance: {
          type: "number",
          min: 1e-15,
          max: 0.01,
          default: 1e-14,
          summary: "The relative error that is left.",
        },
        maxIterations: {
          type: "number",
          integer: true,
          min: 1,
          default: 10_000,
          summary: "For one cluster in one step.",
        },
      },
      create: (options, plan) => createSolver(plan, { ...options, solver }),
    }),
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

function createSolver(
  { system, start }: Plan,
  options: ConstructorParameters<typeof Constraints>[3],
): ConstraintSolver {
  let solver: Constraints;
  try {
    solver = new Constraints(system.constraints, system.bodies.inverseMass, start.position, options);
  } catch (error) {
    throw namingMolecule(system, error, InputError);
  }
  const named =
    <Arguments extends unknown[]>(action: (...given: Arguments) => void) =>
    (...given: Arguments): void => {
      try {
        action(...given);
      } catch (error) {
        throw namingMolecule(system, error);
      }
    };
  return {
    independentCount: solver.independentCount,
    constrainPositions: named((position, reference, momentum, dt = NaN) =>
      momentum
        ? solver.constrainPositions(position, reference, momentum, dt)
        : solver.constrainPositions(position, reference),
    ),
    projectMomenta: named((position, momentum) => solver.projectMomenta(position, momentum)),
    projectVelocities: named((position, velocity) => solver.projectVelocities(position, velocity)),
    place: named((position) => solver.place(position)),
    freeModes: () => new FreeModes(solver),
  };
}
