import { createBox, mdUnits } from "@rb/core";
import { Random } from "@rb/math";
import { expect, test } from "vitest";
import { analyseRows, ATOM, correlated, coverage, list, sigmas, systemOf } from "./samples.js";

const verdict = (result, topic) => result.verdicts.find((each) => each.topic === topic).status;

// One error should cover 68% and two 95%. The margins are three binomial standard deviations.
test("averages cover the mean, and seldom find a transient that is not there", () => {
  const results = list(300, (seed) => {
    const next = correlated(seed, 10);
    return analyseRows("averages", {}, {}, 2500, () => ({ potential: 1e6 + next() }));
  });
  const deviations = results.map(({ quantities }) => sigmas(quantities[0], 1e6));
  expect(Math.abs(coverage(deviations, 1) - 0.683)).toBeLessThan(0.08);
  expect(Math.abs(coverage(deviations, 2) - 0.954)).toBeLessThan(0.036);
  expect(results.filter((result) => verdict(result, "equilibration") !== "good").length).toBeLessThanOrEqual(3);
});

test("a stationary run of seven correlation times is called unequilibrated less than one time in twenty-five", () => {
  const alarms = list(400, (seed) => {
    const next = correlated(seed, 15);
    return verdict(
      analyseRows("averages", {}, {}, 100, () => ({ potential: next() })),
      "equilibration",
    );
  }).filter((status) => status === "bad");
  expect(alarms.length).toBeLessThan(16);
});

test("a transient is left out, and a trend is reported", () => {
  const next = correlated(1, 5);
  const relaxing = analyseRows("averages", {}, {}, 5000, (k) => ({ potential: 20 * Math.exp(-k / 200) + next() }));
  expect(verdict(relaxing, "equilibration")).toBe("bad");
  expect(relaxing.warnings).toEqual([]);
  expect(sigmas(relaxing.quantities[0], 0)).toBeLessThan(3);
  const creeping = analyseRows("averages", {}, {}, 5000, (k) => ({ potential: k / 500 + next() }));
  expect(creeping.warnings[0].reason).toMatch(/had not equilibrated/);
});

test.each([
  [0, "good"],
  [20, "bad"],
])("temperatures %d apart are %s", (gap, status) => {
  const [a, b] = [correlated(1, 5), correlated(2, 5)];
  const row = () => ({ temperatureTranslational: 300 + 15 * a(), temperatureRotational: 300 - gap + 15 * b() });
  expect(verdict(analyseRows("averages", {}, {}, 2000, row), "equipartition")).toBe(status);
});

test("drift is the slope, and the fluctuation is taken about it", () => {
  const wave = (k) => Math.cos((2 * Math.PI * k) / 20);
  const run = (slope) =>
    analyseRows(
      "drift",
      {},
      {},
      4001,
      (k) => ({ conserved: slope * k + 0.5 * wave(k), potential: 50 * wave(k), kinetic: 100 }),
      0.01,
    );
  const { quantities } = run(0.001);
  // The wave is even about the middle of each window, so it adds nothing to a slope.
  expect(quantities[0].value).toBeCloseTo(0.1, 10);
  expect(quantities[1].value).toBeCloseTo(1, 8);
  expect([verdict(run(0.001), "drift"), verdict(run(1e-5), "drift")]).toEqual(["bad", "good"]);
});

test("thirty oscillators have a heat capacity of 30 k in each ensemble", () => {
  const random = new Random("oscillators");
  const half = (count) => list(count, () => random.normal() ** 2 / 2).reduce((a, b) => a + b);
  for (const ensemble of ["canonical", "microcanonical", "isokinetic"]) {
    const { quantities } = analyseRows("heat-capacity", {}, { ensemble }, 10000, () => {
      const [kinetic, potential] = [ensemble === "isokinetic" ? 15 : half(30), half(30)];
      const scale = ensemble === "microcanonical" ? 60 / (kinetic + potential) : 2;
      return { kinetic: scale * kinetic, potential: scale * potential, temperature: (scale * kinetic) / 15 };
    });
    expect(sigmas(quantities[0], 30), ensemble).toBeLessThan(3.5);
    expect(quantities[0].error).toBeLessThan(1.2);
  }
});

test.each(["microcanonical", "isokinetic"])("the %s heat capacity counts the true degrees of freedom", (ensemble) => {
  const capacity = (bias, degreesOfFreedom) => {
    const next = correlated(1, 0);
    const row = () => {
      const [kinetic, potential] = [ensemble === "isokinetic" ? 15 : 15 + 2 * next(), 4 * next()];
      return { kinetic, potential, temperature: (bias * kinetic) / 15 };
    };
    return analyseRows("heat-capacity", {}, { ensemble, temperature: 1, degreesOfFreedom }, 500, row).quantities[0]
      .value;
  };
  expect(capacity(1.02, 30) / capacity(1, undefined)).toBeCloseTo(1, 10);
  expect(() => capacity(1.02, null)).toThrow(/degrees of freedom/);
});

test("a heat capacity from a few fluctuations is not given", () => {
  const next = correlated(3, 30);
  const row = () => ({ potential: next(), kinetic: 1, temperature: 1 });
  const { quantities, warnings } = analyseRows("heat-capacity", {}, { ensemble: "canonical" }, 200, row);
  expect(quantities[0].value).toBeNull();
  expect(warnings.map(({ reason }) => reason).join()).toMatch(/too few independent/);
});

test("an ideal gas at constant pressure has κ = 1/P and Cp = (5N/2 + 1) k", () => {
  const random = new Random("gas");
  const kT = 300 * mdUnits.boltzmann;
  const gamma = (shape) => list(2 * shape, () => random.normal() ** 2 / 2).reduce((a, b) => a + b);
  const row = () => ({
    potential: 0,
    kinetic: kT * gamma(15),
    temperature: 300,
    volume: (gamma(11) * 1.380649e-23 * 300) / 5e5 / 1e-27,
  });
  const context = { units: mdUnits, ensemble: "isothermal-isobaric", pressure: 5, temperature: 300 };
  expect(sigmas(analyseRows("compressibility", {}, context, 10000, row).quantities[0], 1 / 5)).toBeLessThan(3.5);
  expect(
    sigmas(analyseRows("heat-capacity", {}, context, 10000, row).quantities[0], 26 * mdUnits.boltzmann),
  ).toBeLessThan(3.5);
  expect(() => analyseRows("compressibility", {}, { ensemble: "canonical" }, 1, row)).toThrow(/barostat/);
  expect(() => analyseRows("heat-capacity", {}, {}, 1, row)).toThrow(/ensemble is not known/);
});

test("the dielectric constant follows the boundary", () => {
  const row = (k) => ({ dipoleX: 5 + (k % 2 ? 1 : -1), dipoleY: 0, dipoleZ: 0, volume: 8 });
  const found = (permittivity) =>
    analyseRows("dielectric", {}, { units: mdUnits, temperature: 300, permittivity }, 64, row).quantities[0].value;
  const y = (1.602176634e-19 * 1e-9) ** 2 / (3 * 8.8541878128e-12 * 8e-27 * 1.380649e-23 * 300);
  expect(found(Infinity)).toBeCloseTo(1 + y, 6);
  expect(((found(60) - 1) * 121) / (120 + found(60))).toBeCloseTo(y, 6);
  expect(() => found(undefined)).toThrow(/--boundary/);
});

test("surface tension is half the length times the pressure's anisotropy", () => {
  const context = { units: mdUnits, box: createBox([3, 3, 10]) };
  const { quantities } = analyseRows("surface-tension", {}, context, 10, () => ({
    pressureXX: -100,
    pressureYY: -140,
    pressureZZ: 1,
  }));
  expect(quantities[0].value).toBeCloseTo(1000 * 121e5 * 5e-9, 9);
});

function stress(seed, tau) {
  const parts = list(6, (k) => correlated(6 * seed + k, tau));
  return () => {
    const [xy, xz, yz, xx, yy, zz] = parts.map((next, k) => 500 * (k < 3 ? next() : 3 + Math.SQRT2 * next()));
    const diagonal = { pressureXX: xx, pressureYY: yy, pressureZZ: zz, volume: 8, temperature: 300 };
    return {
      pressureXY: xy,
      pressureYX: xy,
      pressureXZ: xz,
      pressureZX: xz,
      pressureYZ: yz,
      pressureZY: yz,
      ...diagonal,
    };
  };
}

test("an exponential stress correlation gives η = V σ² τ / kT", () => {
  const exact = (1000 * 8e-27 * 500e5 ** 2 * 0.05e-12) / (1.380649e-23 * 300);
  const context = { units: mdUnits, system: systemOf(ATOM, 2) };
  const found = list(8, (seed) => analyseRows("viscosity", {}, context, 20000, stress(seed, 5), 0.01).quantities[0]);
  const pooled = {
    value: found.reduce((sum, { value }) => sum + value / 8, 0),
    error: Math.hypot(...found.map(({ error }) => error)) / 8,
  };
  expect(sigmas(pooled, exact)).toBeLessThan(3);
  expect(pooled.error).toBeLessThan(0.04 * exact);
  const coarse = analyseRows("viscosity", {}, { ...context, friction: "langevin" }, 2000, stress(0, 0.3), 0.01);
  expect(coarse.quantities[0].value).toBeNull();
  expect(coarse.warnings.map(({ reason }) => reason).join()).toMatch(/langevin thermostat.*The rows are too far apart/);
  const brief = list(20, (seed) => analyseRows("viscosity", {}, context, 100, stress(seed, 5), 0.01).warnings).flat();
  expect(brief.map(({ reason }) => reason).join()).not.toMatch("The rows are too far apart");
});
