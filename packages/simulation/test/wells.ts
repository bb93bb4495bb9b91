import { simulate } from "./support.js";

/** Molecules that do not interact, at kT = 1: the averages a molecule over a stage that follows one just like it. */
export async function averagesOf({ model, count, forces, steps, every = 2 }, stage) {
  const bodies = Array.from({ length: count }, () => ({ model: "m" }));
  const simulation = await simulate({
    units: "reduced",
    models: { m: model },
    system: { bodies, temperature: 1 },
    forces,
    stages: [
      { ...stage, steps: Math.round(steps / 4) },
      { ...stage, steps },
    ],
    output: { log: { every } },
  });
  const { potential, ...others } = (await simulation.run()).stages[1].averages;
  return { ...others, potential: { mean: potential.mean / count, error: potential.error / count } };
}

/** How many of its standard errors a mean is from the truth. Infinite if it is too noisy to tell `resolution` apart. */
export function deviation({ mean, error }, truth, resolution) {
  return error < resolution ? Math.abs(mean - truth) / error : Infinity;
}

export const trap = (stiffness) => ({ kind: "trap", stiffness, on: "sites", points: [0, 0, 0] });

/**
 * A unit dipole in a field of 2 kT, whose mean energy is given by Langevin's function. It starts at an angle to the
 * field: a linear one that starts along it swings in a plane, which no bath that only scales momenta can make it leave.
 */
export const DIPOLE = {
  forces: { coulomb: false, electricField: { field: [1.6, 0, 1.2] } },
  energy: -2 * (1 / Math.tanh(2) - 1 / 2),
  linear: [
    { name: "P", position: [0, 0, 1], mass: 1, charge: 1 },
    { name: "N", position: [0, 0, 0], mass: 2, charge: -1 },
  ],
  bent: [
    { name: "P", position: [0.8, 0, 1], mass: 1, charge: 0.5 },
    { name: "P", position: [-0.8, 0, 1], mass: 1, charge: 0.5 },
    { name: "N", position: [0, 0, 0], mass: 3, charge: -1 },
  ],
};
