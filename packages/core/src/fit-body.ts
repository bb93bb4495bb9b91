import {
  add,
  bestRotation,
  conjugate,
  cross,
  dot,
  multiplyQuaternions,
  norm,
  normalizeQuaternion,
  quaternionAt,
  rotate,
  scale,
  subtract,
  symmetricEigen,
  vectorAt,
  type Quat,
  type Vec3,
} from "@rb/math";
import { minimumImage } from "./box.js";
import { InputError, refusal } from "./errors.js";
import type { BodyType } from "./rigid-body.js";
import type { State } from "./state.js";
import type { System } from "./system.js";

/** About a fifth of a bond, in nm or in σ. What needs more was not meant to be this molecule. */
const LARGEST_SHIFT = { md: 0.02, reduced: 0.1 };

/** One body's part of a `State`. */
export interface BodyState {
  readonly position: Vec3;
  readonly orientation: Quat;
  readonly momentum: Vec3;
  readonly angularMomentum: Vec3;
}

/**
 * The body that lies closest to some points and moves most like them, in weighted least squares. With the sites' masses
 * as weights, that keeps the centre of mass, the momentum and the angular momentum.
 * @param given The orientation, if it is known.
 */
export function fitBody(
  body: BodyType,
  weights: readonly number[],
  points: readonly Vec3[],
  velocities: readonly Vec3[],
  dimensions?: 2 | 3,
  given?: Readonly<Quat>,
): BodyState {
  const { middle, arms, axes } = spreadOf(body, weights);
  const [centre, drift] = [mean(points, weights), mean(velocities, weights)];
  const spokes = points.map((point) => subtract(point, centre));
  const orientation = given ?? (body.sites.length > 1 ? bestTurn(dimensions, arms, spokes, weights) : body.frame);
  const back = conjugate(orientation);
  const turning = arms.map((arm, k) => cross(arm, rotate(back, subtract(velocities[k], drift))));
  const moment = mean(turning, weights);
  let spin: Vec3 = [0, 0, 0];
  for (const { axis, value } of axes) spin = add(spin, scale(axis, dot(axis, moment) / value));
  return {
    position: subtract(centre, rotate(orientation, middle)),
    orientation: [...orientation],
    momentum: scale(subtract(drift, rotate(orientation, cross(spin, middle))), body.pivoted ? 0 : body.mass),
    angularMomentum: spin.map((rate, k) => rate * body.inertia[k]) as Vec3,
  };
}

/**
 * The inverse of `placeSites` and `siteVelocities`: fits every body to its sites, in place. The arrays hold three
 * numbers for every site, and bodies are whole. A turn or a spin that moves no site stays as it is, and so does a fixed
 * body or a pivot. Constraints are not applied.
 * @throws If the positions are far from a molecule's shape, as when they are wrapped. The state is then of no use.
 */
export function fitSites(
  state: State,
  system: System,
  { positions, velocities }: { positions?: ArrayLike<number>; velocities?: ArrayLike<number> },
): void {
  for (const [key, { length = 3 * system.sites.count } = {}] of Object.entries({ positions, velocities })) {
    if (length === 3 * system.sites.count) continue;
    const reason = `The ${key} are ${length} numbers, and the system has ${system.sites.count} sites.`;
    throw refusal(reason, "Give x, y and z of every site in turn, in one flat array.");
  }
  const { type, firstBody, firstSite } = system.molecules;
  let worst = { site: 0, shift: 0 };
  system.bodies.molecule.forEach((m, i) => {
    const { bodies, sites, fixed } = system.moleculeTypes[type[m]];
    const body = bodies[i - firstBody[m]];
    // An atom is where its site is, and the general fit takes ten times as long to find that.
    if (body.sites.length === 1 && !body.pivoted && !body.inertia.some(Boolean) && !body.offsets[0].some(Boolean)) {
      const at = 3 * (firstSite[m] + body.sites[0]);
      for (let a = 0; positions && a < 3; a++) state.position[3 * i + a] = positions[at + a];
      for (let a = 0; velocities && a < 3; a++) state.momentum[3 * i + a] = velocities[at + a] * body.mass;
      return;
    }
    const masses = body.sites.map((s) => sites[s].mass);
    const weights = masses.some(Boolean) ? masses : masses.map(() => 1);
    const [points, motions] = [positions, velocities].map((all) =>
      body.sites.map((s): Vec3 => (all ? vectorAt(all, firstSite[m] + s) : [0, 0, 0])),
    );
    const { arms, axes } = spreadOf(body, weights);
    let known: Quat | undefined = quaternionAt(state.orientation, i);
    if (positions && !fixed && axes.length > 0) {
      known = axes.length === 3 || system.dimensions === 2 ? undefined : swing(known, arms, points, weights);
    }
    const fitted = fitBody(body, weights, points, motions, system.dimensions, known);
    if (positions) {
      if (!body.pivoted) state.position.set(fitted.position, 3 * i);
      state.orientation.set(fitted.orientation, 4 * i);
      body.offsets.forEach((offset, k) => {
        const shift = norm(subtract(add(vectorAt(state.position, i), rotate(fitted.orientation, offset)), points[k]));
        if (weights[k] > 0 && shift > worst.shift) worst = { site: firstSite[m] + body.sites[k], shift };
      });
    }
    if (!velocities) return;
    let unseen = body.inertia.map((moment, k) => moment && state.angularMomentum[3 * i + k] / moment) as Vec3;
    for (const { axis } of axes) unseen = subtract(unseen, scale(axis, dot(axis, unseen)));
    state.momentum.set(fitted.momentum, 3 * i);
    unseen.forEach(
      (rate, k) => (state.angularMomentum[3 * i + k] = fitted.angularMomentum[k] + rate * body.inertia[k]),
    );
  });
  refuseShift(worst.shift, `site ${worst.site}`, system);
  // A flexible molecule fits any positions, but one that is wrapped has a bond across the box.
  for (let m = 0; positions && m < type.length; m++) {
    for (const { kind, sites } of system.moleculeTypes[type[m]].bonded ?? []) {
      if (kind !== "bonds") continue;
      const [a, b] = sites.map((s) => firstSite[m] + s);
      const bond = subtract(vectorAt(positions, a), vectorAt(positions, b));
      refuseShift(norm(subtract(bond, minimumImage(state.box, bond))), `site ${b}`, system);
    }
  }
}

/** Refuses positions that must move so far to fit their molecule. */
export function refuseShift(shift: number, subject: string, { units }: System): void {
  if (shift <= LARGEST_SHIFT[units.name]) return;
  throw new InputError({
    reason: `The positions do not fit the molecules' shapes: ${subject} would have to move by ${shift.toPrecision(2)}.`,
    cure: "Move a molecule as a whole, and do not wrap its sites into the box.",
    path: ["state", "position"],
  });
}

/** Like `bestRotation`, but in two dimensions only about z: it must not turn a body over to fit its mirror image. */
export function bestTurn(
  dimensions: 2 | 3 | undefined,
  from: readonly Vec3[],
  to: readonly Vec3[],
  weights?: readonly number[],
): Quat {
  if (dimensions !== 2) return bestRotation(from, to, weights);
  const sum = (a: number, b: number): number =>
    from.reduce((total, point, k) => total + (weights?.[k] ?? 1) * point[a] * to[k][b], 0);
  const angle = Math.atan2(sum(0, 1) - sum(1, 0), sum(0, 0) + sum(1, 1));
  return [Math.cos(angle / 2), 0, 0, Math.sin(angle / 2)];
}

/** The least further turn that lays a straight body along some points. Undefined for a half turn, which has no least. */
function swing(
  now: Quat,
  arms: readonly Vec3[],
  points: readonly Vec3[],
  weights: readonly number[],
): Quat | undefined {
  const line = arms.reduce((a, b, k) => (weights[k] > 0 && norm(b) > norm(a) ? b : a), [0, 0, 0]);
  const from = rotate(now, line);
  const moments = points.map((point, k) => scale(subtract(point, points[0]), dot(arms[k], line)));
  const to = mean(moments, weights);
  const w = norm(from) * norm(to) + dot(from, to);
  return w > 1e-9 * norm(from) * norm(to)
    ? normalizeQuaternion(multiplyQuaternions([w, ...cross(from, to)], now))
    : undefined;
}

/** How a body's weights lie about their middle. */
interface Spread {
  readonly weights: readonly number[];
  readonly middle: Vec3;
  readonly arms: Vec3[];
  /** The principal axes that have a moment. Atoms on a line say nothing of the spin about it. */
  readonly axes: readonly { readonly axis: Vec3; readonly value: number }[];
}

/** That of the latest molecule, as the next mostly has the same atoms. */
const spreads = new WeakMap<BodyType, Spread>();

function spreadOf(body: BodyType, weights: readonly number[]): Spread {
  const known = spreads.get(body);
  if (known?.weights.every((weight, k) => weight === weights[k])) return known;
  const middle = mean(body.offsets, weights);
  const arms = body.offsets.map((offset) => subtract(offset, middle));
  if (arms.length === 1) return { weights, middle, arms, axes: [] };
  const row = (arm: Vec3, a: number): Vec3 =>
    arm.map((entry, b) => (a === b ? dot(arm, arm) : 0) - arm[a] * entry) as Vec3;
  const { values, vectors } = symmetricEigen(
    [0, 1, 2].map((a) =>
      mean(
        arms.map((arm) => row(arm, a)),
        weights,
      ),
    ),
  );
  const axes = values
    .map((value, k) => ({ axis: vectors[k] as Vec3, value }))
    .filter(({ value }) => value > 1e-9 * values[2]);
  const spread = { weights, middle, arms, axes };
  spreads.set(body, spread);
  return spread;
}

function mean(vectors: readonly Readonly<Vec3>[], weights: readonly number[]): Vec3 {
  const total = weights.reduce((sum, weight) => sum + weight);
  const sum: Vec3 = [0, 0, 0];
  for (let k = 0; k < vectors.length; k++) for (let a = 0; a < 3; a++) sum[a] += vectors[k][a] * (weights[k] / total);
  return sum;
}
