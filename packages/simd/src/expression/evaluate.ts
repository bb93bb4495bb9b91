import { horner, memoize, type Expression } from "./algebra.js";
import { atan2, FUNCTIONS } from "./functions.js";

/** The value in double precision, with no code generated. Throws a ReferenceError for a variable with no value. */
export function evaluate(expression: Expression, variables: Readonly<Record<string, number>>): number {
  const value: (of: Expression) => number = memoize((of) => {
    switch (of.kind) {
      case "constant":
        return of.value;
      case "variable":
        return lookUp(variables, of.name);
      case "sum":
        return of.terms.reduce((sum, [term, coefficient]) => sum + coefficient * value(term), of.constant);
      case "product":
        return of.factors.reduce((product, [base, exponent]) => product * value(base) ** exponent, 1);
      case "call":
        return FUNCTIONS[of.name](value(of.argument));
      case "atan2":
        return atan2(value(of.y), value(of.x));
      case "polynomial":
        return horner(of.coefficients, value(of.argument));
      case "ifLess":
        return value(value(of.left) < value(of.right) ? of.then : of.otherwise);
    }
  });
  return value(expression);
}

export function lookUp<Value>(variables: Readonly<Record<string, Value>>, name: string): Value {
  if (!Object.hasOwn(variables, name)) throw new ReferenceError(`The variable "${name}" has no value.`);
  return variables[name];
}
