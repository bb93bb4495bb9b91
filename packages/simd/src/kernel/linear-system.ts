import { range, type Real } from "./program.js";
import type { Value } from "./value.js";

/**
 * Solves a small linear system in each lane, by elimination with no exchange of rows. An entry that is left out is
 * zero, and costs nothing. The solution is sound where the least pivot is positive.
 */
export function solveLinear<R extends Real>(
  matrix: readonly (readonly (Value<R> | undefined)[])[],
  right: readonly Value<R>[],
): { solution: Value<R>[]; leastPivot: Value<R> } {
  const rows = matrix.map((row) => [...row]);
  const solution = [...right];
  const after = (k: number): number[] => range(right.length).slice(k + 1);
  const pivots = rows.map((row, k) => {
    const pivot = row[k] ?? right[k].like(0);
    for (const i of after(k)) {
      const factor = rows[i][k]?.mul(pivot.inverse());
      if (!factor) continue;
      solution[i] = solution[i].sub(factor.mul(solution[k]));
      for (const j of after(k)) if (row[j]) rows[i][j] = (rows[i][j] ?? factor.like(0)).sub(factor.mul(row[j]));
    }
    return pivot;
  });
  for (let k = right.length - 1; k >= 0; k--) {
    const rest = rows[k].reduce<Value<R>>((sum, a, j) => (a && j > k ? sum.sub(a.mul(solution[j])) : sum), solution[k]);
    solution[k] = rest.mul(pivots[k].inverse());
  }
  return { solution, leastPivot: pivots.reduce((a, b) => a.min(b)) };
}
