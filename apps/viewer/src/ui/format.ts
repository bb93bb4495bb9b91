/** A number to so many significant digits, with a true minus sign. */
export function figure(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return (size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded))
    .replaceAll("-", "−")
    .replace("+", "");
}

export function withUnit(name: string, unit: string): string {
  return unit ? `${name} (${unit})` : name;
}
