import { potentialEnergy, type Configuration } from "@rb/core";
import { add, areEqual, scale, type Vec3 } from "@rb/math";
import { share, shown, type Finding } from "./finding.js";
import { rotated, shifted } from "./moves.js";
import { rootSumSquare, type Subject } from "./subject.js";

/** Of the energy, or of the work of the forces over a typical length: far above round-off, far below any real fault. */
const TOLERANCE = 1e-9;
/** No symmetry of any box. */
export const ASKEW: Readonly<Vec3> = [0.37, -0.81, 0.59];

const ONLY_INSIDE = "If it acts from outside, mark the part external.";

/** @param grid The points of the term's mesh along each cell vector. A mesh is invariant only under whole spacings. */
export function checkTranslation(subject: Subject, grid?: readonly number[], cell = subject.at.box): Finding {
  const { at, length } = subject;
  const shift =
    cell && grid
      ? cell.vectors.map((row, k) => scale(row, (k + 1) / grid[k])).reduce((a, b) => add(a, b))
      : scale(ASKEW, 3 * length);
  const moved = shifted(at, () => shift);
  return compare(subject, "translation", moved, "all bodies are moved together", ONLY_INSIDE);
}

export function checkRotation(subject: Subject): Finding {
  const action = `everything is turned together${subject.at.box ? ", the box too" : ""}`;
  return compare(subject, "rotation", rotated(subject.at, ASKEW), action, ONLY_INSIDE);
}

export function checkPeriodicity(subject: Subject, cell: readonly Readonly<Vec3>[]): Finding {
  const { molecule } = subject.system.bodies;
  const moved = shifted(subject.at, (i) => scale(cell[molecule[i] % 3], molecule[i] % 2 ? 2 : -1));
  const cure = "Positions are not wrapped: take the minimum image of each separation.";
  return compare(subject, "periodicity", moved, "molecules are moved by whole cell vectors", cure);
}

/** Logging must not change a trajectory, so this holds to the bit. */
export function checkSameForces(subject: Subject): Finding {
  const name = "same forces";
  const { force, torque } = subject.evaluate(subject.at, "forces");
  const { result } = subject;
  if (areEqual(force, result.force) && areEqual(torque, result.torque)) {
    return { name, verdict: "pass", error: 0 };
  }
  const message = "Forces or torques differ when no energy is wanted, or from one call to the next.";
  return { name, verdict: "fail", message };
}

function compare(subject: Subject, name: Finding["name"], moved: Configuration, action: string, cure: string): Finding {
  const [before, after] = [potentialEnergy(subject.result), subject.energy(moved)];
  const size = Math.abs(before) + subject.length * rootSumSquare(subject.result.force) + subject.noise / TOLERANCE;
  const error = share(Math.abs(after - before), size);
  if (error <= TOLERANCE) return { name, verdict: "pass", error };
  const message = `The energy goes from ${shown(before)} to ${shown(after)} when ${action}. ${cure}`;
  return { name, verdict: "fail", error, message };
}
