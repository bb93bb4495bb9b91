import type { Cluster } from "../clusters.js";
import { Jacobian } from "../jacobian.js";
import type { Convergence, FieldKind, RangeSolver } from "./solver.js";

/**
 * Corrects one constraint at a time until all hold: Eqs. (30) and (37) of Zhang et al. (2019).
 * SHAKE: Ryckaert, Ciccotti & Berendsen, J. Comput. Phys. 23, 327 (1977).
 * RATTLE: Andersen, J. Comput. Phys. 52, 24 (1983).
 */
export class ShakeSolver implements RangeSolver {
  private readonly jacobian: Jacobian;
  private readonly response: Float64Array;

  constructor(
    clusters: readonly Cluster[],
    inverseMass: Float64Array,
    private readonly convergence: Convergence,
  ) {
    this.jacobian = new Jacobian(clusters, inverseMass);
    this.response = new Float64Array(this.jacobian.length.length);
  }

  constrain(
    position: Float64Array,
    reference: Float64Array,
    momentum: Float64Array | undefined,
    dt: number,
    first = 0,
    end = this.jacobian.clusters.length,
  ): void {
    const { jacobian, response } = this;
    const { firstRow, residual, error, multiplier, shift, inverseMass } = jacobian;
    const { tolerance, maxIterations } = this.convergence;
    for (let cluster = first; cluster < end; cluster++) {
      jacobian.aim(cluster, reference);
      for (let sweep = 0, done = false; !done; sweep++) {
        if (sweep > maxIterations) throw jacobian.fail("unconverged", cluster);
        done = true;
        for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) {
          jacobian.evaluate(row, position);
          if (error[row] <= tolerance) continue;
          done = false;
          jacobian.response(row, response);
          multiplier[row] = residual[row] / response[row];
          if (!(response[row] > 0 && Number.isFinite(multiplier[row]))) throw jacobian.fail("unsolved", cluster);
          jacobian.applyImpulse(row, shift, inverseMass);
        }
      }
      jacobian.commit(cluster, position, momentum, dt);
    }
  }

  project(
    position: Float64Array,
    field: Float64Array,
    { toVelocity, fromImpulse }: FieldKind,
    first = 0,
    end = this.jacobian.clusters.length,
  ): void {
    const { jacobian, response } = this;
    const { firstRow, residual, multiplier } = jacobian;
    const { tolerance, maxIterations } = this.convergence;
    for (let cluster = first; cluster < end; cluster++) {
      jacobian.aim(cluster, position);
      for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) jacobian.response(row, response);
      const { points } = jacobian.clusters[cluster];
      let speed = 0;
      for (let n = 0; n < points.length; n++) {
        for (let at = 3 * points[n]; at < 3 * points[n] + 3; at++)
          speed = Math.max(speed, toVelocity[points[n]] * Math.abs(field[at]));
      }
      for (let sweep = 1; ; sweep++) {
        let worst = 0;
        for (let row = firstRow[cluster]; row < firstRow[cluster + 1]; row++) {
          jacobian.measure(row, field, toVelocity);
          worst = Math.max(worst, Math.abs(residual[row]));
          multiplier[row] = residual[row] / response[row];
          if (!Number.isFinite(multiplier[row])) throw jacobian.fail("unsolved", cluster, NaN);
          jacobian.applyImpulse(row, field, fromImpulse);
        }
        if (worst <= tolerance * speed) break;
        if (sweep > maxIterations) throw jacobian.fail("unconverged", cluster, worst / speed);
      }
    }
  }
}
