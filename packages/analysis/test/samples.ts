import { createBox, createMoleculeType, createSystem, reducedUnits } from "@rb/core";
import { Random } from "@rb/math";
import { createAnalysis } from "../src/index.js";

/** A stationary Gaussian process of unit variance whose correlation is exp(-lag / tau). */
export function correlated(seed, tau) {
  const random = new Random("series", seed);
  const memory = Math.exp(-1 / tau);
  let value = random.normal();
  return () => (value = memory * value + Math.sqrt(1 - memory ** 2) * random.normal());
}

export const list = (count, make) => Array.from({ length: count }, (_, k) => make(k));

export const ATOM = { name: "atom", sites: [{ name: "A", position: [0, 0, 0], mass: 1 }] };
export const DIMER = {
  name: "dimer",
  sites: [
    { name: "A", position: [0, 0, 0], mass: 3, charge: -1 },
    { name: "B", position: [0, 0, 1], mass: 1, charge: 1 },
  ],
};

export function systemOf(model, count, units = reducedUnits) {
  return createSystem(new Array(count).fill(createMoleculeType(model)), units);
}

export function frame(time, points, box = 10, more = {}) {
  return { time, positions: Float64Array.from(points.flat(2)), box: box && createBox(box), ...more };
}

export function analyseFrames(name, options, context, frames) {
  const accumulator = createAnalysis(name, options, { units: reducedUnits, ...context });
  for (const each of frames) accumulator.addFrame(each);
  return accumulator.result();
}

export function analyseRows(name, options, context, count, valuesAt, interval = 1) {
  const first = valuesAt(0);
  const accumulator = createAnalysis(name, options, { units: reducedUnits, columns: Object.keys(first), ...context });
  for (let k = 0; k < count; k++) accumulator.addRow({ step: k, time: k * interval, values: k ? valuesAt(k) : first });
  return accumulator.result();
}

/** How many of its own errors an estimate is from the truth. */
export const sigmas = ({ value, error }, truth) => Math.abs(value - truth) / error;

export const coverage = (deviations, width) => deviations.filter((z) => z <= width).length / deviations.length;
