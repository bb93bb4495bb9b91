import { memoize, type Algebra, type Expression, type Weighted } from "./algebra.js";
import type { FunctionName } from "./functions.js";

/** The partial derivative with respect to a variable. At a step or a kink it is that of the branch taken. */
export function differentiate(algebra: Algebra, expression: Expression, variable: string): Expression {
  const slope: (of: Expression) => Expression = memoize((of) => {
    switch (of.kind) {
      case "constant":
        return algebra.constant(0);
      case "variable":
        return algebra.constant(of.name === variable ? 1 : 0);
      case "sum":
        return algebra.sum(of.terms.map(([term, coefficient]) => [slope(term), coefficient]));
      case "product":
        return algebra.sum(
          of.factors.map(([base, exponent]): Weighted => {
            const inner = slope(base);
            if (inner === algebra.constant(0)) return [inner, 0];
            return [algebra.multiply(algebra.product([...of.factors, [base, -1]]), inner), exponent];
          }),
        );
      case "call":
        return algebra.multiply(functionSlope(algebra, of.name, of.argument), slope(of.argument));
      case "atan2": {
        const { x, y } = of;
        const turn = algebra.add(algebra.multiply(x, slope(y)), algebra.scale(algebra.multiply(y, slope(x)), -1));
        return algebra.multiply(turn, algebra.power(algebra.add(algebra.power(x, 2), algebra.power(y, 2)), -1));
      }
      case "polynomial": {
        const coefficients = of.coefficients.slice(1).map((coefficient, k) => (k + 1) * coefficient);
        return algebra.multiply(algebra.polynomial(of.argument, coefficients), slope(of.argument));
      }
      case "ifLess":
        return algebra.ifLess(of.left, of.right, slope(of.then), slope(of.otherwise));
    }
  });
  return slope(expression);
}

function functionSlope(algebra: Algebra, name: FunctionName, x: Expression): Expression {
  switch (name) {
    case "exp":
      return algebra.call("exp", x);
    case "log":
      return algebra.power(x, -1);
    case "sin":
      return algebra.call("cos", x);
    case "cos":
      return algebra.scale(algebra.call("sin", x), -1);
    case "acos": {
      // 1 − x² would lose its digits near ±1.
      const [below, above] = [-1, 1].map((sign) => algebra.add(algebra.constant(1), algebra.scale(x, sign)));
      return algebra.scale(algebra.power(algebra.multiply(below, above), -0.5), -1);
    }
    case "tanh":
      return algebra.polynomial(algebra.call("tanh", x), [1, 0, -1]);
    case "erf":
    case "erfc": {
      const gaussian = algebra.call("exp", algebra.scale(algebra.power(x, 2), -1));
      return algebra.scale(gaussian, (name === "erf" ? 2 : -2) / Math.sqrt(Math.PI));
    }
  }
}
