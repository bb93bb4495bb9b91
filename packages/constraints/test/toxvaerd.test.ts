import { maxDifference } from "#testing";
import { ConstraintError, ToxvaerdLeapfrog } from "@rb/constraints";
import { add, dot, scale, subtract, vectorAt } from "@rb/math";
import { expect, test } from "vitest";
import { between, drift, noise, rattle, shaken, shapes, start, violations, well } from "./molecules.js";

const QUADRATIC = ["0", "1", "1a", "2"];
const withFriction = (methods) =>
  methods.flatMap((method) => [
    [method, 0],
    [method, 0.7],
  ]);
const h = 0.02;

function roughState({ position: { length }, position }) {
  return { x: shaken(position, 0.003), p: noise(length, 0.3, 2), f: noise(length, 3, 3) };
}

test.each(withFriction([...QUADRATIC, "linear"]))(
  "method %s at friction %f has the paper's multiplier",
  (method, xi) => {
    const { x, p, f } = roughState(shapes.dumbbell);
    const relative = (field) => subtract(scale(vectorAt(field, 0), 1 / 5), vectorAt(field, 1));
    const [r, v, a, mu] = [between(x, 0, 1), relative(p), relative(f), 5 / 6];
    const [xi1, xi2, xi3, rr] = [1 + (xi * h) / 2, 1 - (xi * h) / 2, 1 + (xi * h) ** 2 / 4, dot(r, r)];
    // Eqs. (32) to (35), (44), (47) and (49).
    const primed = subtract(scale(a, 1 - (xi * h) / (2 * xi1)), scale(v, xi / xi1));
    const alpha = (h * h) / (2 * mu * xi1 ** 2);
    const beta = 1 - (xi * h) / (2 * xi1) + (h * dot(r, add(scale(v, xi2), scale(a, h)))) / (xi1 ** 2 * rr);
    const gamma0 =
      (mu / rr) * (dot(r, primed) + (xi3 * dot(v, v) + (h * h * dot(a, a)) / 2 + xi2 * h * dot(a, v)) / xi1 ** 2);
    const lag = (mu / rr) * (dot(v, r) / h - dot(v, v) / 2);
    const gamma = gamma0 + { 0: 0, 1: lag, 2: 2 * lag, "1a": lag + (mu * (rr - 1)) / (2 * h * h * rr) }[method];
    const lambda =
      method === "linear"
        ? (-mu * (dot(r, subtract(a, scale(v, xi))) + dot(v, v))) / rr // Eq. (26)
        : (-2 * gamma) / (beta + Math.sqrt(beta ** 2 - 4 * alpha * gamma));
    const expected = p.map((value, i) => (xi2 * value + h * f[i] + (i < 3 ? h : -h) * lambda * r[i % 3]) / xi1);
    new ToxvaerdLeapfrog(shapes.dumbbell.create(), method).step(x, p, f, h, xi);
    // Round-off in r² − d², divided by the step.
    expect(maxDifference(p, expected)).toBeLessThan(1e-15 / h);
  },
);

test.each(withFriction(QUADRATIC))("method %s at friction %f obeys its recursion on coupled bonds", (method, xi) => {
  const shape = shapes.branched;
  const { x, p, f } = roughState(shape);
  const squares = (at) => shape.list.map(({ points }) => dot(between(at, ...points), between(at, ...points)));
  const earlier = x.slice();
  drift(shape, earlier, p, -h);
  const [before, now] = [squares(earlier), squares(x)];
  new ToxvaerdLeapfrog(shape.create(), method).step(x, p, f, h, xi);
  const expected = shape.list.map(
    ({ length }, k) => ({ 0: 2 * now[k] - before[k], 1: now[k], 2: before[k], "1a": length ** 2 })[method],
  );
  // Twice the tolerance, as these are squares.
  expect(maxDifference(squares(x), expected)).toBeLessThan(2e-14);
});

test.each(QUADRATIC.flatMap((method) => ["branched", "methane", "benzene"].map((name) => [method, name])))(
  "from a perfect start, method %s follows RATTLE on %s",
  (method, name) => {
    const constraints = shapes[name].create();
    const leapfrog = new ToxvaerdLeapfrog(constraints, method);
    const { x, p } = start(shapes[name], constraints);
    const [y, q] = [x.slice(), p.slice()];
    rattle(constraints, y, q, h, 30);
    leapfrog.stagger(x, p, well(x), h);
    for (let step = 0; step < 30; step++) leapfrog.step(x, p, well(x), h);
    leapfrog.synchronize(x, p, well(x), h);
    // Method 0 gathers the tolerance of 1e-14 as the square of the steps, and momenta are about 10.
    expect(maxDifference([x, p], [y, q])).toBeLessThan(1e-10);
  },
);

test.each(QUADRATIC)("method %s is reversible under friction", (method) => {
  const constraints = shapes.branched.create();
  const leapfrog = new ToxvaerdLeapfrog(constraints, method);
  const { x, p } = start(shapes.branched, constraints);
  const initial = [x.slice(), p.slice()];
  for (const dt of [h, -h]) {
    leapfrog.stagger(x, p, well(x), dt, 0.7);
    for (let step = 0; step < 30; step++) leapfrog.step(x, p, well(x), dt, 0.7);
    leapfrog.synchronize(x, p, well(x), dt, 0.7);
  }
  expect(maxDifference([x, p], initial)).toBeLessThan(1e-10);
});

test("the linear equation lets coupled bonds drift, at first order", () => {
  const errors = [200, 400].map((steps) => {
    const constraints = shapes.branched.create();
    const leapfrog = new ToxvaerdLeapfrog(constraints, "linear");
    const { x, p } = start(shapes.branched, constraints);
    leapfrog.stagger(x, p, well(x), 1 / steps);
    for (let step = 0; step < steps; step++) leapfrog.step(x, p, well(x), 1 / steps);
    return violations(shapes.branched, x).length;
  });
  expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(1, 1);
});

test("NaN and impossible steps are reported", () => {
  const { position, create } = shapes.branched;
  const step = (force, friction?) => () =>
    new ToxvaerdLeapfrog(create()).step(position.slice(), new Float64Array(12), noise(12, force), h, friction);
  expect(step(NaN)).toThrow(ConstraintError);
  expect(step(1e6)).toThrow(ConstraintError);
  expect(step(1, NaN)).toThrow(/friction/);
});

test.each([
  ["dumbbell", 1e6, 0],
  ["dumbbell", 1e6, 1],
  ["branched", 1e5, 1],
])("method 1a holds %s for %i steps, with thermostat coupling %f", { timeout: 60_000 }, (name, steps, coupling) => {
  const shape = shapes[name];
  const constraints = shape.create();
  const leapfrog = new ToxvaerdLeapfrog(constraints, "1a");
  const { x, p } = start(shape, constraints);
  const [dt, kT, force] = [0.0025, 1, well(x)];
  const freedom = x.length - constraints.independentCount;
  let [friction, sum, squares, samples, temperature] = [0, 0, 0, 0, 0];
  leapfrog.stagger(x, p, force, dt);
  for (let step = 1; step <= steps; step++) {
    leapfrog.step(x, p, well(x, force), dt, friction);
    let twiceKinetic = 0;
    for (let i = 0; i < p.length; i++) twiceKinetic += p[i] * p[i] * shape.inverseMass[Math.floor(i / 3)];
    friction += dt * coupling * (twiceKinetic / freedom - kT);
    temperature += twiceKinetic / freedom / steps;
    if (step % 100 > 0) continue;
    for (const { points, length } of shape.list) {
      const error = Math.hypot(...between(x, ...points)) - length;
      [sum, squares, samples] = [sum + error, squares + error ** 2, samples + 1];
    }
  }
  // Above the 1.3e-14 of the paper's Tables I and II.
  expect(Math.abs(sum / samples)).toBeLessThan(1e-13);
  expect(Math.sqrt(squares / samples)).toBeLessThan(1e-12);
  // The mean is off by the last friction, of order 1, over the time run.
  if (coupling > 0) expect(Math.abs(temperature - kT)).toBeLessThan(3 / (steps * dt));
});
