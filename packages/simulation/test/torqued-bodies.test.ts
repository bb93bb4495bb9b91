import { readFileSync } from "node:fs";
import { createSimulation } from "@rb/simulation";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { maxDifference, reference } from "#testing";

const cases = reference("torqued-tops").cases;

async function run(runFile) {
  const warnings = [];
  const simulation = await createSimulation(runFile, { warn: (problem) => warnings.push(problem.reason) });
  const { stages } = await simulation.run();
  return { simulation, warnings, averages: stages[0].averages };
}

test.each([
  ["heavy-top", "xu regular precession"],
  ["satellite", "celledoni satellite"],
])("the example %s reproduces the case %j", async (example, name) => {
  const { m0, energy, states } = cases.find((candidate) => candidate.name === name);
  const { t, m, q, amplification } = states.at(-1);
  const runFile = parse(readFileSync(new URL(`../../../examples/${example}.yaml`, import.meta.url), "utf8"));
  const errorOf = ({ simulation: { state } }) =>
    Math.max(maxDifference(state.angularMomentum, m) / Math.hypot(...m0), maxDifference(state.orientation, q));

  const asWritten = await run(runFile);
  expect(asWritten.warnings).toEqual([]);
  expect(asWritten.simulation.time).toBe(t);
  expect(asWritten.simulation.state.position).toEqual(new Float64Array(3));
  // The manual promises seven digits at the example's own step.
  expect(errorOf(asWritten)).toBeLessThan(1e-7);
  expect(asWritten.averages.total.mean / energy).toBeCloseTo(1, 7);

  // At order 6, an eighth of the step leaves only the round-off of 14 stages a step, as the motion amplifies it.
  runFile.stages[0].integrator.timestep /= 8;
  const finer = await run(runFile);
  expect(errorOf(finer)).toBeLessThan(amplification * 2 ** -52 * 4 * Math.sqrt(14 * finer.simulation.step));
});

test("a trap holds a charge in an electric field at qE/k from where it started", async () => {
  const { simulation } = await run({
    precision: "double",
    models: { ion: { sites: [{ name: "X", mass: 20, charge: -1 }] } },
    system: { bodies: [{ model: "ion", position: [1, 2, 3] }] },
    forces: { coulomb: false, electricField: { field: [0, 0, "1 V/nm"] }, trap: { stiffness: "500 kJ/mol/nm^2" } },
    stages: [{ thermostat: { temperature: 0, friction: 10 }, duration: 8 }],
  });
  // An electron volt is 96.485 kJ/mol. The motion is critically damped, and has fallen by exp(−40).
  expect(maxDifference(simulation.state.position, [1, 2, 3 - 96.48533212331002 / 500])).toBeLessThan(1e-12);
  expect(simulation.settings.stages[0].forces.trap.points).toEqual([1, 2, 3]);
});
