import { memoize, type Expression, type Weighted } from "../expression/algebra.js";
import { lookUp } from "../expression/evaluate.js";
import { subexpressions } from "../expression/variables.js";
import { acos, atan2, cos, erf, erfc, exp, log, polynomial, sin, tanh } from "./functions.js";
import type { Node, Real } from "./program.js";
import type { Operand, Value } from "./value.js";

/** Larger powers go through exp and log. */
const MAX_CHAINED_EXPONENT = 1024;
const FUNCTIONS = { exp, log, sin, cos, acos, tanh, erf, erfc };

/**
 * Expressions as values of a kernel, which compute what they share once. The first has the same bits whatever follows it.
 *
 * @param inputs The value of each variable. There is at least one. The results have as many lanes as the widest.
 * @param known Subexpressions that the caller has a cheaper way to, such as the cosine of an angle.
 */
export function lower<R extends Real>(
  expressions: readonly Expression[],
  inputs: Readonly<Record<string, Value<R>>>,
  known?: ReadonlyMap<Expression, Value<R>>,
): Value<R>[] {
  const negativePowers = findNegativePowers(expressions[0]);
  const wholePowers = new Map<Node, Map<number, Value<R>>>();
  const widest = Object.values(inputs).reduce((a, b) => (b.lanes > a.lanes ? b : a));
  const typed = (operand: Operand<R>): Value<R> => widest.like(operand);
  const plus = (a: Operand<R>, b: Value<R>): Value<R> => (a === 0 ? b : typed(a).add(b));
  const times = (a: Operand<R>, b: Value<R>): Value<R> => (a === 1 ? b : typed(a).mul(b));

  const value: (of: Expression) => Value<R> = memoize((of) => {
    const given = known?.get(of);
    if (given) return given;
    switch (of.kind) {
      case "constant":
        return typed(of.value);
      case "variable":
        return lookUp(inputs, of.name);
      case "sum":
        return sum(of.terms, of.constant);
      case "product":
        return product(of.factors, 1);
      case "call":
        return FUNCTIONS[of.name](value(of.argument));
      case "atan2":
        return atan2(value(of.y), value(of.x));
      case "polynomial":
        return polynomial(value(of.argument), of.coefficients);
      case "ifLess":
        return value(of.left).lt(value(of.right)).select(value(of.then), value(of.otherwise));
    }
  });

  /** Terms with negative powers of one base go by Horner's rule: a/x⁷ + b/x⁴ is (a/x³ + b)/x⁴. */
  function sum(terms: readonly Weighted[], constant: number): Value<R> {
    const series = findSeries(terms);
    if (!series) return typed(terms.reduce(addTerm, constant));
    const { base, members } = series;
    const others = terms.filter((term) => members.every((member) => member.term !== term));
    const nested = members.reduce((inner: Operand<R>, { term: [, coefficient], exponent, factors }, k) => {
      const own = plus(inner, product(factors, coefficient));
      const gap = exponent - (members.at(k + 1)?.exponent ?? 0);
      return gap === 0 ? own : own.mul(reciprocalPower(base, gap));
    }, 0);
    return plus(others.reduce(addTerm, constant), typed(nested));
  }

  function addTerm(sum: Operand<R>, [term, coefficient]: Weighted): Operand<R> {
    if (coefficient === -1 && sum !== 0) return typed(sum).sub(value(term));
    return plus(sum, term.kind === "product" ? product(term.factors, coefficient) : scaled(term, coefficient));
  }

  /** A polynomial takes the factor into its coefficients. */
  function scaled(term: Expression, factor: number): Value<R> {
    if (term.kind !== "polynomial") return times(factor, value(term));
    const coefficients = term.coefficients.map((entry) => factor * entry);
    return polynomial(value(term.argument), coefficients);
  }

  function product(factors: readonly Weighted[], coefficient: number): Value<R> {
    const series = factors.find(([base, exponent]) => base.kind === "polynomial" && exponent === 1);
    let result: Operand<R> = series ? scaled(series[0], coefficient) : coefficient;
    for (const [base, exponent] of factors.filter((factor) => factor !== series)) {
      const powers = negativePowers.get(base);
      // A lone negative power is one division. Several share one reciprocal.
      const isLone = powers?.size === 1 && powers.has(exponent) && isChained(exponent) && exponent > -2;
      result = isLone ? power(base, -exponent).inverse(result) : times(result, power(base, exponent));
    }
    return typed(result);
  }

  function power(base: Expression, exponent: number): Value<R> {
    const x = value(base);
    if (!isChained(exponent)) return exp(times(exponent, log(x)));
    const isWhole = Number.isInteger(exponent);
    if (exponent > 0) {
      if (isWhole) return wholePower(x, exponent);
      return times(exponent < 1 ? 1 : wholePower(x, Math.floor(exponent)), x.sqrt());
    }
    return reciprocalPower(base, exponent);
  }

  function reciprocalPower(base: Expression, exponent: number): Value<R> {
    const [x, isWhole] = [value(base), Number.isInteger(exponent)];
    const needsRoot = !isWhole || [...(negativePowers.get(base) ?? [])].some((other) => other % 1 === -0.5);
    return needsRoot ? wholePower(x.sqrt().inverse(), -2 * exponent) : wholePower(x.inverse(), -exponent);
  }

  /** From two that there are already if it can, and else by squaring. */
  function wholePower(x: Value<R>, n: number): Value<R> {
    const had = wholePowers.get(x.node) ?? new Map([[1, x]]);
    wholePowers.set(x.node, had);
    const first = [...had.keys()].find((k) => had.has(n - k)) ?? (n % 2 === 1 ? n - 1 : n / 2);
    const result = had.get(n) ?? wholePower(x, first).mul(wholePower(x, n - first));
    had.set(n, result);
    return result;
  }

  return expressions.map((expression) => value(expression).splat(widest.lanes));
}

/** The terms of a sum that have a negative power of one base, the lowest first, if there are several. */
function findSeries(terms: readonly Weighted[]) {
  const powers = terms.flatMap((term) => {
    const factors = term[0].kind === "product" ? term[0].factors : [];
    return factors
      .filter(([, exponent]) => exponent < 0 && isChained(exponent))
      .map(([base, exponent]) => ({ term, base, exponent, factors: factors.filter(([other]) => other !== base) }));
  });
  for (const { base } of powers) {
    const members = powers.filter((power) => power.base === base).sort((a, b) => a.exponent - b.exponent);
    if (members[0].exponent < members[members.length - 1].exponent) return { base, members };
  }
  return undefined;
}

function isChained(exponent: number): boolean {
  return Number.isInteger(2 * exponent) && Math.abs(exponent) <= MAX_CHAINED_EXPONENT;
}

/** For each base in an expression, the negative powers that it is raised to. */
function findNegativePowers(expression: Expression): Map<Expression, Set<number>> {
  const powers = new Map<Expression, Set<number>>();
  for (const found of subexpressions([expression])) {
    for (const [base, exponent] of found.kind === "product" ? found.factors : []) {
      if (exponent < 0) powers.set(base, (powers.get(base) ?? new Set<number>()).add(exponent));
    }
  }
  return powers;
}
