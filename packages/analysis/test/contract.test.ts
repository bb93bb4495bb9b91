import { reducedUnits } from "@rb/core";
import { Random } from "@rb/math";
import { expect, test } from "vitest";
import { chartsOf, plotSvg } from "#testing/dependents";
import { analyses, createAnalysis } from "../src/index.js";
import { DIMER, frame, list, systemOf } from "./samples.js";

const pairs = (prefix, rows) => [...rows].flatMap((row) => [..."XYZ"].map((axis) => prefix + row + axis));
const columns = [
  "potential",
  "kinetic",
  "conserved",
  "temperature",
  "volume",
  ...pairs("pressure", "XYZ"),
  ...pairs("box", "ABC"),
];
const context = {
  units: reducedUnits,
  system: systemOf(DIMER, 4),
  columns,
  ensemble: "isothermal-isobaric",
  pressure: 1,
  permittivity: Infinity,
};

function feed(accumulator, from, to) {
  const random = new Random("contract");
  for (let time = from; time < to; time++) {
    random.seek(time, 0);
    const vectors = () => list(24, () => 10 * random.uniform());
    accumulator.addRow?.({
      step: time,
      time,
      values: Object.fromEntries(columns.map((name) => [name, 1 + random.uniform()])),
    });
    accumulator.addFrame?.(
      frame(time, vectors(), 10 + random.uniform() / 10, { velocities: Float64Array.from(vectors()) }),
    );
  }
  return accumulator;
}

const numbersIn = (saved) =>
  saved?.BYTES_PER_ELEMENT
    ? saved.length
    : saved && typeof saved === "object"
      ? Object.values(saved).reduce((sum, part) => sum + numbersIn(part), 0)
      : 1;

test.each(analyses.map(({ name }) => name))("%s resumes bit for bit, hardly grows, and can be drawn", (name) => {
  const start = () =>
    createAnalysis(name, { torsions: { atoms: [0, 1, 2, 3] }, smectic: { spacing: 5 } }[name] ?? {}, context);
  const first = feed(start(), 0, 277);
  first.result();
  const saved = structuredClone(first.save());
  const resumed = start();
  resumed.restore(saved);
  const whole = feed(start(), 0, 1100);
  expect(feed(resumed, 277, 1100).save()).toEqual(whole.save());
  expect(resumed.result()).toEqual(whole.result());
  expect(numbersIn(whole.save())).toBeLessThan(1.1 * numbersIn(saved));
  const charts = chartsOf(whole.result());
  expect(plotSvg(charts[0])).toContain(charts[0].y.label);
});
