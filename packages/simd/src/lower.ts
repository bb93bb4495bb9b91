import { memoize, type Expression, type Weighted } from "./algebra.js";
import type { Operand, Program, Value } from "./program.js";
import { subexpressions } from "./variables.js";
import { vectorFunction } from "./vector-functions.js";

/** Larger powers go through exp and log. */
const MAX_CHAINED_EXPONENT = 1024;

/** Turns expressions into instructions. Those of the first expression do not depend on the others. */
export function lower(program: Program, expressions: readonly Expression[]): Value[] {
  const negativePowers = findNegativePowers(expressions[0]);

  const value: (of: Expression) => Value = memoize((of) => {
    switch (of.kind) {
      case "constant":
        return program.value(of.value);
      case "variable":
        return program.input(of.name);
      case "sum":
        return program.value(of.terms.reduce(addTerm, of.constant));
      case "product":
        return product(of.factors, 1);
      case "call":
        return vectorFunction(program, of.name, value(of.argument));
      case "polynomial":
        return program.polynomial(value(of.argument), of.coefficients);
      case "ifLess":
        return program.ifLess(value(of.left), value(of.right), value(of.then), value(of.otherwise));
    }
  });

  function addTerm(sum: Operand, [term, coefficient]: Weighted): Operand {
    if (coefficient === -1 && sum !== 0) return program.subtract(sum, value(term));
    if (term.kind === "product") return program.add(sum, product(term.factors, coefficient));
    return program.add(sum, scaled(term, coefficient));
  }

  /** A polynomial takes the factor into its coefficients. */
  function scaled(term: Expression, factor: number): Value {
    if (term.kind !== "polynomial") return program.multiply(factor, value(term));
    const coefficients = term.coefficients.map((entry) => factor * entry);
    return program.polynomial(value(term.argument), coefficients);
  }

  function product(factors: readonly Weighted[], coefficient: number): Value {
    const polynomial = factors.find(([base, exponent]) => base.kind === "polynomial" && exponent === 1);
    let result: Operand = polynomial ? scaled(polynomial[0], coefficient) : coefficient;
    for (const [base, exponent] of factors.filter((factor) => factor !== polynomial)) {
      const powers = negativePowers.get(base);
      // A lone negative power is one division. Several share one reciprocal.
      const isLone = powers?.size === 1 && powers.has(exponent) && isChained(exponent) && exponent > -2;
      result = isLone
        ? program.divide(result, power(base, -exponent))
        : program.multiply(result, power(base, exponent));
    }
    return program.value(result);
  }

  function power(base: Expression, exponent: number): Value {
    const x = value(base);
    if (!isChained(exponent)) {
      return vectorFunction(program, "exp", program.multiply(exponent, vectorFunction(program, "log", x)));
    }
    const isWhole = Number.isInteger(exponent);
    if (exponent > 0) {
      const whole = exponent < 1 ? 1 : program.power(x, Math.floor(exponent));
      return program.multiply(whole, isWhole ? 1 : program.apply("sqrt", x));
    }
    const needsRoot = !isWhole || [...(negativePowers.get(base) ?? [])].some((other) => other % 1 === -0.5);
    if (!needsRoot) return program.power(program.divide(1, x), -exponent);
    return program.power(program.divide(1, program.apply("sqrt", x)), -2 * exponent);
  }

  return expressions.map(value);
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
