const SERIES_LIMIT = 1;

/** The smooth functions of the expression language, on plain numbers. */
export const FUNCTIONS = {
  exp: Math.exp,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  acos: Math.acos,
  tanh: Math.tanh,
  erf,
  erfc,
} satisfies Record<string, (x: number) => number>;

export type FunctionName = keyof typeof FUNCTIONS;

/** A zero's sign is ignored, as it is in kernels: the algebra does not keep it. */
export function atan2(y: number, x: number): number {
  return Math.atan2(y + 0, x + 0);
}

function erf(x: number): number {
  return Math.abs(x) < SERIES_LIMIT ? Math.exp(-x * x) * scaledErf(x) : Math.sign(x) * (1 - erfc(Math.abs(x)));
}

function erfc(x: number): number {
  return x >= SERIES_LIMIT
    ? Math.exp(-x * x) * scaledErfc(x)
    : x < 0
      ? 2 - erfc(-x)
      : 1 - Math.exp(-x * x) * scaledErf(x);
}

/** exp(x²) erfc(x) for x ≥ 0, by the continued fraction of Abramowitz & Stegun 7.1.14. */
export function scaledErfc(x: number): number {
  if (x < SERIES_LIMIT) return Math.exp(x * x) - scaledErf(x);
  let denominator = x;
  for (let n = 12 + Math.ceil(240 / (x * x)); n > 0; n--) denominator = x + n / 2 / denominator;
  return 1 / (Math.sqrt(Math.PI) * denominator);
}

/** exp(x²) erf(x) for |x| < 1, by Abramowitz & Stegun 7.1.6. */
function scaledErf(x: number): number {
  let sum = 1;
  for (let n = 20; n > 0; n--) sum = 1 + (sum * 2 * x * x) / (2 * n + 1);
  return (2 * x * sum) / Math.sqrt(Math.PI);
}
