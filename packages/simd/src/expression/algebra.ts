import { atan2, FUNCTIONS, type FunctionName } from "./functions.js";

/** An expression with its coefficient in a sum, or with its exponent in a product. */
export type Weighted = readonly [expression: Expression, weight: number];

type Form =
  | { readonly kind: "constant"; readonly value: number }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "sum"; readonly constant: number; readonly terms: readonly Weighted[] }
  | { readonly kind: "product"; readonly factors: readonly Weighted[] }
  | { readonly kind: "call"; readonly name: FunctionName; readonly argument: Expression }
  | { readonly kind: "atan2"; readonly y: Expression; readonly x: Expression }
  | { readonly kind: "polynomial"; readonly argument: Expression; readonly coefficients: readonly number[] }
  | {
      readonly kind: "ifLess";
      readonly left: Expression;
      readonly right: Expression;
      readonly then: Expression;
      readonly otherwise: Expression;
    };

/** A simplified formula. Within one `Algebra`, equal expressions are the same object. */
export type Expression = Form & { readonly id: number };

/** (c x)^n becomes c^n x^n only while neither factor can leave the range of single precision on its own. */
const MAX_SPREAD_EXPONENT = 16;
const MAX_SPREAD_COEFFICIENT = 1e15;

/** Builds expressions. It folds constants, collects like terms and powers, and shares equal subexpressions. */
export class Algebra {
  private readonly known = new Map<string, Expression>();

  constant(value: number): Expression {
    return this.share(`${value}`, { kind: "constant", value });
  }

  variable(name: string): Expression {
    return this.share(`$${name}`, { kind: "variable", name });
  }

  /** The sum of expressions, each times its coefficient. */
  sum(weighted: readonly Weighted[]): Expression {
    let constant = 0;
    const flat: Weighted[] = [];
    for (const [term, weight] of weighted) {
      if (weight === 0) continue;
      if (term.kind === "constant") constant += weight * term.value;
      else if (term.kind === "sum") {
        constant += weight * term.constant;
        for (const [inner, coefficient] of term.terms) flat.push([inner, weight * coefficient]);
      } else flat.push([term, weight]);
    }
    const terms = collect(flat);
    if (terms.length === 0) return this.constant(constant);
    if (constant === 0 && terms.length === 1 && terms[0][1] === 1) return terms[0][0];
    return this.share(`+${constant} ${keyOf(terms)}`, { kind: "sum", constant, terms });
  }

  add(...terms: readonly Expression[]): Expression {
    return this.sum(terms.map((term) => [term, 1]));
  }

  scale(expression: Expression, factor: number): Expression {
    return this.sum([[expression, factor]]);
  }

  multiply(...expressions: readonly Expression[]): Expression {
    const parts = expressions.map((expression) => this.split(expression));
    const coefficient = parts.reduce((product, part) => product * part.coefficient, 1);
    return this.scale(this.product(parts.flatMap((part) => part.factors)), coefficient);
  }

  power(base: Expression, exponent: number): Expression {
    if (base.kind === "constant") return this.constant(base.value ** exponent);
    const { coefficient, factors } = this.split(base);
    const raised = coefficient ** exponent;
    const isWhole = Number.isInteger(exponent);
    // The root of x² is not x, but a base that is already under a root cannot be negative.
    const isValid = isWhole || (coefficient > 0 && factors.every(([, power]) => !Number.isInteger(power)));
    const staysInRange =
      (coefficient === 1 && factors.length === 1) ||
      Math.abs(exponent) <= 2 ||
      (Math.abs(exponent) <= MAX_SPREAD_EXPONENT &&
        Math.max(Math.abs(raised), Math.abs(1 / raised)) < MAX_SPREAD_COEFFICIENT);
    if (isValid && staysInRange) {
      return this.scale(this.product(factors.map(([factor, power]) => [factor, power * exponent])), raised);
    }
    const squaringRemovesRoot = exponent % 2 === 0 && factors.some(([, power]) => Math.abs(power % 1) === 0.5);
    return this.product([squaringRemovesRoot ? [this.power(base, 2), exponent / 2] : [base, exponent]]);
  }

  call(name: FunctionName, argument: Expression): Expression {
    if (argument.kind === "constant") return this.constant(FUNCTIONS[name](argument.value));
    return this.share(`${name} ${argument.id}`, { kind: "call", name, argument });
  }

  /** The angle of the point (x, y), from −π to π. */
  atan2(y: Expression, x: Expression): Expression {
    if (y.kind === "constant" && x.kind === "constant") return this.constant(atan2(y.value, x.value));
    return this.share(`atan2 ${y.id} ${x.id}`, { kind: "atan2", y, x });
  }

  /** c[0] + c[1] x + c[2] x² + ... */
  polynomial(argument: Expression, coefficients: readonly number[]): Expression {
    if (argument.kind === "constant") return this.constant(horner(coefficients, argument.value));
    if (coefficients.length < 3) {
      return this.add(this.constant(coefficients.at(0) ?? 0), this.scale(argument, coefficients.at(1) ?? 0));
    }
    return this.share(`poly ${argument.id} ${coefficients.join()}`, { kind: "polynomial", argument, coefficients });
  }

  /** `then` where left < right, else `otherwise`. Whatever the other branch holds, even NaN, has no effect. */
  ifLess(left: Expression, right: Expression, then: Expression, otherwise: Expression): Expression {
    if (then === otherwise) return then;
    if (left.kind === "constant" && right.kind === "constant") return left.value < right.value ? then : otherwise;
    const key = `if ${left.id} ${right.id} ${then.id} ${otherwise.id}`;
    return this.share(key, { kind: "ifLess", left, right, then, otherwise });
  }

  /** The product of expressions, each to its power, taken as they are. */
  product(weighted: readonly Weighted[]): Expression {
    const factors = collect(weighted);
    if (factors.length === 0) return this.constant(1);
    if (factors.length === 1 && factors[0][1] === 1) return factors[0][0];
    return this.share(`*${keyOf(factors)}`, { kind: "product", factors });
  }

  private split(expression: Expression): { coefficient: number; factors: readonly Weighted[] } {
    if (expression.kind === "constant") return { coefficient: expression.value, factors: [] };
    const isScaled = expression.kind === "sum" && expression.constant === 0 && expression.terms.length === 1;
    const [rest, coefficient] = isScaled ? expression.terms[0] : [expression, 1];
    return { coefficient, factors: rest.kind === "product" ? rest.factors : [[rest, 1]] };
  }

  private share(key: string, form: Form): Expression {
    const expression = this.known.get(key) ?? { ...form, id: this.known.size };
    this.known.set(key, expression);
    return expression;
  }
}

export function horner(coefficients: readonly number[], x: number): number {
  return coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);
}

/** Makes a recursion over expressions visit each shared one once. */
export function memoize<Result>(visit: (expression: Expression) => Result): (expression: Expression) => Result {
  const results = new Map<Expression, Result>();
  return (expression) => {
    const result = results.get(expression) ?? visit(expression);
    results.set(expression, result);
    return result;
  };
}

function collect(weighted: readonly Weighted[]): Weighted[] {
  const totals = new Map<Expression, number>();
  for (const [expression, weight] of weighted) totals.set(expression, (totals.get(expression) ?? 0) + weight);
  return [...totals].filter(([, weight]) => weight !== 0).sort(([a], [b]) => a.id - b.id);
}

function keyOf(weighted: readonly Weighted[]): string {
  return weighted.map(([expression, weight]) => `${expression.id}:${weight}`).join();
}
