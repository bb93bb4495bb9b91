import { InputError } from "@rb/core";
import type { Cluster } from "../clusters.js";
import { isSparse } from "../elimination.js";
import { BondSolver, isLoneBond } from "./bond.js";
import { MatrixShakeSolver } from "./matrix-shake.js";
import { isoscelesTriangle, SettleSolver } from "./settle.js";
import { ShakeSolver } from "./shake.js";
import type { SolverClass } from "./solver.js";

export const solverClasses = {
  bond: BondSolver,
  settle: SettleSolver,
  "matrix-shake": MatrixShakeSolver,
  shake: ShakeSolver,
} satisfies Record<string, SolverClass>;

export type SolverName = keyof typeof solverClasses;

/** What can be asked for. `auto` picks the best solver for each cluster. */
export const solverChoices = ["auto", "shake", "matrix-shake", "settle"] as const;

export type SolverChoice = (typeof solverChoices)[number];

/** A matrix of so many constraints is cheap even if it is dense. */
const SMALL_MATRIX = 64;

export function chooseSolver(choice: SolverChoice, cluster: Cluster, inverseMass: Float64Array): SolverName {
  if (choice === "shake" || choice === "matrix-shake") return choice;
  if (isoscelesTriangle(cluster, inverseMass)) return "settle";
  if (choice === "settle") {
    throw new InputError({
      reason: `SETTLE cannot hold the cluster of point ${cluster.points[0]}, which is not a free isosceles triangle with two equal masses.`,
      cure: "Choose the solver auto, which uses SETTLE wherever it can.",
      path: ["solver"],
    });
  }
  if (isLoneBond(cluster)) return "bond";
  const size = cluster.constraints.length;
  return size <= SMALL_MATRIX || isSparse(cluster, inverseMass) ? "matrix-shake" : "shake";
}
