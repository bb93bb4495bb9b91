import { InputError, RunError } from "@rb/core";
import { expect, test } from "vitest";
import { distance, electricField, harmonicWall, lj93Wall, oneBody, trap } from "../src/index.js";
import { build } from "./built.js";

const models = {
  atom: { sites: [{ name: "A", mass: 3, charge: 2 }] },
  rod: { mass: 1, inertia: [0.1, 0.1, 0], sites: [{ name: "R", dipole: 1.5 }] },
  // Its principal frame is not the model's.
  block: {
    mass: 1,
    inertia: [
      [2, 0.3, 0],
      [0.3, 3, 0.2],
      [0, 0.2, 4],
    ],
    sites: [{ name: "B", axis: [1, 0, 0] }],
  },
};
const turn = (angle, axis) => [Math.cos(angle / 2), ...axis.map((x) => x * Math.sin(angle / 2))];
const bodies = [
  { model: "atom", position: [0, 0, 1] },
  { model: "rod", position: [0, 0, 5], orientation: turn(0.6, [1, 0, 0]) },
  { model: "block", position: [3, 4, 0], orientation: turn(0.8, [0, 0, 1]) },
];
const alone = (term, box = "none") =>
  build({ units: "reduced", models, bodies, box }, { term, coulomb: false, dipole: false });
const nineThree = (h) => (2 / 15) * h ** -9 - h ** -3;

test.each([
  [electricField, { field: [0, 0, 2] }, -2 * 2 * 1 - 1.5 * 2 * Math.cos(0.6)],
  [trap, { angularStiffness: 2, orientations: [1, 0, 0, 0] }, 2 * (2 - Math.cos(0.6) - Math.cos(0.8))],
  [trap, { angularStiffness: 2, select: "rod", orientations: turn(1, [0, 0, 1]) }, 2 * (1 - Math.cos(0.6))],
  [trap, { angularStiffness: 2, stiffness: 1 }, 0],
  [distance, { between: [0, 1], stiffness: 2, length: 1 }, 9],
  [distance, { between: [0, 1], stiffness: 2, length: 1, slack: 1 }, 4],
  [distance, { between: [0, 1], stiffness: 2, length: 1 }, 1, 6],
  [distance, { between: [["atom", "rod"], "block.B"], stiffness: 2, length: 0 }, 9 + 16 + 4],
  [harmonicWall, { stiffness: 2, normal: [0, 0, -7], point: [0, 0, 2] }, 9],
  [harmonicWall, { stiffness: 2, radius: 3 }, 4 + 4],
  [harmonicWall, { stiffness: 2, radius: 4, keep: "outside" }, 9],
  [lj93Wall, { epsilon: 2, sigma: 2, normal: [0, 0, 1], select: "0-1" }, 2 * (nineThree(0.5) + nineThree(2.5))],
  [lj93Wall, { epsilon: 1, sigma: 1, radius: 6, cutoff: 2 }, 2 * (nineThree(1) - nineThree(2))],
  [oneBody, { energy: "z + charge + dipole * uz" }, 1 + 5 + 2 + 1.5 * Math.cos(0.6)],
  [
    oneBody,
    { energy: "k * uy", select: "1-2", parameters: { k: { "rod.R": 2, "block.B": 5 } } },
    -2 * Math.sin(0.6) + 5 * Math.sin(0.8),
  ],
])("%s with %j has the energy %d", async (term, options, energy, box) => {
  expect((await alone(term(options), box)).energy().term).toBeCloseTo(energy, 10);
});

test.each([
  [trap, {}, /lacks "stiffness"/],
  [trap, { angularStiffness: 1, select: "atom" }, /only atoms/],
  [trap, { angularStiffness: 1, orientations: [0, 0, 0, 0] }, /is zero/],
  [distance, { between: [0, "atom"], stiffness: 1 }, /are the same/],
  [distance, { between: [0, []], stiffness: 1 }, /is empty/],
  [distance, { between: [0, 1], stiffness: 1, length: 11 }, /half the smallest width/],
  [harmonicWall, { stiffness: 1 }, /plane or a sphere/],
  [lj93Wall, { epsilon: 1, sigma: 1, radius: 2 }, /Molecule 1 starts behind/],
  [oneBody, { energy: "x + process" }, /x \+ process\n {4}\^/],
  [oneBody, { energy: "x", parameters: { x: 1 } }, /already has a meaning/],
  [oneBody, { energy: "k", parameters: { k: { "rod.R": 1 } } }, /atom.A, rod.R, block.B/],
])("%s with %j is refused", async (term, options, message) => {
  const error = await alone(term(options), 20).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("an expression that is not finite names the site", async () => {
  const { energy } = await alone(oneBody({ energy: "sqrt(4 - z)" }));
  expect(energy).toThrow(RunError);
  expect(energy).toThrow(/site 1 \(rod.R\)/);
});
