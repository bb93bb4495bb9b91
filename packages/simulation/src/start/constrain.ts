import type { ConstraintSolver } from "@rb/core";
import type { CheckedRun } from "../run-file/run-file.js";
import { LARGEST_SHIFT } from "./from-file.js";
import type { Start } from "./start.js";

/** Puts the starting state on the constraints. Returns the largest shift of an atom of `system.file`, this one included. */
export function constrainStart(
  { system, state, largestShift }: Start,
  solver: ConstraintSolver,
  runFile: CheckedRun,
): number | undefined {
  const before = state.position.slice();
  runFile.root.at("models").blame(() => solver.place(state.position));
  solver.projectMomenta(state.position, state.momentum);
  if (largestShift === undefined) return undefined;
  const shiftOf = (i: number): number =>
    Math.hypot(...[0, 1, 2].map((k) => state.position[3 * i + k] - before[3 * i + k]));
  const worst = system.bodies.molecule.reduce((most, _, i) => (shiftOf(i) > shiftOf(most) ? i : most), 0);
  if (shiftOf(worst) > LARGEST_SHIFT[system.units.name] && !runFile.settings.system.refit) {
    throw runFile.root
      .at("system", "file")
      .error(
        `The file does not meet the constraints: an atom of molecule ${system.bodies.molecule[worst]} would move by ${shiftOf(worst).toPrecision(2)}.`,
        "Name the model that the file was made with, or set system.refit: true to move the atoms.",
      );
  }
  return Math.max(largestShift, shiftOf(worst));
}
