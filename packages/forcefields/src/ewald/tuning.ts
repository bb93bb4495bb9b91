import { InputError, type Box } from "@rb/core";
import { norm } from "@rb/math";
import { range } from "@rb/simd";
import { meshError, realSpaceError, truncationError } from "./errors.js";
import { radicesOf } from "./fourier.js";
import type { Liquid } from "./liquid.js";
import type { Counts } from "./mesh-layout.js";
import type { MeshSettings } from "./mesh-sum.js";
import { roundUp } from "./tables.js";
import { BOUNDARY_SLACK, type WaveSettings } from "./wave-sum.js";

export const ORDERS = { min: 4, max: 12 } as const;
/** Within these, a mesh fits the 4 GiB of a WebAssembly memory in double precision. */
export const MAX_GRID = 4096;
const MAX_MESH_POINTS = 2 ** 26;
export const MAX_INDEX = 1000;
const MAX_WAVES = 2 ** 23;
/** Charges times indices: 16 bytes each in double precision. */
const MAX_PHASES = 2 ** 26;

/** The real-space error's share of the tolerance in a sum over waves. */
export const WAVE_REAL_SHARE = 0.5;

/** What the choices rest on, besides the estimates of errors. */
export interface Rules {
  /** That share in PME. It falls much faster with α than the mesh's error grows, so the cheapest split gives it less. */
  readonly realShare: number;
  /** Nanoseconds for each vector of a charge's stencil. */
  readonly stencilCost: number;
}

/** By the set of defaults. Replicas and the runs of a sweep must all choose alike, whenever they begin. */
export const RULES: Readonly<Record<"first" | "present", Rules>> = {
  first: { realShare: 0.5, stencilCost: 1.3 },
  present: { realShare: 0.35, stencilCost: 1.9 },
};
/** A dipole's stencil costs this many times a charge's. Its torque is more easily spoilt than its force. */
const DIPOLE = { cost: 2.3, error: 1.25 };
const COARSER = 0.6;

export interface Goal {
  readonly liquid: Liquid;
  readonly box: Box;
  readonly cutoff: number;
  readonly tolerance: number;
  readonly charges: number;
  readonly hasDipoles: boolean;
  readonly lanes: number;
  readonly rules: Rules;
}

/** Settings, and the error that they are expected to give. */
export type Tuned<Settings> = Settings & { readonly error: number };

export function tuneMesh(goal: Goal, given: Partial<MeshSettings>): Tuned<MeshSettings> {
  if (given.grid) checkGrid(given.grid, given.order ?? ORDERS.min);
  const first = given.alpha ?? splittingFor(goal, goal.rules.realShare);
  const allowed = reciprocalBudget(goal, first);
  const candidates: (Tuned<MeshSettings> & { readonly meets: boolean })[] = [];
  for (let order = given.order ?? ORDERS.min; order <= (given.order ?? ORDERS.max); order++) {
    const errorOf = (alpha: number, grid: Counts): number => gridError(goal, { alpha, grid, order });
    const cheapest = Math.min(...candidates.filter(({ meets }) => meets).map((other) => meshCost(goal, other)));
    if (meshCost(goal, { grid: [order, order, order], order }) >= cheapest) break;
    const grid = given.grid ?? firstThat(gridsFor(goal.box, order), (tried) => errorOf(first, tried) <= allowed);
    if (!grid || Math.min(...grid) < order) continue;
    const enough = errorOf(first, grid) <= allowed;
    const alpha = given.alpha ?? (enough ? first : bestSplitting(goal, first, (tried) => errorOf(tried, grid)));
    const error = Math.hypot(realSpaceError(goal.liquid, alpha, goal.cutoff), errorOf(alpha, grid));
    candidates.push({ alpha, grid, order, error, meets: enough || error <= goal.tolerance });
  }
  candidates.sort((a, b) => (a.meets && b.meets ? meshCost(goal, a) - meshCost(goal, b) : a.error - b.error));
  const best = candidates.find(({ meets }) => meets) ?? candidates.at(0);
  if (best) return { alpha: best.alpha, grid: best.grid, order: best.order, error: best.error };
  throw new InputError({
    reason: `A tolerance of ${goal.tolerance} would need a mesh of more than ${MAX_MESH_POINTS} points in this box, or ${MAX_GRID} along an axis.`,
    cure: "Leave cutoff, alpha and order out to have them chosen, or use a longer cutoff, a looser tolerance or a smaller box.",
    path: ["tolerance"],
  });
}

export function gridError({ liquid, box, hasDipoles }: Goal, { alpha, grid, order }: MeshSettings): number {
  return (hasDipoles ? DIPOLE.error : 1) * meshError(liquid, alpha, box, grid, order);
}

export function tuneWaves(goal: Goal, given: Partial<WaveSettings>): Tuned<WaveSettings> {
  const { liquid } = goal;
  const { spacings, margin } = latticeOf(goal.box);
  const first = given.alpha ?? splittingFor(goal, WAVE_REAL_SHARE);
  const allowed = reciprocalBudget(goal, first);
  const needed = (): number =>
    solve((k) => truncationError(liquid, first, k - margin) <= allowed, margin, margin + 20 * first);
  const kCutoff = given.kCutoff ?? (given.kMax ? undefined : needed());
  const kMax =
    given.kMax ?? perAxis((axis) => Math.max(1, Math.floor(((kCutoff ?? 0) * BOUNDARY_SLACK) / spacings[axis])));
  checkWaves(kMax, goal.charges, given.kMax ? "kMax" : given.kCutoff ? "kCutoff" : "tolerance");
  const errorAt = (alpha: number): number => waveError(goal, { alpha, kMax, kCutoff });
  const enough = errorAt(first) <= allowed;
  const alpha = given.alpha ?? (enough ? first : bestSplitting(goal, first, errorAt));
  const error = Math.hypot(realSpaceError(liquid, alpha, goal.cutoff), errorAt(alpha));
  return { alpha, kMax, ...(kCutoff === undefined ? {} : { kCutoff }), error };
}

export function waveError({ liquid, box }: Goal, { alpha, kMax, kCutoff = Infinity }: WaveSettings): number {
  const { spacings, margin } = latticeOf(box);
  const reach = Math.min(kCutoff, ...spacings.map((spacing, axis) => (kMax[axis] + 1) * spacing));
  return truncationError(liquid, alpha, Math.max(reach - margin, 0));
}

/** The sum is over a lattice, which near a coarse cut-off can hold more of the error than the integral does. */
function latticeOf(box: Box): { spacings: Counts; margin: number } {
  const spacings = perAxis((axis) => (2 * Math.PI) / norm(box.vectors[axis]));
  return { spacings, margin: Math.min(...spacings) / 4 };
}

/** The coarsest mesh that meets the goal with the same α and order, if it has under a quarter of the points. */
export function coarserMesh(goal: Goal, { alpha, grid, order }: MeshSettings): Tuned<MeshSettings> | undefined {
  const points = ([x, y, z]: Counts): number => x * y * z;
  const coarse = perAxis((axis) => Math.max(order, Math.floor(COARSER * grid[axis])));
  if (4 * points(coarse) > points(grid)) return undefined;
  if (gridError(goal, { alpha, grid: coarse, order }) > reciprocalBudget(goal, alpha)) return undefined;
  const tuned = tuneMesh(goal, { alpha, order });
  return points(tuned.grid) < points(grid) ? tuned : undefined;
}

function splittingFor({ liquid, cutoff, tolerance }: Goal, share: number): number {
  return solve((alpha) => realSpaceError(liquid, alpha, cutoff) <= share * tolerance, 1 / cutoff, 8 / cutoff);
}

/** What the real-space error leaves of the tolerance. If a hand-set α leaves little, there is no use in straining. */
export function reciprocalBudget({ liquid, cutoff, tolerance }: Goal, alpha: number): number {
  return Math.sqrt(Math.max(tolerance ** 2 - realSpaceError(liquid, alpha, cutoff) ** 2, tolerance ** 2 / 4));
}

/** The α with the least total error, going down from one at which the reciprocal error is too large. */
function bestSplitting({ liquid, cutoff }: Goal, from: number, reciprocalError: (alpha: number) => number): number {
  const total = (alpha: number): number => Math.hypot(realSpaceError(liquid, alpha, cutoff), reciprocalError(alpha));
  return solve((alpha) => total(1.01 * alpha) >= total(alpha), 1 / cutoff, from);
}

/** The least number of four digits, between two others, from which on a condition holds. */
function solve(holds: (value: number) => boolean, low: number, high: number): number {
  while (high - low > 2e-4 * high) {
    const middle = (low + high) / 2;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return Number((high * 1.0005).toPrecision(4));
}

/** The first item from which on a condition holds. */
function firstThat<Item>(items: readonly Item[], holds: (item: Item) => boolean): Item | undefined {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle])) high = middle;
    else low = middle + 1;
  }
  return items.at(low);
}

function perAxis(make: (axis: number) => number): Counts {
  return [make(0), make(1), make(2)];
}

function supportedSizeFrom(least: number): number {
  let size = Math.ceil(least);
  while (!radicesOf(size)) size++;
  return size;
}

/** The allowed grids with about the same spacing along each axis, from coarse to fine. */
function gridsFor(box: Box, order: number): Counts[] {
  const edges = box.vectors.map(norm);
  const longest = Math.max(...edges);
  const grids: Counts[] = [];
  for (let size = supportedSizeFrom(order); size <= MAX_GRID; size = supportedSizeFrom(size + 1)) {
    // An edge that is shorter only by a hair gets as many points, and one that is longer by a hair no more.
    const grid = perAxis((axis) => supportedSizeFrom(Math.max(order, (size * edges[axis]) / longest - 0.1)));
    if (grid[0] * grid[1] * grid[2] > MAX_MESH_POINTS) break;
    grids.push(grid);
  }
  return grids;
}

/** In nanoseconds on one machine, though only ratios matter: the stencils' vectors, and the transforms' passes. */
export function meshCost(
  { charges, hasDipoles, lanes, rules }: Goal,
  { grid, order }: Pick<MeshSettings, "grid" | "order">,
): number {
  const paddedZ = roundUp(grid[2], 2 * lanes);
  const row = Math.max(paddedZ, roundUp(grid[2], lanes) + roundUp(order, lanes));
  const length = (grid[0] + order - 1) * (grid[1] + order - 1) * row;
  const stencilVectors = order * order * Math.ceil(order / lanes);
  const meshVectors = (grid[0] * grid[1] * paddedZ) / lanes;
  const stencils = charges * stencilVectors * rules.stencilCost * (hasDipoles ? DIPOLE.cost : 1);
  return stencils + meshVectors * 0.7 * Math.log2(meshVectors * lanes) + (0.7 * length) / lanes;
}

/** In the same units. Half of the waves within the ellipsoid of `kMax` are summed, for each vector of charges. */
export function waveCost({ charges, lanes }: Goal, { kMax }: WaveSettings): number {
  const waves = kMax.reduce((product, largest) => product * (largest + 0.5), (2 * Math.PI) / 3);
  return waves * (20 + 3.5 * Math.ceil(charges / lanes));
}

function checkGrid(grid: Counts, order: number): void {
  const fail = (reason: string, cure: string): never => {
    throw new InputError({ reason, cure, path: ["grid"] });
  };
  for (const size of grid) {
    if (size < order) {
      fail(
        `A grid of ${size} is too small for splines of order ${order}.`,
        `Use at least ${supportedSizeFrom(order)}.`,
      );
    }
    if (!radicesOf(size)) {
      const below =
        range(size)
          .map((less) => size - less)
          .find(radicesOf) ?? size;
      fail(`A grid of ${size} has a prime factor above 7.`, `Use ${below} or ${supportedSizeFrom(size)}.`);
    }
  }
  if (grid[0] * grid[1] * grid[2] > MAX_MESH_POINTS) {
    fail(
      `A grid of ${grid.join(" × ")} has more than ${MAX_MESH_POINTS} points.`,
      "Use a coarser grid and a higher order.",
    );
  }
}

function checkWaves(kMax: Counts, charges: number, option: string): void {
  const [x, y, z] = kMax.map((largest) => 2 * largest + 1);
  if (Math.max(...kMax) <= MAX_INDEX && x * y * z <= MAX_WAVES && charges * (x + y + z) <= MAX_PHASES) return;
  throw new InputError({
    reason: `An Ewald sum over ${charges} charges with indices up to ${kMax.join(", ")} is too large: the limits are ${MAX_INDEX} for an index, ${MAX_WAVES} waves, and ${MAX_PHASES} charges times indices.`,
    cure: "Use `method: pme`, or fewer waves and a longer cutoff. Where all of them are left out, they are balanced.",
    path: [option],
  });
}
