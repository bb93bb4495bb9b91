import { createMoleculeType, createSystem, reducedUnits } from "@rb/core";
import { Random } from "@rb/math";
import { expect, test } from "vitest";
import { createAnalysis } from "../src/index.js";
import { analyseFrames, ATOM, frame, list, sigmas, systemOf } from "./samples.js";

const bent = (name) =>
  createMoleculeType({ name, sites: list(4, (k) => ({ name: `S${k}`, position: [k, k % 2, k >> 1], mass: 1 })) });
const TYPES = ["fast", "slow"].map(bent);
/** The species take turns, so that neither is one stretch of the arrays. */
const context = {
  units: reducedUnits,
  system: createSystem(
    list(12, (m) => TYPES[m % 2]),
    reducedUnits,
  ),
  unwrapped: true,
};

/** Each site walks, with a step of 1 in the fast molecules and of 1/2 in the slow ones. */
const random = new Random("species");
const positions = list(144, () => 10 * random.uniform());
const frames = list(120, (time) => {
  const velocities = Float64Array.from(positions, (_, k) => random.normal() / (1 + (Math.floor(k / 12) % 2)));
  return frame(
    time,
    positions.map((_, k) => (positions[k] += velocities[k])),
    1000,
    { velocities },
  );
});

test("each species of a mixture has its own diffusion coefficient", () => {
  const { quantities, plots } = analyseFrames("diffusion", { keepFlow: true }, context, frames);
  expect(quantities.map(({ name }) => name)).toEqual(["D of fast", "D of slow"]);
  // The centre of four sites has a quarter of the variance of each.
  expect(sigmas(quantities[0], 1 / 8)).toBeLessThan(3);
  expect(sigmas(quantities[1], 1 / 32)).toBeLessThan(3);
  expect(plots[0].columns).toEqual(["MSD of fast", "MSD of slow"]);
});

test.each([
  ["diffusion", {}],
  ["velocity-correlation", {}],
  ["angular-velocity-correlation", {}],
  ["reorientation", { axis: "S0,S1" }],
  ["torsions", { sites: "0,1,2,3" }],
])("%s gives each species what it gets when selected alone, and resumes", (name, options) => {
  const [first, resumed] = [0, 1].map(() => createAnalysis(name, options, context));
  frames.slice(0, 17).forEach(first.addFrame);
  resumed.restore(structuredClone(first.save()));
  frames.slice(17, 40).forEach(resumed.addFrame);
  const { quantities, table } = resumed.result();
  for (const select of ["fast", "slow"]) {
    const alone = analyseFrames(name, { ...options, select }, context, frames.slice(0, 40));
    const named = (part) => ({ ...part, name: `${part.name} of ${select}` });
    expect(quantities).toEqual(expect.arrayContaining(alone.quantities.map(named)));
    const { values } = table.find((column) => column.name === named(alone.table[1]).name);
    expect(values.slice(0, alone.table[1].values.length)).toEqual(alone.table[1].values);
  }
});

test("what belongs to the whole selection names the species in it", () => {
  const notes = (name, options) => analyseFrames(name, options, context, frames.slice(0, 1)).notes.join();
  for (const name of ["rdf", "density-profile", "nematic"]) {
    expect(notes(name, {})).toMatch("taken together: fast, slow");
    expect(notes(name, { select: "slow" })).not.toMatch("together");
  }
});

test("sums that the first release kept for a whole mixture go on as they were, and say so", () => {
  const alike = {
    ...context,
    system: createSystem(
      list(12, () => TYPES[0]),
      reducedUnits,
    ),
  };
  const [early, resumed] = [alike, context].map((each) => createAnalysis("diffusion", {}, each));
  frames.slice(0, 50).forEach(early.addFrame);
  resumed.restore(early.save());
  frames.slice(50).forEach(resumed.addFrame);
  expect(resumed.result().quantities).toEqual(analyseFrames("diffusion", {}, alike, frames).quantities);
  expect(resumed.result().warnings.at(-1).reason).toMatch("unlike species together");
});

test("one site of every molecule shows the flow of the whole system", () => {
  const windy = frames.map(({ time, positions: all }) =>
    frame(
      time,
      list(36, (k) => all[12 * Math.floor(k / 3) + (k % 3)] + time),
    ),
  );
  const still = windy.map((each) => ({ ...each, positions: each.positions.map((x) => x - each.time) }));
  const shown = { system: systemOf(ATOM, 12), partial: true, unwrapped: true, moleculeMasses: list(12, () => 4) };
  const [a, b] = [windy, still].map((each) =>
    analyseFrames(
      "diffusion",
      {},
      shown,
      each.map((f) => ({ ...f, box: null })),
    ),
  );
  expect(a.quantities[0].value / b.quantities[0].value).toBeCloseTo(1, 8);
});

test.each([
  ["rdf", { intramolecular: true }, /intramolecular adds no pairs/],
  ["torsions", { select: "slow", atoms: "0,1,2,3" }, /not all in the selection/],
  ["diffusion", { viscosity: 1 }, /needs the temperature/],
  ["velocity-correlation", { until: 500 }, /past the end/],
])("%s refuses %j, which could have no effect", (name, options, reason) => {
  expect(() => analyseFrames(name, options, context, frames.slice(0, 20))).toThrow(reason);
});

test("a lag beyond half the run is honoured", () => {
  const { table } = analyseFrames("velocity-correlation", { until: 15 }, context, frames.slice(0, 20));
  expect(table[0].values.at(-1)).toBe(15);
});
