import {
  createMoleculeType,
  reducedUnits,
  type BodyState,
  type Constraint,
  type Method,
  type MoleculeType,
} from "@rb/core";
import { add, cross, norm, scale, subtract, type Vec3 } from "@rb/math";
import { assemble, bodiesOf, type Placement } from "@rb/systems";
import { softBumps, softSprings, sumOf } from "./plain-forces.js";
import { shapeProblems, unitProblem, type TestProblem } from "./problems.js";

type Atom = readonly [mass: number, charge: number, position: Vec3];

const TWO_LEVELS = [
  { potential: softSprings, substeps: 3 },
  { potential: softBumps(1), substeps: 1 },
];
const THREE_LEVELS = [TWO_LEVELS[0], { potential: softBumps(0.5), substeps: 2 }, TWO_LEVELS[1]];

/** The problems for what a method says that it serves: constraints, levels, and both at once. */
export function servedProblems({ serves = [] }: Method): TestProblem[] {
  const mixed = shapeProblems(false).filter(({ name }) => name === "mixed bodies")[0];
  const rigid = { type: mixed.system.moleculeTypes[0], bodies: bodiesOf(mixed.system, mixed.state, 0) };
  const constrained = assemble([rigid, ...constrainedMolecules()], null, reducedUnits);
  const onLevels = (name: string, start: typeof constrained, levels: typeof TWO_LEVELS): TestProblem => ({
    ...unitProblem({ ...start, name }, sumOf(levels.map(({ potential }) => potential))),
    levels,
  });
  const [constraints, levels] = [serves.includes("constraints"), serves.includes("levels")];
  return [
    ...(constraints ? [unitProblem({ ...constrained, name: "constrained molecules" }, softSprings)] : []),
    ...(levels ? [onLevels("bodies on three levels", mixed, THREE_LEVELS)] : []),
    ...(constraints && levels ? [onLevels("constrained molecules on two levels", constrained, TWO_LEVELS)] : []),
  ];
}

/** One for each solver that is chosen by default: a bond, a triangle like water's, and a chain that can bend. */
// prettier-ignore
function constrainedMolecules(): Placement[] {
  return [
    molecule([[1, 0.8, [-0.9, 0.3, 0.2]], [1.7, -0.5, [-0.2, 1.1, -0.3]]], [[0, 1]], [0.4, -0.3, 0.5]),
    molecule(
      [[2, -0.9, [0.2, -1, 0.1]], [0.8, 0.6, [1, -1, 0.7]], [0.8, 0.5, [-0.6, -1, 0.7]]],
      [[0, 1], [0, 2], [1, 2]],
      [-0.5, 0.2, 0.4],
    ),
    molecule(
      [[1.2, 0.7, [1.1, 0.6, -0.8]], [0.9, -0.6, [0.2, 0.2, -1.1]], [1.5, 0.4, [-0.3, -0.7, -0.7]]],
      [[0, 1], [1, 2]],
      [0.3, 0.5, -0.2],
    ),
  ];
}

/** It starts out turning as a whole, which meets any distance constraint. */
function molecule(atoms: readonly Atom[], bonds: readonly [number, number][], spin: Vec3): Placement {
  const types = atoms.map(([mass, charge]) =>
    createMoleculeType({ name: "test", sites: [{ name: "A", position: [0, 0, 0], mass, charge }] }),
  );
  const type: MoleculeType = {
    name: "test",
    mass: types.reduce((sum, { mass }) => sum + mass, 0),
    sites: types.flatMap(({ sites }) => sites),
    bodies: types.map(({ bodies }, s) => ({ ...bodies[0], sites: [s] })),
    constraints: bonds.map(([a, b]): Constraint => ({
      points: [a, b],
      length: norm(subtract(atoms[a][2], atoms[b][2])),
    })),
  };
  const bodies = atoms.map(([mass, , position]): BodyState => {
    const momentum = scale(add(cross(spin, position), [0.1, -0.2, 0.1]), mass);
    return { position, orientation: [1, 0, 0, 0], momentum, angularMomentum: [0, 0, 0] };
  });
  return { type, bodies };
}
