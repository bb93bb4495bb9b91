import { fitPolynomial } from "./fit-polynomial.js";
import { scaledErfc, type FunctionName } from "./functions.js";
import type { Program, Value } from "./program.js";

/** The layout of a floating-point number, and the lengths of the series that reach its precision. */
const FORMATS = {
  f32x4: { integer: "i32x4", fractionBits: 23, bias: 127, expTerms: 8, logTerms: 5, sinTerms: 7 },
  f64x2: { integer: "i64x2", fractionBits: 52, bias: 1023, expTerms: 14, logTerms: 11, sinTerms: 11 },
} as const;

/** Constants split so that the leading pieces times a small whole number are exact (Cody & Waite 1980). */
const LN2_PIECES = [0.693359375, -2.1219444005469057e-4];
const PI_PIECES = [3.140625, 9.67502593994140625e-4, 1.5099579909783765e-7];
/** erfc is fitted in (x - c)/(x + c), which maps all x ≥ 0 to [-1, 1] (Shepherd & Laframboise 1981). */
const ERFC_CENTRE = 3.75;

/** A function of the expression language from vector arithmetic alone, as WebAssembly has none of them. */
export function vectorFunction(p: Program, name: FunctionName, x: Value): Value {
  switch (name) {
    case "exp":
      return exp(p, x);
    case "log":
      return log(p, x);
    case "sin":
      return sine(p, x, 0);
    case "cos":
      return sine(p, x, 0.5);
    case "tanh":
      return p.subtract(1, p.divide(2, p.add(exp(p, p.add(x, x)), 1)));
    case "erf":
      return p.subtract(1, erfc(p, x));
    case "erfc":
      return erfc(p, x);
  }
}

function exp(p: Program, x: Value): Value {
  const { bias, expTerms } = FORMATS[p.type];
  // At the ends of this range the power of two has the bits of zero and of infinity. NaN passes through.
  const bounded = p.apply("pmin", p.apply("pmax", x, -bias * Math.LN2), (bias + 1) * Math.LN2);
  const n = p.apply("nearest", p.multiply(bounded, Math.LOG2E));
  const taylor = Array.from({ length: expTerms }, (_, k) => 1 / factorial(k));
  return p.multiply(p.polynomial(reduce(p, bounded, n, LN2_PIECES), taylor), twoToThe(p, n));
}

/** With x = m 2^n and m near 1, log x = n log 2 + 2 artanh((m - 1)/(m + 1)). */
function log(p: Program, x: Value): Value {
  const { integer, fractionBits, bias, logTerms } = FORMATS[p.type];
  const field = p.instruction(`i32.const ${fractionBits} ${integer}.shr_u`, p.multiply(x, Math.SQRT2));
  const n = p.subtract(p.instruction("v128.or", field, 2 ** fractionBits), 2 ** fractionBits + bias);
  const m = p.divide(x, twoToThe(p, n));
  const t = p.divide(p.subtract(m, 1), p.add(m, 1));
  const series = Array.from({ length: logTerms }, (_, k) => 2 / (2 * k + 1));
  const finite = p.add(p.multiply(n, Math.LN2), p.multiply(t, p.polynomial(p.multiply(t, t), series)));
  return p.ifLess(0, x, p.ifLess(x, Infinity, finite, x), p.ifLess(p.apply("neg", x), 2 ** (1 - bias), -Infinity, NaN));
}

/** sin(x + phase π). */
function sine(p: Program, x: Value, phase: number): Value {
  const n = p.apply("nearest", p.add(p.multiply(x, 1 / Math.PI), phase));
  const rest = reduce(p, x, p.add(n, -phase), PI_PIECES);
  const taylor = Array.from({ length: FORMATS[p.type].sinTerms }, (_, k) => (-1) ** k / factorial(2 * k + 1));
  const half = p.multiply(n, 0.5);
  const value = p.multiply(rest, p.polynomial(p.multiply(rest, rest), taylor));
  return p.ifLess(p.apply("floor", half), half, p.apply("neg", value), value);
}

function erfc(p: Program, x: Value): Value {
  const smooth = (t: number): number => {
    const at = (ERFC_CENTRE * (1 + t)) / (1 - t);
    return (1 + 2 * at) * scaledErfc(at);
  };
  const coefficients = fitPolynomial(smooth, 2 ** -FORMATS[p.type].fractionBits);
  const size = p.apply("abs", x);
  const t = p.subtract(1, p.divide(2 * ERFC_CENTRE, p.add(size, ERFC_CENTRE)));
  const scaled = p.divide(p.polynomial(t, coefficients), p.add(p.add(size, size), 1));
  const tail = p.multiply(exp(p, p.apply("neg", p.multiply(x, x))), scaled);
  return p.ifLess(x, 0, p.subtract(2, tail), tail);
}

/** Adding 2^fractionBits leaves the biased exponent in the low bits, from where a shift moves it into place. */
function twoToThe(p: Program, n: Value): Value {
  const { integer, fractionBits, bias } = FORMATS[p.type];
  return p.instruction(`i32.const ${fractionBits} ${integer}.shl`, p.add(n, 2 ** fractionBits + bias));
}

function reduce(p: Program, x: Value, n: Value, pieces: readonly number[]): Value {
  return pieces.reduce((rest, piece) => p.subtract(rest, p.multiply(n, piece)), x);
}

function factorial(n: number): number {
  return n === 0 ? 1 : n * factorial(n - 1);
}
