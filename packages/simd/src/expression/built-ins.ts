import type { Algebra, Expression } from "./algebra.js";
import { FUNCTIONS, type FunctionName } from "./functions.js";

const MAX_COEFFICIENTS = 100;

/** A function that an expression may call. */
export interface BuiltIn {
  readonly fewest: number;
  readonly most: number;
  build(algebra: Algebra, args: readonly Expression[]): Expression;
}

export function builtIn(name: string): BuiltIn | undefined {
  if (Object.hasOwn(FUNCTIONS, name)) {
    return { fewest: 1, most: 1, build: (algebra, [x]) => algebra.call(name as FunctionName, x) };
  }
  return Object.hasOwn(COMPOSITE, name) ? COMPOSITE[name] : undefined;
}

export function builtInNames(): string[] {
  return [...Object.keys(FUNCTIONS), ...Object.keys(COMPOSITE)].sort();
}

const COMPOSITE: Readonly<Record<string, BuiltIn>> = {
  sqrt: { fewest: 1, most: 1, build: (a, [x]) => a.power(x, 0.5) },
  abs: { fewest: 1, most: 1, build: (a, [x]) => a.ifLess(x, a.constant(0), a.scale(x, -1), x) },
  atan2: { fewest: 2, most: 2, build: (a, [y, x]) => a.atan2(y, x) },
  min: { fewest: 2, most: 2, build: (a, [x, y]) => a.ifLess(y, x, y, x) },
  max: { fewest: 2, most: 2, build: (a, [x, y]) => a.ifLess(x, y, y, x) },
  step: { fewest: 1, most: 1, build: (a, [x]) => a.ifLess(x, a.constant(0), a.constant(0), a.constant(1)) },
  select: { fewest: 3, most: 3, build: (a, [test, x, y]) => a.ifLess(a.constant(0), test, x, y) },
  poly: { fewest: 2, most: MAX_COEFFICIENTS + 1, build: polynomial },
};

function polynomial(algebra: Algebra, [x, ...coefficients]: readonly Expression[]): Expression {
  const numbers = coefficients.flatMap((coefficient) => (coefficient.kind === "constant" ? [coefficient.value] : []));
  if (numbers.length === coefficients.length) return algebra.polynomial(x, numbers);
  return algebra.add(...coefficients.map((coefficient, k) => algebra.multiply(coefficient, algebra.power(x, k))));
}
