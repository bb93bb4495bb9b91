import { cross, dot, norm, subtract, type Vec3 } from "@rb/math";
import type { Constraint } from "./constraint.js";
import type { Warn } from "./errors.js";
import { modelError } from "./model-checks.js";
import { coordinatesIn, STRAIGHT_SINE } from "./model-sites.js";
import type { Model, Site } from "./model.js";

/** Heights over a plane, relative to the molecule's size. Rounded coordinates explain the first. */
const FLAT = 2e-3;
/** Distances hold a thinner molecule than this so weakly that their solvers fail at ordinary time steps. */
const THIN = 2e-2;

/**
 * Constraints, between sites, that make a molecule rigid: the edges of a wide triangle or tetrahedron, and each other
 * massive site as a fixed combination of its corners. Ciccotti, Ferrario & Ryckaert, Mol. Phys. 47, 1253 (1982).
 */
export function holdShape(model: Model, sites: readonly Site[], warn?: Warn): Constraint[] {
  const massive = [...sites.keys()].filter((s) => sites[s].mass > 0);
  if (massive.length === 1) return [];
  const refuse = (fault: string): never => {
    throw modelError(model, `${fault}, so constraints cannot hold its shape`, "Make it rigid.", ["treatment"]);
  };
  const between = (from: number, to: number): Vec3 => subtract(sites[to].position, sites[from].position);
  const farthest = (distance: (site: number) => number): number =>
    massive.reduce((best, site) => (distance(site) > distance(best) ? site : best));
  const a = farthest((s) => norm(between(massive[0], s)));
  const b = farthest((s) => norm(between(a, s)));
  const size = norm(between(a, b));
  if (size === 0) refuse("has all its mass at one point");
  if (massive.length === 2) return [{ points: [massive[0], massive[1]], length: size }];

  const c = farthest((s) => norm(cross(between(a, b), between(a, s))));
  const normal = cross(between(a, b), between(a, c));
  if (norm(normal) < STRAIGHT_SINE * size ** 2) refuse("is straight");
  const heightOf = (s: number): number => Math.abs(dot(normal, between(a, s))) / norm(normal);
  const d = farthest(heightOf);
  const isFlat = heightOf(d) < FLAT * size;
  if (!isFlat && heightOf(d) < THIN * size) refuse("is nearly flat, but not quite");
  if (isFlat && heightOf(d) > 1e-9 * size) {
    warn?.({
      reason: `The model "${model.name}" is held flat, which moves a site by ${heightOf(d).toPrecision(2)}.`,
      cure: "Put its sites exactly in one plane, or make it rigid.",
      path: ["treatment"],
    });
  }

  const corners = isFlat ? [a, b, c] : [a, b, c, d];
  const edges = corners.flatMap((i) =>
    corners.filter((j) => i < j).map((j): Constraint => ({ points: [i, j], length: norm(between(i, j)) })),
  );
  const basis = [between(a, b), between(a, c), isFlat ? normal : between(a, d)];
  const combinations = massive
    .filter((s) => !corners.includes(s))
    .flatMap((s) => {
      const weights = coordinatesIn(basis, between(a, s)).slice(0, corners.length - 1);
      return alongEachAxis([s, ...corners], [-1, weights.reduce((rest, weight) => rest - weight, 1), ...weights], 0);
    });
  return [...edges, ...combinations];
}

/** Σ weight · position = value, in x, in y and in z. */
export function alongEachAxis(points: readonly number[], weights: readonly number[], value: number): Constraint[] {
  return [0, 1, 2].map((axis) => ({
    points,
    coefficients: weights.map((w): Vec3 => [axis === 0 ? w : 0, axis === 1 ? w : 0, axis === 2 ? w : 0]),
    value,
  }));
}
