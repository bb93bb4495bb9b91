import { eachGroup, range, solveLinear, sumOf, type Code, type Items, type Leftovers } from "@rb/simd";
import type { Mask, Pointer, Team, Triple, Value } from "@rb/simd";
import type { Convergence } from "../solvers/solver.js";
import type { Batch, Shape } from "./shape.js";

type Double = Value<"f64">;
type Vector = Triple<"f64">;

/** A step of molecular dynamics needs three. A cluster that needs more is left to its plain solver. */
const MOST_NEWTON_STEPS = 8;
const GRAIN = 64;

/** A cluster of one shape in each lane, as a kernel sees it. */
class Bonds {
  readonly inverseMass: readonly Double[];

  constructor(
    private readonly shape: Shape,
    readonly points: readonly Items[],
    inverseMass: Pointer<"f64">,
  ) {
    this.inverseMass = points.map((point) => point.number(inverseMass));
  }

  read(field: Pointer<"f64">): Vector[] {
    return this.points.map((point) => point.triple(field));
  }

  /** For each bond, the difference between its ends. */
  across(byPoint: readonly Vector[]): Vector[] {
    return this.shape.map(([i, j]) => byPoint[i].sub(byPoint[j]));
  }

  /** For each point, the sum of its bonds' directions times their multipliers. */
  impulses(directions: readonly Vector[], multipliers: readonly Double[]): Vector[] {
    const sums: Vector[] = [];
    this.shape.forEach(([i, j], k) => {
      const impulse = directions[k].scale(multipliers[k]);
      sums[i] = i in sums ? sums[i].add(impulse) : impulse;
      sums[j] = j in sums ? sums[j].sub(impulse) : impulse.map((part) => part.neg());
    });
    return sums;
  }

  /** Solves (gradient M⁻¹ direction) λ = residual. Only bonds that share a point have an entry. */
  solve(gradients: readonly Vector[], directions: readonly Vector[], residuals: readonly Double[]) {
    const matrix = this.shape.map((row, k) =>
      this.shape.map((column, l) => {
        const weights = row
          .filter((point) => column.includes(point))
          .map((point) =>
            row.indexOf(point) === column.indexOf(point) ? this.inverseMass[point] : this.inverseMass[point].neg(),
          );
        // So ordered, the entries of a symmetric matrix are worked out once.
        const [a, b] = k < l ? [gradients[k], directions[l]] : [directions[l], gradients[k]];
        return weights.length > 0 ? a.dot(b).mul(sumOf(weights)) : undefined;
      }),
    );
    return solveLinear(matrix, residuals);
  }
}

/**
 * Newton's method on all multipliers of a cluster, and a direct solve for velocities, unrolled for one shape:
 * Eqs. (29) and (36) of Zhang et al., J. Phys. Chem. A 123, 6056 (2019).
 */
export function clusterKernels(
  team: Team,
  batch: Batch,
  inverseMass: Float64Array,
  { tolerance, maxIterations }: Convergence,
  leftovers: Leftovers,
) {
  const { shape } = batch;
  const count = batch.clusters.length;
  const size = batch.points.length / count;
  const [clusters, points] = [batch.clusters, batch.points].map((list) => team.store(Int32Array, list));
  const squaredLengths = team.store(Float64Array, batch.squaredLengths);
  const eachCluster = (code: Code, solve: (bonds: Bonds, items: Items) => [isSolved: Mask, write: () => void]): void =>
    eachGroup(code, code.lanes("f64"), (items) => {
      const own = range(size).map((k) => items.lookUp(code.array(points).at(k), size));
      const [isSolved, write] = solve(new Bonds(shape, own, code.array(inverseMass)), items);
      code.if(isSolved.all(), write, () => leftovers.leave(code, items.lookUp(code.array(clusters))));
    });

  /** With a `rate` of 0 the momenta are left alone. */
  const constrain = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]", "f64"], grain: GRAIN },
    (code, position, reference, momentum, rate) =>
      eachCluster(code, (bonds, items) => {
        const { inverseMass: weights } = bonds;
        const squares = items.read(code.array(squaredLengths), shape.length);
        const directions = bonds.across(bonds.read(reference));
        const drifted = bonds.across(bonds.read(position));
        const multipliers = shape.map(() => code.variable(code.zero("f64", items.indices.length)));
        const impulses = (): Vector[] =>
          bonds.impulses(
            directions,
            multipliers.map((each) => each.get()),
          );
        const leastPivot = code.variable(squares[0]);
        const stepsLeft = code.variable(code.constant("i32", Math.min(maxIterations, MOST_NEWTON_STEPS)));
        code.doWhile((leave) => {
          const shifts = bonds.across(impulses().map((impulse, i) => impulse.scale(weights[i])));
          const now = drifted.map((bond, k) => bond.add(shifts[k]));
          const residuals = now.map((bond, k) => squares[k].sub(bond.dot(bond)).mul(0.5));
          const isMet = residuals.map((each, k) => each.abs().le(squares[k].mul(tolerance))).reduce((a, b) => a.and(b));
          leave(isMet.all());
          const step = bonds.solve(now, directions, residuals);
          // A lane that is done waits, so that no cluster's result depends on its neighbours.
          step.solution.forEach((change, k) => multipliers[k].accumulate(change.where(isMet.not())));
          leastPivot.set(leastPivot.get().min(step.leastPivot));
          stepsLeft.accumulate(-1);
          return stepsLeft.get().ge(0);
        });
        const found = impulses();
        const write = (): void => {
          bonds.points.forEach((point, i) =>
            point.write(position, point.triple(position).add(found[i].scale(weights[i]))),
          );
          code.if(rate.ne(0), () =>
            bonds.points.forEach((point, i) =>
              point.write(momentum, point.triple(momentum).add(found[i].scale(rate.where(weights[i].gt(0))))),
            ),
          );
        };
        return [leastPivot.get().gt(0).and(stepsLeft.get().ge(0)), write];
      }),
  );

  const project = team.kernel(
    { parameters: ["f64[]", "f64[]", "f64[]", "f64[]"], grain: GRAIN },
    (code, position, field, toVelocity, fromImpulse) =>
      eachCluster(code, (bonds) => {
        const directions = bonds.across(bonds.read(position));
        const before = bonds.read(field);
        const velocities = bonds.across(before.map((each, i) => each.scale(bonds.points[i].number(toVelocity))));
        const rates = directions.map((direction, k) => direction.dot(velocities[k]));
        const { solution, leastPivot } = bonds.solve(directions, directions, rates);
        const write = (): void =>
          bonds.impulses(directions, solution).forEach((impulse, i) => {
            const point = bonds.points[i];
            point.write(field, before[i].sub(impulse.scale(point.number(fromImpulse))));
          });
        return [leastPivot.gt(0).and(sumOf(solution).abs().lt(Infinity)), write];
      }),
  );
  return { count, constrain, project };
}
