import { describe, expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import {
  conjugate,
  cross,
  dot,
  multiplyQuaternions,
  norm,
  normalizeQuaternion,
  quaternionFromRotationVector,
  rotate,
  scale,
  subtract,
} from "@rb/math";
import { ConvergenceError, exactRotor } from "@rb/rotors";
import { rotorMethods } from "../src/index.js";

const { cases } = reference("free-rotor");
const flat = cases.find((c) => c.name.includes("flat (water)"));
const q0 = normalizeQuaternion([0.3, -0.5, 0.7, 0.4]);

const find = (_, choice) => rotorMethods.find((method) => method.name === choice.method);
const plan = { find };

function withDefaults(choice) {
  const given = typeof choice === "string" ? { method: choice } : choice;
  const options = Object.entries(find("rotor", given).options).map(([key, option]) => {
    const value = given[key] ?? option.default;
    return [key, option.type === "method" ? withDefaults(value) : value];
  });
  return { method: given.method, ...Object.fromEntries(options) };
}

function run(rotor, body, time, steps = 1) {
  const [q, m, inertia] = [body.q0 ?? q0, body.m0, body.inertia].map((values) => Float64Array.from(values));
  for (let n = 0; n < steps; n++) rotor.advanceRange(q, m, inertia, time / steps, 0, 1);
  return { q: [...q], m: [...m] };
}

function errors(rotor, body, steps) {
  const { q, m } = run(rotor, body, body.t, steps);
  return { q: maxDifference(q, body.q), m: maxDifference(m, body.m) / (norm(body.m0) || 1) };
}

function energy(m, inertia) {
  return m.reduce((sum, component, l) => sum + component ** 2 / (2 * inertia[l]), 0);
}

/** The order, from the longest pair of halved steps whose error is asymptotic. Infinity if that is round-off. */
function measuredOrder(rotor, part) {
  let coarse = errors(rotor, flat, 75)[part];
  for (let steps = 150; ; steps *= 2) {
    const fine = errors(rotor, flat, steps)[part];
    // The reference's own tolerance is 2e-13.
    if (fine < 2e-13) return Infinity;
    // Without symmetry the next error term is only one order higher, and fades late.
    if (fine < (rotor.reversible ? 1e-9 : 1e-11) || steps > 2000) return Math.log2(coarse / fine);
    coarse = fine;
  }
}

/** How far one step changes θ₁·δm₂ − θ₂·δm₁ + m·(θ₁ × θ₂), where θ is a small turn about the body's axes. */
function symplecticDefect(rotor, dt) {
  const size = 1e-5;
  const centre = run(rotor, flat, dt);
  const before = [0, 1, 2, 3, 4, 5].map((k) => {
    const unit = [0, 0, 0, 0, 0, 0].with(k, 1);
    return { turn: unit.slice(0, 3), m: unit.slice(3) };
  });
  const after = before.map((change) => {
    const [plus, minus] = [size, -size].map((s) => {
      const start = multiplyQuaternions(flat.q0, quaternionFromRotationVector(scale(change.turn, s)));
      const end = run(rotor, { ...flat, q0: start, m0: subtract(flat.m0, scale(change.m, -s)) }, dt);
      return { turn: scale(multiplyQuaternions(conjugate(centre.q), end.q).slice(1), 2), m: end.m };
    });
    const slope = (part) => scale(subtract(plus[part], minus[part]), 0.5 / size);
    return { turn: slope("turn"), m: slope("m") };
  });
  const form = (m, tangents) =>
    tangents.map((a) => tangents.map((b) => dot(a.turn, b.m) - dot(b.turn, a.m) + dot(m, cross(a.turn, b.turn))));
  return maxDifference(form(centre.m, after), form(flat.m0, before));
}

const choices = [
  ...rotorMethods.map((method) => method.name),
  ...["xzy", "yxz", "yzx", "zxy"].map((axes) => ({ method: "dlm", axes })),
  { method: "dlm-cayley", axes: "zyx" },
  { method: "symmetric-top", axes: "zyx" },
  ...[2, 3, 6].map((order) => ({ method: "semi-exact", order })),
  ...[3, 4].flatMap((terms) => ["terec", "qterec"].map((method) => ({ method, terms }))),
  { method: "composition", extraStages: true },
  { method: "composition", order: 6 },
  { method: "composition", order: 6, extraStages: true, rotor: "symmetric-top" },
  { method: "composition", extraStages: true, rotor: "dmv" },
  { method: "composition", order: 5, rotor: { method: "composition", extraStages: true } },
];

describe.each(choices.map((choice) => [JSON.stringify(choice), withDefaults(choice)]))("%s", (_, options) => {
  const method = find("rotor", options);
  const claims = method.claims(options, find);
  const rotor = method.create(options, plan);
  // Too near the exact motion for a missing property to show.
  const nearlyExact = claims.order > 4;

  test("is accepted, and claims what the rotor says of itself", () => {
    expect(method.refuse?.(options, plan)).toBeUndefined();
    expect(rotor).toMatchObject(claims);
  });

  test("has its orders in the orientation and in the momentum", () => {
    for (const [part, order] of Object.entries({ q: claims.order, m: rotor.momentumOrder })) {
      const measured = measuredOrder(rotor, part);
      // A Taylor series can gain an order, and one of order 10 meets round-off before it is asymptotic.
      expect(measured, part).toBeGreaterThanOrEqual(order - (order === 10 ? 0.5 : 0.2));
      if (claims.reversible && order < 10) expect(measured, part).toBeLessThan(order + 0.2);
    }
  });

  test("is reversible if it claims to be, and only then", () => {
    const there = run(rotor, flat, 0.1);
    const back = run(rotor, { ...flat, q0: there.q, m0: there.m }, -0.1);
    const defect = maxDifference([back.q, back.m], [flat.q0, flat.m0]);
    if (claims.reversible) expect(defect).toBeLessThan(1e-14);
    else if (!nearlyExact) expect(defect).toBeGreaterThan(1e-10);
  });

  test("is symplectic if it claims to be, and only then", () => {
    // Central differences over 1e-5 are good to about 1e-10.
    const defect = symplecticDefect(rotor, 0.13);
    if (claims.symplectic) expect(defect).toBeLessThan(5e-10);
    else if (!nearlyExact) expect(defect).toBeGreaterThan(5e-10);
  });

  test("conserves what it claims, and no more", () => {
    const { q, m } = run(rotor, flat, 10, 100);
    const changes = {
      energy: Math.abs(energy(m, flat.inertia) / energy(flat.m0, flat.inertia) - 1),
      angularMomentum: maxDifference(rotate(q, m), rotate(flat.q0, flat.m0)),
    };
    for (const [quantity, change] of Object.entries(changes)) {
      // A few roundings in each of 100 steps.
      if (claims.conserves.includes(quantity)) expect(change, quantity).toBeLessThan(1e-13);
      else if (!nearlyExact) expect(change, quantity).toBeGreaterThan(1e-9);
    }
  });

  test("follows symmetric, spherical, needle-like and separatrix bodies, with moments in any order", () => {
    for (const body of cases) {
      // 20 steps of 0.01 rad, forwards or backwards, err by under 1e-4 at second order.
      const time = (Math.sign(body.t) * 0.2) / (norm(body.m0.map((m, l) => m / body.inertia[l])) || 1);
      const found = errors(rotor, { ...body, t: time, ...run(exactRotor(), body, time) }, 20);
      expect(Math.max(found.q, found.m), body.name).toBeLessThan(claims.order > 2 ? 1e-8 : 1e-4);
    }
  });

  test("does not depend on the units", () => {
    const expected = run(rotor, flat, 0.05);
    // A molecule's moment and momentum in SI, and a planet's.
    for (const [moment, time] of [
      [1e-47, 1e-12],
      [1e38, 1e5],
    ]) {
      const body = { q0: flat.q0, inertia: scale(flat.inertia, moment), m0: scale(flat.m0, moment / time) };
      const { q, m } = run(rotor, body, 0.05 * time);
      expect(maxDifference([q, scale(m, time / moment)], [expected.q, expected.m])).toBeLessThan(1e-14);
    }
  });

  test.each([0, 1, 2])("turns a body with no moment on axis %i steadily", (axis) => {
    const m0 = [0.6, -0.8, 1.1].with(axis, 0);
    const { q, m } = run(rotor, { inertia: [2, 2, 2].with(axis, 0), m0 }, 7, 10);
    expect(m).toEqual(m0);
    expect(maxDifference(q, multiplyQuaternions(q0, quaternionFromRotationVector(scale(m0, 3.5))))).toBeLessThan(1e-14);
  });

  test("changes no bit of an atom or a resting body, or in a step of zero", () => {
    expect(run(rotor, { inertia: [0, 0, 0], m0: [0, 0, 0] }, 1)).toEqual({ q: q0, m: [0, 0, 0] });
    expect(run(rotor, { inertia: [1, 2, 3], m0: [0, 0, 0] }, 1)).toEqual({ q: q0, m: [0, 0, 0] });
    expect(run(rotor, { inertia: [1, 2, 3], m0: [1, 1, 1] }, 0)).toEqual({ q: q0, m: [1, 1, 1] });
  });

  test("gives a range the bits of single calls, and leaves the other bodies alone", () => {
    const bodies = [flat, flat, { ...flat, inertia: [0.345, 0.653, 0.9] }, { inertia: [0, 0, 0], m0: [0, 0, 0] }];
    bodies.push({ inertia: [1, 0, 1], m0: [1, 0, 2] }, ...cases.slice(4, 22), flat);
    const [q, m, inertia] = ["q0", "m0", "inertia"].map((key) =>
      Float64Array.from(bodies.flatMap((b) => b[key] ?? q0)),
    );
    rotor.advanceRange(q, m, inertia, 0.03, 1, bodies.length - 1);
    bodies.forEach((body, i) => {
      const single = [[...(body.q0 ?? q0)], [...body.m0]];
      if (i > 0 && i < bodies.length - 1) method.create(options, plan).advance(...single, body.inertia, 0.03);
      expect([[...q.subarray(4 * i, 4 * i + 4)], [...m.subarray(3 * i, 3 * i + 3)]], `body ${i}`).toEqual(single);
    });
  });

  test("never hangs on NaN or infinity, or hides them", () => {
    expect(run(rotor, { ...flat, m0: [1, NaN, 1] }, 0.1).m[1]).toBeNaN();
    const faults = [{ m0: [1, Infinity, 1] }, { inertia: [1, NaN, 2] }, { dt: NaN }, { dt: Infinity }];
    for (const { dt = 0.1, ...fault } of faults) {
      let outcome;
      try {
        outcome = run(rotor, { ...flat, ...fault }, dt).q.some(Number.isNaN);
      } catch (error) {
        outcome = error instanceof ConvergenceError;
      }
      expect(outcome, Object.keys(fault).join()).toBe(true);
    }
  });
});

test("names are unique and in kebab-case", () => {
  const names = rotorMethods.map((method) => method.name);
  expect(new Set(names).size).toBe(names.length);
  for (const name of names) expect(name).toMatch(/^[a-z][a-z0-9]*(-[a-z0-9]+)*$/);
});

test("a composition refuses a rotor that is not reversible, at any depth", () => {
  const options = withDefaults({ method: "composition", rotor: { method: "composition", rotor: "qterec" } });
  const inner = find("rotor", options.rotor).refuse(options.rotor, plan);
  expect(inner).toMatchObject({ path: ["rotor"], reason: expect.stringContaining("qterec") });
  expect(find("rotor", options).refuse(options, plan)).toBeDefined();
});

// Zanna and McLachlan's table of the error in m at t = 100. Their start is given to four digits, hence 0.5%.
test.each([
  ["lie-poisson", 6.7903e-3, 5.1043e-1],
  ["implicit-midpoint", 1.5494e-4, 9.9329e-3],
  ["dmv-explicit", 1.5014e-2, 5.9899e-1],
  ["dmv-rescaled4", 1.757e-7, 7.6167e-4],
  ["dmv-rescaled6", undefined, 1.644e-6],
])("%s has the published errors", (name, ...published) => {
  const body = cases.find((c) => c.name.startsWith("zanna"));
  const rotor = find("rotor", { method: name }).create(withDefaults(name), plan);
  [1 / 16, 1 / 2].forEach((dt, i) => {
    // At 1/16 their 2e-10 for the sixth order is off the line of that order, which gives 6e-12.
    if (published[i] === undefined) return;
    const error = norm(subtract(run(rotor, body, body.t, body.t / dt).m, body.m));
    expect(error / published[i]).toBeCloseTo(1, 2);
  });
});
