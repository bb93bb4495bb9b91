import { add, cross, dot, norm, Random, scale, subtract, vectorAt } from "@rb/math";
import { Constraints } from "@rb/constraints";

export const between = (x, i, j) => subtract(vectorAt(x, i), vectorAt(x, j));
export const allPairs = (n) => Array.from({ length: n }, (_, j) => Array.from({ length: j }, (_, i) => [i, j])).flat();

/** Holds the given pairs at the distances that they have. */
export function molecule(masses, points, pairs) {
  const position = Float64Array.from(points.flat());
  const list = pairs.map(([i, j]) => ({ points: [i, j], length: norm(between(position, i, j)) }));
  const inverseMass = masses.map((mass) => 1 / mass);
  const create = (options?) => new Constraints(list, inverseMass, position, options);
  return { masses, inverseMass, position, list, create };
}

export function noise(length, size, seed = 1) {
  const random = new Random(seed, "test");
  return Float64Array.from({ length }, () => size * random.normal());
}

export const shaken = (x, size, seed?) => noise(x.length, size, seed).map((value, i) => value + x[i]);

// prettier-ignore
export const shapes = {
  dumbbell: molecule([5, 1], [[0, 0, 0], [0.6, 0.8, 0]], [[0, 1]]),
  water: molecule([1, 16, 1], [[0.8, 0.36, 0.48], [0, 0, 0], [-0.8, 0.36, 0.48]], allPairs(3)),
  branched: molecule([5, 5, 5, 1], [[0, 0, 0], [1, 0, 0], [0.5, 0.9, 0], [1.5, -0.4, 0.5]], [[0, 1], [0, 2], [1, 2], [1, 3]]),
  methane: molecule([12, 1, 1, 1, 1], [[0, 0, 0], [0.6, 0.6, 0.6], [0.6, -0.6, -0.6], [-0.6, 0.6, -0.6], [-0.6, -0.6, 0.6]], allPairs(5)),
  ring: molecule(Array(6).fill(12), hexagon(1.4), [0, 1, 2, 3, 4, 5].map((i) => [i, (i + 1) % 6])),
  benzene: molecule([...Array(6).fill(12), ...Array(6).fill(1)], [...hexagon(1.4), ...hexagon(2.5)], allPairs(12)),
};

/** In a tilted plane. */
export function hexagon(radius) {
  return [0, 1, 2, 3, 4, 5].map((i) => {
    const [c, s] = [Math.cos((i * Math.PI) / 3), Math.sin((i * Math.PI) / 3)];
    return [radius * c, 0.6 * radius * s, 0.8 * radius * s];
  });
}

export function drift({ inverseMass }, x, p, dt) {
  for (let i = 0; i < x.length; i++) x[i] += dt * inverseMass[Math.floor(i / 3)] * p[i];
}

/** An anharmonic central well, which keeps the angular momentum about the origin. */
export function well(x, force = new Float64Array(x.length)) {
  for (let i = 0; i < x.length; i += 3) {
    const stiffness = 1 + 0.1 * (x[i] * x[i] + x[i + 1] * x[i + 1] + x[i + 2] * x[i + 2]);
    for (let k = i; k < i + 3; k++) force[k] = -stiffness * x[k];
  }
  return force;
}

export function rattle(constraints, x, p, dt, steps, forceAt = well) {
  const kick = () => forceAt(x).forEach((f, i) => (p[i] += (dt / 2) * f));
  for (let step = 0; step < steps; step++) {
    const reference = x.slice();
    kick();
    drift(constraints, x, p, dt);
    constraints.constrainPositions(x, reference, p, dt);
    kick();
    constraints.projectMomenta(x, p);
  }
}

export function start(shape, constraints, seed?) {
  const x = shape.position.slice();
  const p = noise(x.length, 1, seed).map((value, i) => value * Math.sqrt(shape.masses[Math.floor(i / 3)]));
  constraints.projectMomenta(x, p);
  return { x, p };
}

const sumOver = (x, term) => Array.from({ length: x.length / 3 }, (_, i) => term(i)).reduce(add);
export const total = (p) => sumOver(p, (i) => vectorAt(p, i));
export const angularMomentum = (x, p) => sumOver(x, (i) => cross(vectorAt(x, i), vectorAt(p, i)));

/** The largest error of a length and of its rate, worked out without the package. */
export function violations({ list, inverseMass }, x, p = new Float64Array(x.length)) {
  const velocity = (i) => scale(vectorAt(p, i), inverseMass[i]);
  const largest = (error) => Math.max(...list.map((bond) => Math.abs(error(...bond.points, bond.length))));
  return {
    length: largest((i, j, length) => norm(between(x, i, j)) / length - 1),
    rate: largest((i, j, length) => dot(between(x, i, j), subtract(velocity(i), velocity(j))) / length),
  };
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}
