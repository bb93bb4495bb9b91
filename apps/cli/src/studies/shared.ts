import type { Estimate } from "@rb/analysis";
import { parseQuantity, withProblems, type Dimension, type Problem, type Units } from "@rb/core";
import { estimateCells, rounded } from "../format.js";
import { showStatus, tell } from "../terminal.js";

/** The value of a flag, which may carry a unit. */
export function quantityOf(flag: string, text: string, dimension: Dimension, units: Units): number {
  const named = (problem: Problem): Problem => ({ ...problem, reason: `--${flag}: ${problem.reason}` });
  return withProblems(() => parseQuantity(text, dimension, units).value, named);
}

export function showProgress(text: string): void {
  if (process.stderr.isTTY) showStatus(text);
  else tell(text);
}

export function cell(value: number | null | undefined, digits = 3): string {
  return value === null || value === undefined ? "–" : rounded(value, digits);
}

export function estimateCell(estimate: Estimate | null): string {
  return !estimate || estimate.value === null ? "–" : estimateCells(estimate).join(" ").trim();
}

export function stepCell(timestep: number, units: Units["name"]): string {
  return units === "md" ? `${rounded(1000 * timestep)} fs` : rounded(timestep);
}
