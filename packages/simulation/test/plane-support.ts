import { simulate } from "./support.js";

/** Bent, so that it is not its own mirror image. */
export const HOOK = {
  sites: [
    { name: "A", position: [0, 0, 0], mass: 1, sigma: 1, epsilon: 1 },
    { name: "B", position: [0.6, 0, 0], mass: 0.7, sigma: 0.8, epsilon: 1 },
    { name: "C", position: [0.6, 0.4, 0], mass: 0.5, sigma: 0.7, epsilon: 1 },
  ],
};
export const DISC = { sites: [{ name: "D", mass: 1.5, sigma: 1, epsilon: 1 }] };
export const HOOKS = { lattice: { model: "hook", kind: "square", cells: [3, 2], spacing: 2, orientation: "random" } };

export function flat(runFile, options) {
  const defaults = { models: { hook: HOOK, disc: DISC }, forces: { wca: {} }, system: { ...HOOKS, temperature: 1 } };
  return simulate({ units: "reduced", dimensions: 2, precision: "double", ...defaults, ...runFile }, options);
}

/** The largest of all numbers that the plane keeps at zero. */
export function outOfPlane({ position, momentum, orientation, angularMomentum }) {
  return Math.max(
    ...[
      ...[position, momentum].map((vectors) => vectors.filter((_, k) => k % 3 === 2)),
      angularMomentum.filter((_, k) => k % 3 !== 2),
      orientation.filter((_, k) => k % 4 === 1 || k % 4 === 2),
    ].map((values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)),
  );
}
