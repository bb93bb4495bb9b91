import { Leftovers, mirrorOf, perTeam, type Team } from "@rb/simd";
import type { Cluster } from "../clusters.js";
import type { Convergence, FieldKind, RangeSolver, Solver } from "../solvers/solver.js";
import { clusterKernels } from "./cluster-kernels.js";
import { batchByShape } from "./shape.js";

/** Gives a plain solver's share of the clusters, for arrays of the caller's or of a team's. */
export function solverFor(
  plain: RangeSolver,
  clusters: readonly Cluster[],
  inverseMass: Float64Array,
  convergence: Convergence,
): (array: Float64Array, second: Float64Array, third?: Float64Array) => Solver {
  const ofTeam = perTeam((team) => new TeamSolver(team, plain, clusters, inverseMass, convergence));
  return (array, second, third) => ofTeam(plain, array, second, third) ?? plain;
}

/** Kernels solve the small clusters of common shapes. The plain solver does the rest, and finds every failure. */
class TeamSolver implements Solver {
  private readonly kernels: readonly ReturnType<typeof clusterKernels>[];
  private readonly others: readonly number[];
  private readonly leftovers: Leftovers;

  constructor(
    private readonly team: Team,
    private readonly plain: RangeSolver,
    clusters: readonly Cluster[],
    inverseMass: Float64Array,
    convergence: Convergence,
  ) {
    const { batches, others } = batchByShape(clusters);
    this.others = others;
    this.leftovers = new Leftovers(team, clusters.length);
    const weights = mirrorOf(team, inverseMass);
    this.kernels = batches.map((batch) => clusterKernels(team, batch, weights, convergence, this.leftovers));
  }

  constrain(position: Float64Array, reference: Float64Array, momentum: Float64Array | undefined, dt: number): void {
    for (const { constrain, count } of this.kernels) {
      this.team.share(constrain, count, position, reference, momentum ?? position, momentum ? 1 / dt : 0);
    }
    this.solveRest((cluster) => this.plain.constrain(position, reference, momentum, dt, cluster, cluster + 1));
  }

  project(position: Float64Array, field: Float64Array, kind: FieldKind): void {
    const { team } = this;
    for (const { project, count } of this.kernels) {
      team.share(project, count, position, field, mirrorOf(team, kind.toVelocity), mirrorOf(team, kind.fromImpulse));
    }
    this.solveRest((cluster) => this.plain.project(position, field, kind, cluster, cluster + 1));
  }

  private solveRest(solve: (cluster: number) => void): void {
    this.leftovers.take(solve);
    this.others.forEach(solve);
  }
}
