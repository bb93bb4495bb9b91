/** The shortest decimal that single precision stores as `value`: a time of 0.1, and not 0.10000000149. */
export function shortestDecimal(value: number): number {
  if (Number.isInteger(value)) return value;
  for (let digits = 6; digits < 9; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}
