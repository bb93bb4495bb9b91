import { erf, exp, fitPolynomial, polynomial, type Code, type Value } from "@rb/simd";
import { boys } from "../terms/boys.js";

/** Up to this α²r², which sites a few bonds apart do not reach, the functions are polynomials. */
const NEAR = 4;

let nearFits: number[][] | undefined;

/** Boys's F₁(u) = -dF₀/du, and F₀(u) = √(π/4u) erf √u where it is asked for, to round-off. */
export function boysFunctions(code: Code, u: Value<"f64">): { f0: () => Value<"f64">; f1: Value<"f64"> } {
  nearFits ??= [0, 1].map((n) => fitPolynomial((x) => boys(n, (NEAR * (x + 1)) / 2), 0));
  const [nearF0, nearF1] = nearFits.map((fit) => polynomial(u.mul(2 / NEAR).sub(1), fit));
  const isFar = u.gt(NEAR);
  const [farF0, f1] = [u, nearF1].map((first) => code.variable(first));
  code.if(isFar.any(), () => {
    const f0 = erf(u.sqrt()).mul(u.sqrt().inverse(Math.sqrt(Math.PI) / 2));
    farF0.set(f0);
    f1.set(isFar.select(f0.sub(exp(u.neg())).div(u.add(u)), f1.get()));
  });
  return { f0: () => isFar.select(farF0.get(), nearF0), f1: f1.get() };
}
