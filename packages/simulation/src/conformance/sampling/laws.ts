// Each law gives the worst of its deviations, in standard errors, beyond what the time step accounts for.
import { blockMeans, mean, standardError } from "@rb/math";
import type { Series } from "./series.js";

/** Each block of a run spans many correlation times, so that their means are independent. */
const BLOCKS = 32;

/** Student's law with 31 degrees of freedom exceeds this once in 46,000 times. A check takes the worst of up to 32. */
export const MOST_STANDARD_ERRORS = 5;

/** On [−1, 1]. They respond to a wrong centre, width, skew and tails. */
const LEGENDRE = [
  (x: number) => x,
  (x: number) => 3 * x ** 2 - 1,
  (x: number) => 5 * x ** 3 - 3 * x,
  (x: number) => 35 * x ** 4 - 30 * x ** 2 + 3,
];

/** Over four bins: a wrong slope, and a curvature. */
const CONTRASTS = [
  [-3, -1, 1, 3],
  [1, -1, -1, 1],
];

/** Neyman's smooth test: put through its own distribution function, the kinetic energy must be uniform. */
export function gammaLaw({ kinetic, kT, freedom, bias }: Series): number {
  // A feedback fixes the mean of some kinetic energy almost exactly, so even the step's small bias would stand out.
  const shift = Math.min(Math.max((2 * mean(kinetic)) / (freedom * kT), 1 - bias), 1 + bias);
  const uniform = kinetic.map((energy) => 2 * gammaDistribution(freedom, energy / (shift * kT)) - 1);
  return Math.max(...LEGENDRE.map((polynomial) => deviation(uniform.map(polynomial), 0, 0)));
}

export function equipartition({ motions, kT, bias }: Series): number {
  return Math.max(...motions.map(({ energy, freedom }) => deviation(energy, (freedom * kT) / 2, bias)));
}

/** @param kT Of the positions. */
export function virialTheorem({ virial, bias }: Series, kT: number): number {
  return deviation(virial, kT, bias);
}

/**
 * Shirts, J. Chem. Theory Comput. 9, 909 (2013): the ratio of the two densities of U is exp(Δβ U) times a constant.
 * With each sample weighted by half of that factor, the two histograms must be in proportion, however wide the bins.
 */
export function boltzmannRatio(cold: readonly number[], hot: readonly number[], betaGap: number): number {
  const pooled = [...cold, ...hot].sort((a, b) => a - b);
  const edges = [0.2, 0.5, 0.8].map((share) => pooled[Math.floor(share * pooled.length)]);
  const [low, high] = [cold, hot].map((energies, isHot) => {
    const bins = energies.map((energy) => edges.filter((edge) => edge <= energy).length);
    const weights = energies.map((energy) => Math.exp((isHot ? -0.5 : 0.5) * betaGap * (energy - edges[1])));
    const heights = [0, 0, 0, 0];
    bins.forEach((bin, n) => (heights[bin] += weights[n] / energies.length));
    return CONTRASTS.map((contrast) => ({
      value: heights.reduce((sum, height, bin) => sum + contrast[bin] * Math.log(height), 0),
      // To first order, the error of that sum is the error of this mean.
      error: blockError(bins.map((bin, n) => (contrast[bin] * weights[n]) / heights[bin])),
    }));
  });
  const worst = Math.max(
    ...low.map(({ value, error }, c) => Math.abs(value - high[c].value) / Math.hypot(error, high[c].error)),
  );
  // An empty bin: the two runs do not overlap as canonical ones would.
  return Number.isNaN(worst) ? Infinity : worst;
}

function deviation(values: readonly number[], expected: number, bias: number): number {
  return Math.max(0, Math.abs(mean(values) - expected) - bias * expected) / blockError(values);
}

/** A fixed number of long blocks, so that the deviations follow one known law. */
function blockError(values: readonly number[]): number {
  return standardError(blockMeans(values, BLOCKS));
}

/** The chance that so many degrees of freedom hold less than x kT: the series of the incomplete gamma function. */
function gammaDistribution(freedom: number, x: number): number {
  const shape = freedom / 2;
  if (!(x < 200 + 4 * shape)) return 1;
  let term = Math.exp(-x) * (freedom % 2 === 0 ? 1 : 2 * Math.sqrt(x / Math.PI));
  for (let a = shape; a >= 1; a--) term *= x / a;
  let sum = 0;
  for (let a = shape + 1; sum + term > sum; a++) {
    sum += term;
    term *= x / a;
  }
  return sum;
}
