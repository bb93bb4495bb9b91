import { RunError, type Problem } from "@rb/core";

const FAILURES = {
  impossible: {
    found: "cannot be met",
    cure: "Check that the lengths and angles agree with one another, and that the starting positions are close to them.",
  },
  singular: {
    found: "are singular, as three distances on a straight molecule are",
    cure: "Make the molecule, or its straight or flat part, rigid, or constrain its bonds only.",
  },
  unsolved: {
    found: "could not be solved",
    cure: "Shorten the time step and look for overlaps. If the molecule is nearly straight or flat, make it rigid.",
  },
  unconverged: {
    found: "did not converge",
    cure: "Shorten the time step, allow more iterations, or make the molecule rigid.",
  },
} as const;

/** `impossible` and `singular` are faults of the input; `unsolved` and `unconverged` happen in a step. */
export type ConstraintFailure = keyof typeof FAILURES;

const MOST_POINTS_NAMED = 12;

/** One cluster of constraints has failed. The arrays that the call was changing are left half done. */
export class ConstraintError extends RunError {
  constructor(
    readonly failure: ConstraintFailure,
    /** The cluster's points, ascending. */
    readonly points: readonly number[],
    /** The largest relative error of a constraint. NaN if the numbers given were not finite. */
    readonly residual: number,
  ) {
    const more = points.length > MOST_POINTS_NAMED ? ` and ${points.length - MOST_POINTS_NAMED} more` : "";
    super(problemOf(failure, `points ${points.slice(0, MOST_POINTS_NAMED).join(", ")}${more}`, residual));
  }

  /** The same problem, told of a subject such as "molecule 12 (water)" in place of the points. */
  about(subject: string): Problem {
    return problemOf(this.failure, subject, this.residual);
  }
}

function problemOf(failure: ConstraintFailure, subject: string, residual: number): Problem {
  const { found, cure } = FAILURES[failure];
  return { reason: `The constraints on ${subject} ${found} (relative residual ${residual.toExponential(1)}).`, cure };
}
