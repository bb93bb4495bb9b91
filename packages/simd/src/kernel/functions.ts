import { horner } from "../expression/algebra.js";
import { fitPolynomial } from "../expression/fit-polynomial.js";
import { scaledErfc } from "../expression/functions.js";
import { range, type Real } from "./program.js";
import type { Value } from "./value.js";

// Functions from arithmetic alone, so that they work on vectors and need no library.

/** The layout of a floating-point number, and the lengths of the series that reach its precision. */
const FORMATS = {
  f32: { integer: "i32", fractionBits: 23, bias: 127, expTerms: 8, logTerms: 5, sinTerms: 7 },
  f64: { integer: "i64", fractionBits: 52, bias: 1023, expTerms: 14, logTerms: 11, sinTerms: 11 },
} as const;

/** Constants split so that the leading pieces times a small whole number are exact (Cody & Waite 1980). */
const LN2_PIECES = [0.693359375, -2.1219444005469057e-4];
const PI_PIECES = [3.140625, 9.67502593994140625e-4, 1.5099579909783765e-7];
/** erfc is fitted in (x - c)/(x + c), which maps all x ≥ 0 to [-1, 1] (Shepherd & Laframboise 1981). */
const ERFC_CENTRE = 3.75;
const TAN_EIGHTH = Math.SQRT2 - 1;
/** Below this many coefficients, splitting a polynomial saves less waiting than its extra product costs. */
const SPLIT_POLYNOMIAL_FROM = 6;

/** c[0] + c[1] x + ... by Horner's rule. A long one is done in its even and odd halves, which the processor overlaps. */
export function polynomial<R extends Real>(x: Value<R>, coefficients: readonly number[]): Value<R> {
  const horner = (at: Value<R>, list: readonly number[]): Value<R> =>
    list.slice(0, -1).reduceRight((sum, next) => sum.mul(at).add(next), x.like(list[list.length - 1]));
  if (coefficients.length < SPLIT_POLYNOMIAL_FROM) return horner(x, coefficients);
  const [even, odd] = [0, 1].map((parity) => coefficients.filter((_, power) => power % 2 === parity));
  return horner(x.mul(x), even).add(horner(x.mul(x), odd).mul(x));
}

export function exp<R extends Real>(x: Value<R>): Value<R> {
  const { bias, expTerms } = FORMATS[x.type];
  // At the ends of this range the power of two has the bits of zero and of infinity. NaN passes through.
  const bounded = x.max(-bias * Math.LN2).min((bias + 1) * Math.LN2);
  const n = bounded.mul(Math.LOG2E).round();
  const taylor = Array.from({ length: expTerms }, (_, k) => 1 / factorial(k));
  return polynomial(reduce(bounded, n, LN2_PIECES), taylor).mul(twoToThe(n));
}

/** With x = m 2^n and m near 1, log x = n log 2 + 2 artanh((m - 1)/(m + 1)). */
export function log<R extends Real>(x: Value<R>): Value<R> {
  const { integer, fractionBits, bias, logTerms } = FORMATS[x.type];
  const field = x.mul(Math.SQRT2).bitsAs<"i32" | "i64">(integer).shiftRight(fractionBits);
  const wholeNumbers = x.like(2 ** fractionBits).splat(x.lanes);
  const n = field
    .or(wholeNumbers.bitsAs(integer))
    .bitsAs(x.type)
    .sub(2 ** fractionBits + bias);
  const m = x.div(twoToThe(n));
  const t = m.sub(1).div(m.add(1));
  const series = Array.from({ length: logTerms }, (_, k) => 2 / (2 * k + 1));
  const finite = n.mul(Math.LN2).add(t.mul(polynomial(t.mul(t), series)));
  const isZero = x.neg().lt(2 ** (1 - bias));
  return x.gt(0).select(x.lt(Infinity).select(finite, x), isZero.select(x.like(-Infinity), NaN));
}

export function sin<R extends Real>(x: Value<R>): Value<R> {
  return sine(x, 0);
}

export function cos<R extends Real>(x: Value<R>): Value<R> {
  return sine(x, 0.5);
}

const atanFits: Partial<Record<Real, number[]>> = {};

/** The angle of the point (x, y), from −π to π. It is 0 at the origin, and a zero's sign is ignored. */
export function atan2<R extends Real>(y: Value<R>, x: Value<R>): Value<R> {
  // With s = t², this is (atan(t)/t − 1)/s for |t| ≤ tan(π/8). Its series falls by a factor of 6 a term.
  const top = TAN_EIGHTH ** 2;
  const series = range(24).map((k) => (-1) ** (k + 1) / (2 * k + 3));
  const excess = (at: number): number => horner(series, (top * (at + 1)) / 2);
  const coefficients = (atanFits[x.type] ??= fitPolynomial(excess, 2 ** -FORMATS[x.type].fractionBits));
  const isSteep = x.abs().lt(y.abs());
  const [short, long] = [isSteep.select(x, y).abs(), isSteep.select(y, x).abs()];
  const isWide = short.gt(long.mul(TAN_EIGHTH));
  const ratio = short.sub(long.where(isWide)).div(long.add(short.where(isWide)));
  const t = ratio.where(short.add(long).ne(0));
  const square = t.mul(t);
  const rest = t.add(t.mul(square).mul(polynomial(square.mul(2 / top).sub(1), coefficients)));
  const octant = rest.add(x.like(Math.PI / 4).where(isWide));
  const quadrant = isSteep.select(x.like(Math.PI / 2).sub(octant), octant);
  const half = x.lt(0).select(x.like(Math.PI).sub(quadrant), quadrant);
  return y.lt(0).select(half.neg(), half);
}

export function acos<R extends Real>(x: Value<R>): Value<R> {
  return atan2(x.like(1).sub(x).mul(x.add(1)).sqrt(), x);
}

export function tanh<R extends Real>(x: Value<R>): Value<R> {
  return x.like(1).sub(exp(x.add(x)).add(1).inverse(2));
}

export function erf<R extends Real>(x: Value<R>): Value<R> {
  return x.like(1).sub(erfc(x));
}

const erfcFits: Partial<Record<Real, number[]>> = {};

export function erfc<R extends Real>(x: Value<R>): Value<R> {
  const smooth = (t: number): number => {
    const at = (ERFC_CENTRE * (1 + t)) / (1 - t);
    return (1 + 2 * at) * scaledErfc(at);
  };
  const coefficients = (erfcFits[x.type] ??= fitPolynomial(smooth, 2 ** -FORMATS[x.type].fractionBits));
  const size = x.abs();
  const t = x.like(1).sub(size.add(ERFC_CENTRE).inverse(2 * ERFC_CENTRE));
  const tail = exp(x.mul(x).neg()).mul(polynomial(t, coefficients).div(size.add(size).add(1)));
  return x.lt(0).select(x.like(2).sub(tail), tail);
}

/** sin(x + phase π). */
function sine<R extends Real>(x: Value<R>, phase: number): Value<R> {
  const n = x
    .mul(1 / Math.PI)
    .add(phase)
    .round();
  const rest = reduce(x, n.sub(phase), PI_PIECES);
  const taylor = Array.from({ length: FORMATS[x.type].sinTerms }, (_, k) => (-1) ** k / factorial(2 * k + 1));
  const half = n.mul(0.5);
  const value = rest.mul(polynomial(rest.mul(rest), taylor));
  return half.floor().lt(half).select(value.neg(), value);
}

/** Adding 2^fractionBits leaves the biased exponent in the low bits, from where a shift moves it into place. */
function twoToThe<R extends Real>(n: Value<R>): Value<R> {
  const { integer, fractionBits, bias } = FORMATS[n.type];
  const biased = n.add(2 ** fractionBits + bias);
  return biased.bitsAs<"i32" | "i64">(integer).shiftLeft(fractionBits).bitsAs(n.type);
}

function reduce<R extends Real>(x: Value<R>, n: Value<R>, pieces: readonly number[]): Value<R> {
  return pieces.reduce((rest, piece) => rest.sub(n.mul(piece)), x);
}

function factorial(n: number): number {
  return n === 0 ? 1 : n * factorial(n - 1);
}
