import { createBox } from "@rb/core";
import { blockMeans, mean, standardError } from "@rb/math";
import { cellRescaling, createBarostat, monteCarlo } from "@rb/thermostats";
import { describe, expect, test } from "vitest";

const [COUNT, KT, PRESSURE, STIFFNESS] = [8, 1.5, 2, 6];

/** U = −c ln V, which acts as c/kT more particles would. */
function gas(barostat, more = {}) {
  const positions = Float64Array.from({ length: 3 * COUNT }, (_, k) => Math.sin(k) + 1);
  const energy = (_, { volume }, virial) => {
    for (const k of [0, 4, 8]) virial[k] = STIFFNESS;
    return -STIFFNESS * Math.log(volume);
  };
  const setup = { positions, box: createBox(2), temperature: KT, timestep: 0.1, units: "reduced", energy, ...more };
  return { positions, barostat: createBarostat(barostat, setup) };
}

describe.each([
  ["monte-carlo", monteCarlo, {}],
  ["cell-rescaling", cellRescaling, { compressibility: 0.5, couplingTime: 2 }],
])("%s", (_, method, options) => {
  test("samples the volume's gamma law, and takes the positions along", () => {
    const { positions, barostat } = gas(method({ pressure: PRESSURE, every: 1, ...options }));
    const volumes = Array.from({ length: 30_000 }, () => (barostat.apply(), barostat.box.volume));
    const shape = COUNT + 1 + STIFFNESS / KT;
    for (const [power, exact] of [
      [1, (shape * KT) / PRESSURE],
      [-1, PRESSURE / ((shape - 1) * KT)],
    ]) {
      const blocks = blockMeans(
        volumes.map((volume) => volume ** power),
        30,
      );
      expect(standardError(blocks)).toBeLessThan(0.015 * exact);
      expect(Math.abs(mean(blocks) - exact)).toBeLessThan(4 * standardError(blocks));
    }
    expect(positions[0] / barostat.box.widths[0]).toBeCloseTo(0.5, 10);
  });

  test("acts once in `every` calls, and goes on bit for bit from what it saved", () => {
    const [whole, resumed] = [0, 1].map(() => gas(method({ pressure: PRESSURE, every: 4, ...options })));
    const run = ({ barostat }, steps) => Array.from({ length: steps }, (_, k) => k + 1).filter(() => barostat.apply());
    expect(new Set(run(whole, 42).map((step) => step % 4))).toEqual(new Set([0]));
    resumed.barostat.restore(structuredClone(whole.barostat.save()));
    resumed.barostat.box = whole.barostat.box;
    resumed.positions.set(whole.positions);
    expect(run(resumed, 40)).toEqual(run(whole, 40));
    expect(resumed.positions).toEqual(whole.positions);
  });
});

test("what a barostat lacks is named", () => {
  const once = (method, more) => () => gas(method({ every: 1 }), more).barostat.apply();
  expect(once(cellRescaling, { energy: () => 0 })).toThrow(/virial is not a number.*monte-carlo/);
  expect(once(monteCarlo, { energy: () => undefined })).toThrow(/energy gave no number/);
  expect(once(monteCarlo, { box: 2 })).toThrow(/createBox/);
  expect(once(monteCarlo, { positions: [1, 2] })).toThrow(/positions has 2 numbers/);
  expect(once(monteCarlo, { temperature: undefined })).toThrow(/lacks "temperature"/);
});

test("a warning that every move would repeat is given once", () => {
  const heard = [];
  // Each move overshoots the balance of this stiff cell.
  const energy = (_, { volume }, virial) => {
    for (const k of [0, 4, 8]) virial[k] = -2 * (volume - 8) * volume;
    return (volume - 8) ** 2;
  };
  const warn = ({ reason }) => heard.push(reason);
  const { barostat } = gas(cellRescaling({ every: 1, compressibility: 1, couplingTime: 1.6 }), { energy, warn });
  for (let move = 0; move < 200; move++) barostat.apply();
  expect(heard).toEqual([expect.stringMatching(/moves are too large/)]);
});
