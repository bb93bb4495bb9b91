import type { PairPart } from "@rb/core";
import { fitPolynomial } from "@rb/simd";
import { boys } from "./boys.js";
import { chargePairs } from "./charge-pairs.js";

/** Past these, the polynomial's own round-off shows and erfc itself costs little more. */
const BEST_ACCURACY = 1e-12;
const MAX_TERMS = 40;
const MAX_DECADES = 15;
/** Values of α²c. With the best, the polynomial is about half as long as one in r², for one more division. */
const OFFSETS = [10, 12, 11, 9, 13, 8];

/**
 * The real-space part of an Ewald sum, q q (1/r - erf(αr)/r), with erf(αr)/r as a polynomial in u = 1/(r² + c).
 * `accuracy` is the relative RMS error that the polynomial may add to the molecular forces of a liquid.
 */
export function screenedCoulomb(o: {
  alpha: number;
  cutoff: number;
  modifier: "none" | "shift";
  coulombConstant: number;
  accuracy: number;
}): PairPart {
  const { alpha, cutoff } = o;
  const { offset, middle, half, slope } = OFFSETS.map((scaled) => fitSlope(alpha, cutoff, scaled, o.accuracy)).reduce(
    (best, fit) => (fit.slope.length < best.slope.length ? fit : best),
  );
  if (o.accuracy < BEST_ACCURACY || slope.length > MAX_TERMS) {
    const shift = o.modifier === "shift" ? ` - erfc(${alpha * cutoff}) / ${cutoff}` : "";
    return chargePairs("real", `erfc(${alpha} * r) / r${shift}`, cutoff, o.coulombConstant);
  }
  const rising = slope.map((coefficient, power) => coefficient / (power + 1));
  const atCutoff = o.modifier === "shift" ? 1 / cutoff : heightOf(alpha) * boys(0, (alpha * cutoff) ** 2);
  const constant = atCutoff + rising.reduce((sum, coefficient, power) => sum + coefficient * (-1) ** power, 0);
  // Scaling the coefficients saves a product a pair, where they stay within the range of single precision.
  const unit = Math.abs(rising.length * Math.log10(half)) < MAX_DECADES ? 1 : half;
  const coefficients = [constant, ...rising].map((coefficient, power) => coefficient * (unit / half) ** power);
  const screening = `poly(${1 / unit} / (r^2 + ${offset}) - ${middle / unit}, ${coefficients.join(", ")})`;
  return chargePairs("real", `1/r - ${screening}`, cutoff, o.coulombConstant);
}

/**
 * Relative RMS error of water's molecular forces, per error of the pair force in units of Coulomb's at the cut-off.
 * A bound on measured values: it grows with α rc, as the fit's error moves inwards and swings faster.
 */
function errorGain(alphaCutoff: number): number {
  return 2 + 0.4 * alphaCutoff ** 2;
}

function heightOf(alpha: number): number {
  return (2 * alpha) / Math.sqrt(Math.PI);
}

/**
 * The slope of erf(αr)/r in x, where u = middle + half x. Fitting the slope and integrating it makes the force as
 * good as the degree allows, and exactly conservative.
 */
function fitSlope(alpha: number, cutoff: number, scaledOffset: number, accuracy: number) {
  const offset = scaledOffset / alpha ** 2;
  const [nearest, farthest] = [1 / offset, 1 / (offset + cutoff ** 2)];
  const [middle, half] = [(nearest + farthest) / 2, (nearest - farthest) / 2];
  // erf(αr)/r = height F0(α²r²), and dF0/dt = -F1.
  const slopeAt = (u: number): number =>
    half * heightOf(alpha) * (alpha / u) ** 2 * boys(1, alpha ** 2 / u - scaledOffset);
  const forcePerSlope = (2 * cutoff * farthest ** 2) / half;
  const tolerance = accuracy / (errorGain(alpha * cutoff) * cutoff ** 2 * forcePerSlope);
  return { offset, middle, half, slope: fitPolynomial((x) => slopeAt(middle + half * x), tolerance) };
}
