import { describe, expect, test } from "vitest";
import { maxDifference, reference } from "#testing";
import { conjugate, cross, norm, rotate, rotationMatrix } from "@rb/math";
import * as rotors from "@rb/rotors";

const { cases } = reference("free-rotor");
const [asymmetric, flat] = cases;

function run(rotor, body, time, steps = 1) {
  const [q, m, inertia] = [body.q0, body.m0, body.inertia].map((values) => Float64Array.from(values));
  for (let n = 0; n < steps; n++) rotor.advanceRange(q, m, inertia, time / steps, 0, 1);
  return { q: [...q], m: [...m] };
}

function difference(a, b) {
  return Math.max(maxDifference(a.q, b.q), maxDifference(a.m, b.m) / norm(b.m));
}

// Two digits of each, from an independent implementation, at steps of 0.1, 0.05 and 0.025.
test.each([
  ["DMV", rotors.dmvRotor(), asymmetric, "m", [1.2e-1, 2.8e-2, 6.9e-3]],
  ["DMV4", rotors.dmvRotor({ order: 4 }), asymmetric, "m", [9.1e-4, 5.5e-5, 3.4e-6]],
  ["DMV6", rotors.dmvRotor({ order: 6 }), asymmetric, "m", [2.8e-6, 4.3e-8, 6.6e-10]],
  ["DMV8", rotors.dmvRotor({ order: 8 }), asymmetric, "m", [4.6e-9, 1.8e-11]],
  ["qTerec5", rotors.qTerecRotor({ terms: 5 }), flat, "q", [1.3e-4, 4.3e-6, 1.4e-7]],
])("%s has its known errors", (_, rotor, body, part, known) => {
  const errors = known.map((_, i) => maxDifference(run(rotor, body, body.t, 100 * 2 ** i)[part], body[part]));
  expect(errors.map((error) => Number((error / norm(part === "m" ? body.m0 : [1, 0, 0])).toPrecision(2)))).toEqual(
    known,
  );
});

// From the same independent implementation: a heavy top at t = 4, with half a kick on both sides of the rotor.
test.each([
  ["exact", rotors.exactRotor(), "quaternion", [8.7e-4, 2.2e-4, 5.4e-5]],
  ["DLM", rotors.dlmRotor(), "quaternion", [7.1e-4, 1.8e-4, 4.4e-5]],
  ["NO_SQUISH", rotors.dlmRotor({ axes: "zyx" }), "quaternion", [1.8e-3, 4.4e-4, 1.1e-4]],
  ["Matubayasi–Nakahara", rotors.matubayasiNakaharaRotor(), "quaternion", [2.6e-4, 6.5e-5, 1.6e-5]],
  ["Cayley", rotors.dlmRotor({ cayley: true }), "matrix", [1.2e-3, 3.0e-4, 7.6e-5]],
  ["symmetric top", rotors.symmetricTopRotor(), "matrix", [9.1e-4, 2.3e-4, 5.7e-5]],
])("%s has its known errors under torque", (_, rotor, form, known) => {
  const top = reference("torqued-tops").cases.find((c) => c.name.startsWith("strongly torqued"));
  const end = top.states.find((state) => state.t === 4);
  const inForm = ({ q, m }) => {
    const matrix = [];
    rotationMatrix(matrix, q);
    return { q: form === "matrix" ? matrix : q, m: m.map((component) => component / norm(top.m0)) };
  };
  const errors = [40, 80, 160].map((steps) => {
    const [q, m, dt] = [[...top.q0], [...top.m0], end.t / steps];
    const kick = () => cross(rotate(conjugate(q), [0, 0, 1]), top.gravity).forEach((t, l) => (m[l] += (dt / 2) * t));
    for (let n = 0; n < steps; n++) {
      kick();
      rotor.advance(q, m, top.inertia, dt);
      kick();
    }
    return Number(maxDifference(...[{ q, m }, end].map((state) => Object.values(inForm(state)))).toPrecision(2));
  });
  expect(errors).toEqual(known);
});

// Over many steps, the orientation's errors of orders 5 and 6 nearly cancel, so one step is the cleaner measure.
test("one step of Terec5 errs at sixth order", () => {
  const error = (dt) => difference(run(rotors.terecRotor({ terms: 5 }), flat, dt), run(rotors.exactRotor(), flat, dt));
  expect(Math.log2(error(0.02) / error(0.01))).toBeCloseTo(6, 1);
});

test.each(["xyz", "zyx", "yzx"])("DLM with the axes %s is five plain turns, at any angle", (axes) => {
  for (const cayley of [false, true]) {
    for (const dt of [0.003, 0.017, 0.05, 0.105, 0.3, 5]) {
      const [q, m] = [[...flat.q0], [...flat.m0]];
      [0, 1, 2, 1, 0].forEach((place) => {
        const l = "xyz".indexOf(axes[place]);
        const plain = ((place === 2 ? dt : dt / 2) * m[l]) / flat.inertia[l];
        const angle = cayley ? 2 * Math.atan(plain / 2) : plain;
        const mix = (v, j, k, by) =>
          ([v[j], v[k]] = [v[j] * Math.cos(by) + v[k] * Math.sin(by), v[k] * Math.cos(by) - v[j] * Math.sin(by)]);
        mix(m, (l + 1) % 3, (l + 2) % 3, angle);
        mix(q, 1 + ((l + 1) % 3), 1 + ((l + 2) % 3), angle / 2);
        mix(q, 1 + l, 0, angle / 2);
      });
      // Each turn multiplies the rounding of the last by its angle.
      const tolerance = 1e-15 * (1 + dt) ** 4;
      expect(difference(run(rotors.dlmRotor({ axes, cayley }), flat, dt), { q, m })).toBeLessThan(tolerance);
    }
  }
});

test("the explicit Moser–Veselov solver finds the map of the iteration", () => {
  const disc = { ...flat, name: "disc", inertia: [1, 1, 2] };
  for (const body of [disc, ...cases.filter((c) => norm(c.m0) > 0)]) {
    for (const angle of [1e-6, 0.01, 0.3]) {
      const dt = angle / norm(body.m0.map((m, l) => m / body.inertia[l]));
      const [explicit, iterated] = [rotors.explicitDmvRotor(), rotors.dmvRotor()].map((r) => run(r, body, dt));
      // The sum of the roots is rounded on the scale of the largest moment.
      const tolerance = (1e-15 * Math.max(...body.inertia)) / Math.min(...body.inertia);
      expect(difference(explicit, iterated), body.name).toBeLessThan(tolerance);
    }
  }
});

test("the symmetric-top split is exact for a symmetric top", () => {
  for (const [name, axes] of [
    ["symmetric oblate", "xyz"],
    ["symmetric oblate", "zyx"],
    ["symmetric prolate", "xzy"],
  ]) {
    const body = cases.find((c) => c.name === name);
    expect(difference(run(rotors.symmetricTopRotor({ axes }), body, body.t), body)).toBeLessThan(body.toleranceQ);
  }
});

describe("rounding does not drift", () => {
  const steps = 100_000;
  test.each([
    ["exact", rotors.exactRotor(), 0.01],
    ["exact, long steps", rotors.exactRotor(), 1.7],
    ["dlm", rotors.dlmRotor(), 0.01],
    ["dmv8", rotors.dmvRotor({ order: 8 }), 0.01],
    ["symmetric-top", rotors.symmetricTopRotor(), 0.01],
  ])("%s", (_, rotor, dt) => {
    // In a symmetric top the same angles come back at every step, and so does their rounding.
    for (const body of [flat, { ...flat, inertia: [0.6, 0.6, 1] }]) {
      const { q, m } = run(rotor, body, dt * steps, steps);
      // A walk of a few roundings a step. A bias of a tenth of one would give 1e-12.
      const walk = 4 * Number.EPSILON * Math.sqrt(steps);
      const energy = (v) => v.reduce((sum, component, l) => sum + component ** 2 / body.inertia[l], 0);
      expect(Math.abs(Math.hypot(...q) - 1)).toBeLessThan(2 * Number.EPSILON);
      expect(Math.abs(norm(m) / norm(body.m0) - 1)).toBeLessThan(walk);
      if (rotor.conserves.includes("energy")) expect(Math.abs(energy(m) / energy(body.m0) - 1)).toBeLessThan(2 * walk);
    }
  });
});

test.each(["dmvRotor", "explicitDmvRotor", "terecRotor", "qTerecRotor"])("%s names the body that fails", (name) => {
  const q = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0);
  const m = Float64Array.of(0.001, 0.001, 0.001, ...flat.m0);
  const inertia = Float64Array.of(...flat.inertia, ...flat.inertia);
  const advance = () => rotors[name]().advanceRange(q, m, inertia, 2, 0, 2);
  expect(advance).toThrow(rotors.ConvergenceError);
  expect(advance).toThrow(/body 1,.*Shorten the time step/);
  expect([...m.subarray(3)]).toEqual(flat.m0);
});

test("the preprocessed map refuses a needle for which its series would be only rounding", () => {
  const needle = { q0: flat.q0, m0: [0, 0.6, 0.8], inertia: [1e-10, 1, 1] };
  expect(() => run(rotors.dmvRotor({ order: 8 }), needle, 0.05)).toThrow(rotors.ConvergenceError);
});

test("bad arguments are refused with the reason", () => {
  const rotor = rotors.dlmRotor();
  const good = [[1, 0, 0, 0], [1, 1, 1], [1, 2, 3], 0.1];
  for (const [place, value, message] of [
    [0, [1, 0, 0], /orientation must be an array of 4/],
    [0, [0, 0, 0, 0], /unit quaternion/],
    [1, [1, 1], /angular momentum must be an array of 3/],
    [1, [1, NaN, 1], /angular momentum must be finite/],
    [2, [1, -2, 3], /cannot be negative/],
    [3, undefined, /time step/],
  ]) {
    expect(() => rotor.advance(...good.with(place, value))).toThrow(message);
  }
  expect(() => rotor.advanceRange(...good, 0, 2)).toThrow(/Bodies 0 up to 2/);
  expect(() => rotors.dlmRotor({ axes: "xxz" })).toThrow(/axes must be one of/);
  expect(() => rotors.dmvRotor({ order: 3 })).toThrow(/order must be one of 2, 4, 6, 8/);
  expect(() => rotors.terecRotor({ terms: 2.5 })).toThrow(/terms must be a whole number/);
  expect(() => rotors.composedRotor(rotors.terecRotor())).toThrow(/reversible/);
});
