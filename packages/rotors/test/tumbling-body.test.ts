import { expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { conjugate, cross, dot, multiplyQuaternions, normalizeQuaternion, rotate, scale } from "@rb/math";
import { TumblingBody } from "@rb/rotors";

const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const tilt = normalizeQuaternion([0.8, 0.1, -0.5, 0.3]);

/** The tensor of these principal moments in a frame that `tilt` turns the principal one into. */
function tiltedTensor(moments) {
  const principal = AXES.map((axis) => rotate(tilt, axis));
  return [0, 1, 2].map((i) =>
    [0, 1, 2].map((j) => moments.reduce((s, I, k) => s + I * principal[k][i] * principal[k][j], 0)),
  );
}

test("follows the reference motion, described in a tilted frame", () => {
  const c = reference("free-rotor").cases.find(({ name }) => name.startsWith("ordering 312"));
  const velocity = (m) =>
    rotate(
      tilt,
      m.map((component, l) => component / c.inertia[l]),
    );
  const orientation = (q) => multiplyQuaternions(q, conjugate(tilt));
  const inertia = tiltedTensor(c.inertia);
  const body = new TumblingBody({ inertia, angularVelocity: velocity(c.m0), orientation: orientation(c.q0) });
  body.step(c.t);
  expect(maxDifference(body.orientation, orientation(c.q))).toBeLessThan(c.toleranceQ);
  expect(maxDifference(body.angularVelocity, velocity(c.m))).toBeLessThan(2 * c.toleranceM);
});

test("is of second order under a torque that depends on time and velocity", () => {
  // A sphere with ω' = −ω + t from rest has ω = t − 1 + exp(−t).
  const errorAfter = (steps) => {
    const torque = ({ time, angularVelocity }) => [0, 0, 2 * (time - angularVelocity[2])];
    const body = new TumblingBody({ inertia: [2, 2, 2], torque });
    for (let n = 0; n < steps; n++) body.step(2 / steps);
    const half = (1 - Math.exp(-2)) / 2;
    const expected = [Math.cos(half), 0, 0, Math.sin(half), 0, 0, 1 + Math.exp(-2)];
    return maxDifference([...body.orientation, ...body.angularVelocity], expected);
  };
  expect(Math.log2(errorAfter(100) / errorAfter(200))).toBeCloseTo(2, 1);
});

test("a heavy top keeps its vertical momentum, and its energy to second order", () => {
  const inertia = tiltedTensor([1, 2, 2.5]);
  const arm = [0.2, -0.3, 0.6];
  const changes = (steps) => {
    const torque = (top) => cross(arm, top.fromLab([0, 0, -1]));
    const top = new TumblingBody({ inertia, angularVelocity: [0.3, 1, -0.5], torque });
    const measure = () => {
      const [m, up] = [inertia.map((row) => dot(row, top.angularVelocity)), top.fromLab([0, 0, 1])];
      return [dot(m, up), dot(m, top.angularVelocity) / 2 + dot(arm, up)];
    };
    const before = measure();
    for (let n = 0; n < steps; n++) top.step(3 / steps);
    return measure().map((value, i) => Math.abs(value - before[i]));
  };
  expect(changes(100)[0]).toBeLessThan(1e-13);
  expect(Math.log2(changes(100)[1] / changes(200)[1])).toBeCloseTo(2, 1);
});

test("a tilted rod turns steadily, and not about its length", () => {
  const body = new TumblingBody({ inertia: tiltedTensor([0, 1, 1]), angularVelocity: rotate(tilt, [5, 0, 2]) });
  body.step(1);
  expect(maxDifference(body.orientation, [Math.cos(1), ...scale(rotate(tilt, AXES[2]), Math.sin(1))])).toBeLessThan(
    1e-14,
  );
});

test("a quarter turn about z takes body x to lab y, in each form", () => {
  const body = new TumblingBody({ inertia: [3, 1, 2], angularVelocity: [0, 0, 1] });
  body.step(Math.PI / 2);
  expect(maxDifference(body.copyMatrix([]), [0, -1, 0, 1, 0, 0, 0, 0, 1])).toBeLessThan(2e-15);
  expect(maxDifference(body.copyQuaternionXyzw([]), [0, 0, Math.SQRT1_2, Math.SQRT1_2])).toBeLessThan(2e-15);
});

test("a body that is set moves as one that was made so", () => {
  const inertia = tiltedTensor([1, 2, 2.5]);
  const made = new TumblingBody({ inertia, orientation: tilt, angularVelocity: [0.3, 1, -0.5] });
  const set = new TumblingBody({ inertia, angularVelocity: [1, 1, 1] });
  set.step(1);
  set.angularMomentum = inertia.map((row) => dot(row, [0.3, 1, -0.5]));
  set.orientation = tilt;
  const inLab = set.toLab(set.angularMomentum);
  for (const body of [made, set]) body.step(2);
  expect(maxDifference(set.orientation, made.orientation)).toBeLessThan(1e-13);
  expect(maxDifference(set.toLab(set.angularMomentum), inLab)).toBeLessThan(1e-13);
});

test("a blow at a point adds r × J to the angular momentum, but none along a rod", () => {
  const body = new TumblingBody({ inertia: [3, 1, 2], orientation: tilt, angularVelocity: [1, 0, 0] });
  body.applyImpulse([0, 4, 0], [0.5, 0, 0]);
  expect(maxDifference(body.angularVelocity, [1, 0, 1])).toBeLessThan(1e-14);
  const rod = new TumblingBody({ inertia: [2, 0, 2] });
  rod.applyAngularImpulse([4, 5, 0]);
  expect(
    maxDifference(
      [rod.angularMomentum, rod.angularVelocity],
      [
        [4, 0, 0],
        [2, 0, 0],
      ],
    ),
  ).toBeLessThan(1e-14);
});

test("vectors, quaternions and matrices in the shape of three.js's go in and come out", () => {
  // As there, `length` is a method, and a matrix is stored by columns. This one takes x to y, and moves by (7, 8, 9).
  const length = () => 1;
  const quarterTurn = [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 7, 8, 9, 1];
  const inertia = { elements: [3, 0, 0, 0, 1, 0, 0, 0, 2] };
  const orientation = { x: 0, y: 0, z: 0, w: 1, length };
  const body = new TumblingBody({ inertia, orientation, angularVelocity: { x: 0, y: 0, z: 1, length } });
  expect(maxDifference(body.orientation, [1, 0, 0, 0])).toBeLessThan(1e-15);
  body.step(Math.PI / 2);
  const matrix = { elements: quarterTurn.with(1, NaN).with(4, NaN) };
  expect(maxDifference(body.copyMatrix(matrix).elements, quarterTurn)).toBeLessThan(2e-15);
  const { x, y, z, w } = body.copyQuaternionXyzw(orientation);
  expect(maxDifference([x, y, z, w], [0, 0, Math.SQRT1_2, Math.SQRT1_2])).toBeLessThan(2e-15);
  const turned = new TumblingBody({ inertia: { x: 1, y: 2, z: 3 }, orientation: matrix });
  expect(maxDifference(turned.toLab({ x: 1, y: 0, z: 0 }), [0, 1, 0])).toBeLessThan(2e-15);
});

test.each([
  [{ inertia: AXES, orientation: { x: 0, y: 0, z: 1 } }, /Euler angles/],
  [{ inertia: AXES, orientation: { elements: [2, 0, 0, 0, 2, 0, 0, 0, 2] } }, /must not scale/],
  [{ inertia: { elements: [1, 0, 0, 1] } }, /9 or 16/],
  [{ inertia: [1, 2] }, /three moments/],
  [{ inertia: [1, -2, 3] }, /negative/],
  [{ inertia: AXES.with(0, [1, 0.5, 0]) }, /symmetric/],
  [{ inertia: AXES.with(1, [0, NaN, 0]) }, /row 1 of the inertia must be finite/],
  [{ inertia: AXES, orientation: [0, 0, 0, 0] }, /unit quaternion/],
  [{ inertia: AXES, angularVelocity: [1, 2] }, /angular velocity/],
  [{ inertia: AXES, torque: () => [0, NaN, 0] }, /torque must be finite/],
])("refuses %j", (options, message) => {
  expect(() => new TumblingBody(options).step(1)).toThrow(message);
});
