const NODES = 96;
const MAX_DEGREE = 64;

/**
 * The coefficients, constant first, of the Chebyshev series of a smooth function on [-1, 1]. The series stops before
 * the first two successive terms under `tolerance`, or under the round-off of the function's values.
 */
export function fitPolynomial(f: (x: number) => number, tolerance: number): number[] {
  // Reducing the whole number first keeps the cosine's argument, and so its error, small.
  const cosine = (order: number, node: number): number =>
    Math.cos((Math.PI * ((order * (2 * node + 1)) % (4 * NODES))) / (2 * NODES));
  const values = Array.from({ length: NODES }, (_, node) => f(cosine(1, node)));
  const term = (order: number): number =>
    (values.reduce((sum, value, node) => sum + value * cosine(order, node), 0) * (order === 0 ? 1 : 2)) / NODES;
  const negligible = Math.max(tolerance, (Number.EPSILON / 2) * Math.max(...values.map(Math.abs)));

  const coefficients: number[] = [];
  let [previous, chebyshev] = [[0, 1], [1]];
  for (let order = 0; order <= MAX_DEGREE; order++) {
    const weight = term(order);
    if (order > 0 && Math.abs(weight) < negligible && Math.abs(term(order + 1)) < negligible) break;
    coefficients.push(0);
    chebyshev.forEach((entry, power) => (coefficients[power] += weight * entry));
    const next = [0, ...chebyshev].map((entry, power) => 2 * entry - (previous.at(power) ?? 0));
    [previous, chebyshev] = [chebyshev, next];
  }
  return coefficients;
}
