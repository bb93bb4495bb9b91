import { expect, test } from "vitest";
import { estimateOfAverage, meanOfRuns, RunningAverage } from "../src/index.js";
import { analyseFrames, analyseRows, ATOM, correlated, coverage, frame, list, sigmas, systemOf } from "./samples.js";

function averageOf(length, next) {
  const average = new RunningAverage();
  for (let k = 0; k < length; k++) average.add(next(k));
  return estimateOfAverage(average.result());
}

const share = (items, holds) => items.filter(holds).length / items.length;
const misses = (estimate) => estimate.error !== null && sigmas(estimate, 0) > 2;

function oscillating(seed) {
  const [a, b] = [correlated(2 * seed, 20), correlated(2 * seed + 1, 20)];
  return (k) => a() * Math.cos(0.6 * k) + b() * Math.sin(0.6 * k);
}

function twoTimes(seed) {
  const [fast, slow] = [correlated(2 * seed, 1), correlated(2 * seed + 1, 10)];
  return () => 2 * fast() + slow();
}

// An honest bar misses by two errors 4.6% of the time. Three binomial standard deviations of 300 trials add 3.6%.
const MOST_MISSES = 0.082;

test.each([0, 1, 5, 50])("at no length does a bar mislead on a series of correlation time %d", (tau) => {
  for (const length of [5, 25, 60, 200]) {
    const estimates = list(300, (seed) => averageOf(length, correlated(seed, tau)));
    expect(share(estimates, misses), `${length} rows`).toBeLessThan(MOST_MISSES);
    if (length <= 5 * tau) expect(share(estimates, ({ tooShort }) => tooShort)).toBeGreaterThan(0.95);
  }
});

test.each([
  ["independent", 100, (seed) => correlated(seed, 0)],
  ["exponential", 1000, (seed) => correlated(seed, 5)],
  ["two-time", 1000, twoTimes],
])("a long %s series gets a bar, neither too narrow nor too wide", (_, length, make) => {
  const given = list(300, (seed) => averageOf(length, make(seed))).filter(({ tooShort }) => !tooShort);
  expect(given.length).toBeGreaterThan(0.95 * 300);
  expect(share(given, misses)).toBeLessThan(MOST_MISSES);
  const deviations = given.map((estimate) => sigmas(estimate, 0));
  expect(Math.abs(coverage(deviations, 1) - 0.683)).toBeLessThan(0.08);
});

test("an oscillation that has cancelled gets a bar that holds", () => {
  const estimates = list(100, (seed) => averageOf(400, oscillating(seed)));
  expect(estimates.filter((estimate) => estimate.tooShort || misses(estimate)).length).toBeLessThan(10);
});

test.each([2, 4])("the bar of %d replicas holds, though each is too short for its own", (count) => {
  const means = list(300, (seed) => meanOfRuns(list(count, (k) => averageOf(10, correlated(count * seed + k, 5)))));
  expect(share(means, ({ error }) => error > 0)).toBe(1);
  expect(share(means, misses)).toBeLessThan(MOST_MISSES);
});

test("copies of a run know no more than it does", () => {
  const run = { value: 3, error: 0.5 };
  expect(meanOfRuns([run, run, run])).toEqual(run);
});

test("every kind of analysis withholds the bar of a short series, and says so", () => {
  const [next, walk] = [correlated(1, 50), list(30, (k) => correlated(k, 0))];
  const positions = list(30, () => 0);
  const frames = list(12, (time) =>
    frame(
      time,
      walk.map((step, k) => (positions[k] += step() / 2)),
      100,
    ),
  );
  const context = { system: systemOf(ATOM, 10) };
  for (const { quantities, notes } of [
    analyseRows("averages", {}, {}, 100, () => ({ potential: next() })),
    analyseFrames("diffusion", {}, context, frames),
    analyseFrames("smectic", { spacing: 50 }, context, frames),
  ]) {
    expect(quantities[0]).toMatchObject({ value: expect.any(Number), error: null, tooShort: true });
    expect(notes.at(-1)).toMatch(`too short for its correlation time: ${quantities[0].name}`);
  }
});

test("a series too short for an error is not called equilibrated", () => {
  const { verdicts } = analyseRows("averages", {}, {}, 60, (k) => ({ potential: Math.sin(k / 5) }));
  expect(verdicts[0].status).toBe("unknown");
});

test("the levels that the first release saved go on to the same mean and nearly the same error", () => {
  const next = correlated(1, 3);
  const whole = new RunningAverage();
  for (let k = 0; k < 777; k++) whole.add(next());
  const resumed = new RunningAverage();
  resumed.restore(whole.save().map(({ count, mean, squares, latest }) => ({ count, mean, squares, waiting: latest })));
  for (const value of list(100, next)) for (const average of [whole, resumed]) average.add(value);
  expect(resumed.result()).toMatchObject({ mean: whole.result().mean, std: whole.result().std });
  expect(resumed.result().error / whole.result().error).toBeCloseTo(1, 1);
});
