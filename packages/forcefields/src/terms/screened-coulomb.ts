import type { PairPart } from "@rb/core";
import { fitPolynomial } from "@rb/simd";
import { boys } from "./boys.js";
import { chargePairs } from "./charge-pairs.js";

/** Relative RMS error of water's molecular forces, per error of the pair force in units of Coulomb's at the cut-off. */
const ERROR_GAIN = 4;
/** Past these, the polynomial's own round-off shows and erfc itself costs little more. */
const BEST_ACCURACY = 1e-12;
const MAX_TERMS = 40;
const MAX_DECADES = 15;

/**
 * The real-space part of an Ewald sum, q q (1/r - erf(αr)/r), with erf(αr)/r as a polynomial in r².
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
  // With x = 2 r²/rc² - 1, erf(αr)/r = height F0(half (x + 1)), and dF0/dt = -F1.
  const height = (2 * alpha) / Math.sqrt(Math.PI);
  const half = (alpha * cutoff) ** 2 / 2;
  // Fitting the slope and integrating it makes the force as good as the degree allows, and exactly conservative.
  const slope = fitPolynomial((x) => -height * half * boys(1, half * (x + 1)), o.accuracy / (4 * ERROR_GAIN * cutoff));
  if (o.accuracy < BEST_ACCURACY || slope.length > MAX_TERMS) {
    const shift = o.modifier === "shift" ? ` - erfc(${alpha * cutoff}) / ${cutoff}` : "";
    return chargePairs("real", `erfc(${alpha} * r) / r${shift}`, cutoff, o.coulombConstant);
  }
  const rising = slope.map((coefficient, power) => coefficient / (power + 1));
  const atCutoff = o.modifier === "shift" ? 1 / cutoff : height * boys(0, 2 * half);
  const constant = atCutoff - rising.reduce((sum, coefficient) => sum + coefficient, 0);
  // Scaling the coefficients saves a product a pair, where they stay within the range of single precision.
  const middle = cutoff ** 2 / 2;
  const unit = Math.abs(rising.length * Math.log10(middle)) < MAX_DECADES ? 1 : middle;
  const coefficients = [constant, ...rising].map((coefficient, power) => coefficient * (unit / middle) ** power);
  const screening = `poly(${1 / unit} * r^2 - ${middle / unit}, ${coefficients.join(", ")})`;
  return chargePairs("real", `1/r - ${screening}`, cutoff, o.coulombConstant);
}
