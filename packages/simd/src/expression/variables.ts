import { memoize, type Algebra, type Expression } from "./algebra.js";

/** The names of the variables that some expressions depend on. */
export function variablesOf(expressions: readonly Expression[]): Set<string> {
  return new Set([...subexpressions(expressions)].flatMap((found) => (found.kind === "variable" ? [found.name] : [])));
}

/** The expression with some variables replaced, simplified anew. */
export function substitute(
  algebra: Algebra,
  expression: Expression,
  values: Readonly<Record<string, Expression>>,
): Expression {
  const visit: (of: Expression) => Expression = memoize((of) => {
    switch (of.kind) {
      case "constant":
        return of;
      case "variable":
        return Object.hasOwn(values, of.name) ? values[of.name] : of;
      case "sum":
        return algebra.sum([
          [algebra.constant(of.constant), 1],
          ...of.terms.map(([term, c]) => [visit(term), c] as const),
        ]);
      case "product":
        return algebra.multiply(...of.factors.map(([base, exponent]) => algebra.power(visit(base), exponent)));
      case "call":
        return algebra.call(of.name, visit(of.argument));
      case "atan2":
        return algebra.atan2(visit(of.y), visit(of.x));
      case "polynomial":
        return algebra.polynomial(visit(of.argument), of.coefficients);
      case "ifLess":
        return algebra.ifLess(visit(of.left), visit(of.right), visit(of.then), visit(of.otherwise));
    }
  });
  return visit(expression);
}

export function subexpressions(expressions: readonly Expression[]): Set<Expression> {
  const reached = new Set(expressions);
  for (const found of reached) for (const operand of operandsOf(found)) reached.add(operand);
  return reached;
}

function operandsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case "constant":
    case "variable":
      return [];
    case "sum":
      return expression.terms.map(([term]) => term);
    case "product":
      return expression.factors.map(([base]) => base);
    case "call":
    case "polynomial":
      return [expression.argument];
    case "atan2":
      return [expression.y, expression.x];
    case "ifLess":
      return [expression.left, expression.right, expression.then, expression.otherwise];
  }
}
