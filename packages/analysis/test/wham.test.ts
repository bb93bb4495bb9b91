import { wham } from "@rb/analysis";
import { Random } from "@rb/math";
import { expect, test } from "vitest";

const OPTIONS = { temperature: 1.3, boltzmann: 2, range: [-2, 2], bins: 4 };
const KT = 2.6;

/** Four oscillators of unit stiffness, each of which keeps the share `memory` of its position from sample to sample. */
function oscillators(seed, length, memory, temperatures = [1, 1.7, 3]) {
  const random = new Random(seed, "wham");
  return temperatures.map((temperature) => {
    const draw = () => Math.sqrt(OPTIONS.boltzmann * temperature) * random.normal();
    let x = [draw(), draw(), draw(), draw()];
    const samples = Array.from(
      { length },
      () => (x = x.map((old) => memory * old + Math.sqrt(1 - memory ** 2) * draw())),
    );
    // The offset would overflow any weight that is not kept as a logarithm.
    const energy = samples.map((each) => Math.hypot(...each) ** 2 / 2 - 1e5);
    return { temperature, energy, coordinate: samples.map(([first]) => first) };
  });
}

function exactProfile(centre) {
  let probability = 0;
  for (let x = centre - 0.4995; x < centre + 0.5; x += 0.001) probability += 0.001 * Math.exp((-x * x) / (2 * KT));
  return -KT * Math.log(probability / Math.sqrt(2 * Math.PI * KT));
}

test.each([0, 0.8])("WHAM's error bars are as wide as its errors, with a memory of %d", (memory) => {
  const scores = Array.from({ length: 40 }, (_, seed) => {
    const { centres, freeEnergy, meanEnergy } = wham(oscillators(seed, 500, memory), OPTIONS);
    const profile = freeEnergy.map(({ value, error }, bin) => (value - exactProfile(centres[bin])) / error);
    return [...profile, (meanEnergy.value + 1e5 - 2 * KT) / meanEnergy.error];
  }).flat();
  // Of 200 scores, the mean is known to about 0.07 and the RMS to about 0.06.
  expect(Math.abs(scores.reduce((sum, score) => sum + score) / 200)).toBeLessThan(0.2);
  expect(Math.abs(Math.hypot(...scores) / Math.sqrt(200) - 1)).toBeLessThan(0.18);
});

test("at one temperature WHAM is the histogram, and an empty bin has no value", () => {
  const coordinate = Array.from({ length: 40 }, (_, k) => [-1.5, 0.5, 0.5, 2][k % 4]);
  const { freeEnergy } = wham([{ temperature: 1.3, energy: coordinate, coordinate }], OPTIONS);
  const ofShare = (share) => expect.closeTo(-KT * Math.log(share), 12);
  expect(freeEnergy.map(({ value }) => value)).toEqual([ofShare(0.25), null, ofShare(0.5), ofShare(0.25)]);
});

test("WHAM gives no errors when the series are too short for their correlation", () => {
  const [long, short] = [0.5, 0.998].map((memory) => wham(oscillators(1, 500, memory), OPTIONS));
  expect([long.areErrorsReliable, short.areErrorsReliable]).toEqual([true, false]);
  expect(short.meanEnergy).toMatchObject({ error: null, tooShort: true });
});

test("WHAM refuses what it cannot join or reach", () => {
  const [cold, warm] = oscillators(1, 50, 0);
  const apart = { ...warm, energy: warm.energy.map((value) => value + 1000) };
  expect(() => wham([cold, apart], OPTIONS)).toThrow("do not overlap");
  expect(() => wham([cold, warm], { ...OPTIONS, temperature: 2 })).toThrow("outside those that were sampled");
  expect(() => wham([cold, { ...warm, energy: warm.energy.with(3, NaN) }], OPTIONS)).toThrow("not valid");
  expect(() => wham(oscillators(1, 19, 0), OPTIONS)).toThrow("at least 20");
  expect(() => wham([cold, warm], { ...OPTIONS, range: [1, 1] })).toThrow("rising range");
});
