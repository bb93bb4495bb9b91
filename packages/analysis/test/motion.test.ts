import { createBox, mdUnits } from "@rb/core";
import { add, cross, quaternionFromRotationVector, Random, rotate, scale } from "@rb/math";
import { expect, test } from "vitest";
import { maxDifference } from "#testing";
import { analyseFrames, ATOM, correlated, coverage, DIMER, frame, list, sigmas, systemOf } from "./samples.js";

const wrap = (x, edge = 10) => x - edge * Math.floor(x / edge);
const one = { system: systemOf(ATOM, 1) };
const valueAt = ({ table }, lag) => table[1].values[table[0].values.indexOf(lag)];

test("a free body of speed 1 in a box of 10 has a squared displacement of 10000 at t = 100", () => {
  const frames = list(33, (k) => frame(2.5 * k, [[wrap(2.5 * k * 0.6), wrap(2.5 * k * 0.8), 1]]));
  const long = list(81, (k) => frame(2.5 * k, [[wrap(2.5 * k), 0, 1]]));
  expect(valueAt(analyseFrames("diffusion", {}, one, long), 100)).toBeCloseTo(10000, 8);
  const { quantities, table, warnings } = analyseFrames("diffusion", {}, one, frames);
  expect(quantities[0].value).toBeNull();
  expect(
    maxDifference(
      table[1].values,
      table[0].values.map((t) => t * t),
    ),
  ).toBeLessThan(1e-10);
  expect(warnings.at(-1).reason).toMatch(/not diffusive.*t\^2/);
});

test("a body at rest in a shrinking box shows no jump, however far its stored position is from the origin", () => {
  const edge = (k) => 10 - 0.05 * k;
  for (const [cells, unwrapped] of [
    [0, false],
    [7, true],
    [-3, false],
  ]) {
    const frames = list(40, (k) => frame(k, [[2 + cells * edge(k), 2, 2]], edge(k)));
    expect(Math.max(...analyseFrames("diffusion", {}, { ...one, unwrapped }, frames).table[1].values)).toBeLessThan(
      1e-24,
    );
  }
});

test("image flags carry a body across several boxes a frame, and without them there is a warning", () => {
  const frames = list(20, (k) =>
    frame(k, [[wrap(24.5 * k), 0, 0]], 10, { images: Int32Array.of(Math.floor(2.45 * k + 1e-9), 0, 0) }),
  );
  expect(valueAt(analyseFrames("diffusion", {}, one, frames), 2)).toBeCloseTo(49 ** 2, 8);
  const bare = frames.map((each) => ({ ...each, images: undefined }));
  expect(analyseFrames("diffusion", {}, one, bare).warnings.at(-1).reason).toMatch(/unwrapped wrongly/);
});

function walkers(seed, count, frames, wind = 0) {
  const random = new Random("walk", seed);
  const centres = list(3 * count, () => 10 * random.uniform());
  return list(frames, (time) => {
    centres.forEach((_, k) => (centres[k] += 0.5 * random.normal() + wind));
    const dimer = (m) =>
      [-0.25, 0.75].map((arm) => list(3, (k) => wrap(centres[3 * m + k] + (k === time % 3 ? arm : 0))));
    return frame(time, list(count, dimer));
  });
}

test("the error of D covers the truth for random walkers that tumble and are split by the boundary", () => {
  const context = { system: systemOf(DIMER, 4), friction: "langevin" };
  const results = list(100, (seed) => analyseFrames("diffusion", {}, context, walkers(seed, 4, 250)));
  const deviations = results.map(({ quantities }) => sigmas(quantities[0], 0.125));
  // Three binomial standard deviations about 66% and 93%.
  expect(Math.abs(coverage(deviations, 1) - 0.66)).toBeLessThan(0.14);
  expect(coverage(deviations, 2)).toBeGreaterThan(0.85);
  expect(results[0].warnings[0].reason).toMatch(/langevin thermostat.*distorts diffusion/);
});

test("a flow of the whole system is no diffusion, and the size correction is Yeh and Hummer's", () => {
  const context = { units: mdUnits, system: systemOf(DIMER, 20), temperature: 300 };
  const [still, windy] = [0, 0.3].map((wind) =>
    analyseFrames("diffusion", { viscosity: 0.8 }, context, walkers(1, 20, 100, wind)),
  );
  expect(windy.quantities[0].value).toBeCloseTo(still.quantities[0].value, 8);
  const some = [0, 0.3].map((wind) =>
    analyseFrames("diffusion", { select: "0-4" }, context, walkers(1, 20, 100, wind)),
  );
  expect(some[1].quantities[0].value).toBeCloseTo(some[0].quantities[0].value, 8);
  const exact = (1e9 * 2.837297 * 1.380649e-23 * 300) / (6 * Math.PI * 0.8e-3 * 10e-9);
  expect(still.quantities[1].value).toBeCloseTo(exact, 8);
  expect(still.quantities[2].value).toBeCloseTo(still.quantities[0].value + exact, 8);
});

test("bad series are refused", () => {
  const at = (times) => times.map((time) => frame(time, [[0, 0, 0]]));
  expect(() => analyseFrames("diffusion", {}, one, at([0, 1, 2, 4]))).toThrow(/not evenly spaced: time 4 follows 2/);
  expect(() => analyseFrames("diffusion", {}, one, at([0, 0]))).toThrow(/not evenly spaced/);
  expect(() => analyseFrames("diffusion", {}, one, at([undefined]))).toThrow(/--interval/);
  expect(() => analyseFrames("diffusion", {}, one, at([0, 1, 2]))).toThrow(/3 samples/);
  expect(() => analyseFrames("diffusion", { fitTo: 50 }, one, at(list(20, (k) => k)))).toThrow(/past the end/);
  expect(() => analyseFrames("velocity-correlation", {}, one, at([0]))).toThrow(/no velocities/);
  expect(() => analyseFrames("reorientation", {}, one, at([0]))).toThrow(/no orientations.*no direction/);
  expect(() => analyseFrames("rdf", { bins: 1.5 }, one, [])).toThrow(/whole number/);
  expect(() => analyseFrames("diffusion", {}, { system: systemOf(ATOM, 2) }, at([0]))).toThrow(
    /1 atoms, and the system 2/,
  );
});

test("an exponential velocity correlation integrates to its time", () => {
  const parts = list(60, (k) => correlated(k, 8));
  const frames = list(3000, (k) =>
    frame(
      k,
      list(20, () => [0, 0, 0]),
      10,
      { velocities: Float64Array.from(parts, (next) => next()) },
    ),
  );
  const result = analyseFrames("velocity-correlation", { keepFlow: true }, { system: systemOf(ATOM, 20) }, frames);
  expect(sigmas(result.quantities[0], 3)).toBeLessThan(3.5);
  expect(sigmas(result.quantities[1], 8)).toBeLessThan(3.5);
  expect(sigmas({ value: valueAt(result, 8), error: result.table[1].errors[8] }, 1 / Math.E)).toBeLessThan(3.5);
});

const BENT = { name: "bent", sites: [...DIMER.sites, { name: "C", position: [0.4, 0.1, 0], mass: 2 }] };

test.each([
  [DIMER, [0.3, -0.4, 0]],
  [BENT, [0.3, 0, 0.4]],
])("a steady spin is recovered from the sites", (model, spin) => {
  const frames = list(20, (time) => {
    const arms = model.sites.map(({ position }) => rotate(quaternionFromRotationVector(scale(spin, time)), position));
    const velocities = Float64Array.from(arms.flatMap((arm) => add([1, 2, 3], cross(spin, arm))));
    return frame(
      time,
      arms.map((arm) => arm.map((x) => wrap(x))),
      10,
      { velocities },
    );
  });
  const { quantities, table } = analyseFrames(
    "angular-velocity-correlation",
    {},
    { system: systemOf(model, 1) },
    frames,
  );
  expect(quantities[0].value).toBeCloseTo(0.25, 12);
  expect(table[1].values.at(-1)).toBeCloseTo(1, 12);
});

test.each(["auto", "long", "A,B"])("rotational diffusion gives τ_l = 1 / (l (l + 1) D) for the axis %s", (axis) => {
  const random = new Random("turn");
  const angle = 0.2;
  let axes = list(40, () => [0, 0, 1]);
  const frames = list(1000, (time) => {
    axes = axes.map((u) => {
      const side = cross(
        u,
        list(3, () => random.normal()),
      );
      return add(scale(u, Math.cos(angle)), scale(side, Math.sin(angle) / Math.hypot(...side)));
    });
    return frame(
      time,
      axes.map((u) => [[0, 0, 0], u.map((x) => wrap(x))]),
    );
  });
  const { quantities } = analyseFrames("reorientation", { axis }, { system: systemOf(DIMER, 40) }, frames);
  // Each step multiplies C_l by the Legendre polynomial of its cosine.
  expect(sigmas(quantities[0], -1 / Math.log(Math.cos(angle)))).toBeLessThan(3.5);
  expect(sigmas(quantities[1], -1 / Math.log(1.5 * Math.cos(angle) ** 2 - 0.5))).toBeLessThan(3.5);
  expect(quantities[1].error).toBeLessThan(0.05 * quantities[1].value);
});

test("the centre of a body whose mass is given outright is found from its sites", () => {
  const sites = [1, 3].map((z) => ({ name: "S", position: [0, 0, z] }));
  const system = systemOf({ name: "rod", mass: 1, inertia: [1, 1, 0], sites }, 1);
  const frames = list(20, (t) => ({
    ...frame(
      t,
      [1, 3].map((r) => [r * Math.cos(t), r * Math.sin(t), 0]),
    ),
    box: createBox(20),
  }));
  expect(Math.max(...analyseFrames("diffusion", {}, { system }, frames).table[1].values)).toBeLessThan(1e-24);
});
