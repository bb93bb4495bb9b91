import { RunError } from "@rb/core";
import { createSimulation } from "@rb/simulation";
import { expect, test } from "vitest";

/** Wide beads give the minimiser first moves that are longer than what is left of the bond. */
const dimer = (stage) => ({
  units: "reduced",
  precision: "double",
  models: {
    dimer: {
      treatment: "flexible",
      excludeWithin: 1,
      sites: [0, 0.9].map((x) => ({ name: "B", mass: 1, sigma: 9, epsilon: 0, position: [x, 0, 0] })),
      bonds: [{ sites: [0, 1], k: 30, maxLength: 1.5, sigma: 1, epsilon: 1 }],
    },
  },
  system: { bodies: [{ model: "dimer" }] },
  stages: [stage],
});

test("a minimisation backs away from a move that overstretches a FENE bond", async () => {
  const simulation = await createSimulation(dimer({ minimize: { tolerance: 1e-6 } }));
  await simulation.run();
  const { position } = simulation.state;
  expect(Math.abs(position[3] - position[0])).toBeCloseTo(0.9609, 4);
});

test("a step that overstretches one ends the run, and names it", async () => {
  const simulation = await createSimulation(dimer({ integrator: { timestep: 0.1 }, steps: 10 }), {
    warn: () => undefined,
  });
  const error = await simulation.run().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RunError);
  expect(error.message).toMatch(/FENE bond 0 of molecule 0 \("dimer"\).* is overstretched/);
});
