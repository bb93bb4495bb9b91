import { InputError } from "@rb/core";
import { DenseSolver, jackknifeError, mean } from "@rb/math";
import { estimateOf, type Estimate } from "./analysis.js";
import { blocked } from "./statistics/blocking.js";

/** Samples at one temperature, in the order of time. */
export interface WhamSeries {
  readonly temperature: number;
  /** The potential energy, plus PV at constant pressure. */
  readonly energy: readonly number[];
  readonly coordinate: readonly number[];
}

export interface WhamOptions {
  /** Of the profile. It must lie within those of the series. */
  readonly temperature: number;
  readonly boltzmann: number;
  readonly range: readonly [from: number, to: number];
  readonly bins: number;
}

export interface WhamProfile {
  readonly centres: readonly number[];
  /** −kT ln of the probability density, in each bin. Null where no sample fell. */
  readonly freeEnergy: readonly Estimate[];
  readonly meanEnergy: Estimate;
  /** False if the series are too short for their correlation, so that no errors are given. */
  readonly areErrorsReliable: boolean;
}

const BLOCKS = 20;
/** Of neighbouring blocks, averaged over the bins. Chance alone gives up to about 0.2. */
const MOST_CORRELATION = 0.3;
const MOST_ITERATIONS = 100;

/**
 * The weighted histogram analysis method over temperatures, with no bins in the energy:
 * Kumar, Rosenberg, Bouzida, Swendsen & Kollman, J. Comput. Chem. 13, 1011 (1992).
 *
 * Errors are from a jackknife that leaves out one stretch of time from all series at once. That allows for correlation
 * in time, and for that between temperatures which swaps bring.
 */
export function wham(series: readonly WhamSeries[], options: WhamOptions): WhamProfile {
  check(series, options);
  const { temperature, boltzmann, range, bins } = options;
  const ordered = series.toSorted((a, b) => a.temperature - b.temperature);
  const betas = ordered.map((each) => 1 / (boltzmann * each.temperature));
  const [beta, width] = [1 / (boltzmann * temperature), (range[1] - range[0]) / bins];

  const estimate = (leftOut: number, guess?: readonly number[]): { offsets: number[]; values: number[] } => {
    const keep = (all: readonly number[]): number[] =>
      all.filter((_, t) => Math.floor((t * BLOCKS) / all.length) !== leftOut);
    const energies = ordered.map(({ energy }) => keep(energy));
    const [pooled, coordinates] = [energies.flat(), ordered.flatMap(({ coordinate }) => keep(coordinate))];
    const { offsets, logMixture } = solve(energies, betas, guess);
    const logWeights = logMixture.map((log, n) => -beta * pooled[n] - log);
    const largest = logWeights.reduce((most, log) => Math.max(most, log), -Infinity);
    const histogram = new Array<number>(bins).fill(0);
    let [total, energy] = [0, 0];
    logWeights.forEach((log, n) => {
      const weight = Math.exp(log - largest);
      const bin = coordinates[n] === range[1] ? bins - 1 : Math.floor((coordinates[n] - range[0]) / width);
      if (bin >= 0 && bin < bins) histogram[bin] += weight;
      total += weight;
      energy += weight * pooled[n];
    });
    return { offsets, values: [energy / total, ...histogram.map((sum) => -Math.log(sum / total / width) / beta)] };
  };

  const whole = estimate(-1);
  const partial = Array.from({ length: BLOCKS }, (_, block) => estimate(block, whole.offsets).values);
  const spreads = whole.values.map((_, k) => jackknife(partial.map((values) => values[k])));
  const correlations = spreads.map(({ correlation }) => correlation).filter(Number.isFinite);
  const short = series.filter(({ coordinate }) => blocked(coordinate).isTooShort);
  const areErrorsReliable = mean(correlations) < MOST_CORRELATION && 2 * short.length <= series.length;
  const [meanEnergy, ...freeEnergy] = whole.values.map((value, k) =>
    estimateOf(value, areErrorsReliable ? spreads[k].error : null),
  );
  const centres = freeEnergy.map((_, bin) => range[0] + (bin + 0.5) * width);
  return { centres, freeEnergy, meanEnergy, areErrorsReliable };
}

function check(series: readonly WhamSeries[], { temperature, range, bins }: WhamOptions): void {
  const require = (holds: boolean, reason: string, cure: string): void => {
    if (!holds) throw new InputError({ reason, cure });
  };
  for (const { temperature: at, energy, coordinate } of series) {
    const isWhole = at > 0 && energy.length === coordinate.length && [...energy, ...coordinate].every(Number.isFinite);
    require(isWhole, `The series at ${at} is not valid.`, "Give a temperature above 0, and a finite coordinate for each finite energy.");
    require(energy.length >=
      BLOCKS, `The series at ${at} has ${energy.length} samples.`, `WHAM needs at least ${BLOCKS}. Run longer.`);
  }
  const isWithin =
    series.some((each) => each.temperature <= temperature) && series.some((each) => each.temperature >= temperature);
  require(isWithin, `The temperature ${temperature} is outside those that were sampled.`, "Choose one among them.");
  const hasBins = Number.isInteger(bins) && bins > 0 && range[1] > range[0] && range.every(Number.isFinite);
  require(hasBins, `There cannot be ${bins} bins from ${range[0]} to ${range[1]}.`, "Give a rising range and a count.");
}

/**
 * Finds each temperature's f = −ln Z, up to a constant, by Newton's method: at the solution, each temperature's shares
 * of all samples add up to its own count. Also gives ln Σ N exp(f − βE) of each sample.
 */
function solve(
  energies: readonly (readonly number[])[],
  betas: readonly number[],
  guess?: readonly number[],
): { offsets: number[]; logMixture: Float64Array } {
  const [count, pooled, means] = [betas.length, energies.flat(), energies.map(mean)];
  const offsets = [...(guess ?? [0])];
  // The first guess integrates df/dβ = ⟨E⟩.
  for (let k = offsets.length; k < count; k++) {
    offsets.push(offsets[k - 1] + ((betas[k] - betas[k - 1]) * (means[k] + means[k - 1])) / 2);
  }
  const [logMixture, share] = [new Float64Array(pooled.length), new Float64Array(count)];
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const missing = energies.map(({ length }) => length);
    const base = offsets.map((offset, k) => offset + Math.log(missing[k]));
    const slopes = betas.map(() => new Float64Array(count));
    for (let n = 0; n < pooled.length; n++) {
      let [largest, sum] = [-Infinity, 0];
      for (let k = 0; k < count; k++) largest = Math.max(largest, base[k] - betas[k] * pooled[n]);
      for (let k = 0; k < count; k++) sum += share[k] = Math.exp(base[k] - betas[k] * pooled[n] - largest);
      logMixture[n] = largest + Math.log(sum);
      for (let k = 0; k < count; k++) {
        const part = share[k] / sum;
        missing[k] -= part;
        // In a long ladder a sample has a share at a few temperatures only.
        if (part < 1e-12) continue;
        slopes[k][k] += part;
        for (let l = 0; l < count; l++) slopes[k][l] -= (part * share[l]) / sum;
      }
    }
    const step = solveWithFirstHeld(slopes, missing);
    const size = Math.max(...step.map(Math.abs));
    if (size < 1e-7) return { offsets, logMixture };
    step.forEach((change, k) => (offsets[k] += change / Math.max(1, size)));
  }
  throw noOverlap();
}

/** A pivot counts the samples that join a temperature to the rest. */
function solveWithFirstHeld(matrix: readonly Float64Array[], right: readonly number[]): number[] {
  const solution = Float64Array.from(right.slice(1));
  const solver = new DenseSolver(solution.length);
  matrix.slice(1).forEach((row, k) => solver.matrix.set(row.subarray(1), k * solution.length));
  if (!(solver.factorSymmetric() > 0.5)) throw noOverlap();
  solver.solve(solution);
  return [0, ...solution];
}

function noOverlap(): InputError {
  const cure = "Put the temperatures closer together, or run longer.";
  return new InputError({ reason: "The energies at neighbouring temperatures do not overlap.", cure });
}

/** The standard error from estimates that each lack one block, widened by the correlation of neighbouring blocks. */
function jackknife(estimates: readonly number[]): { error: number; correlation: number } {
  const centre = mean(estimates);
  const deviations = estimates.map((value) => value - centre);
  const variance = mean(deviations.map((value) => value * value));
  const correlation = mean(deviations.slice(1).map((value, k) => value * deviations[k])) / variance;
  const widening = correlation > 0 ? 1 + 2 * correlation : 1;
  return { error: jackknifeError(estimates) * Math.sqrt(widening), correlation };
}
