import type { Estimate } from "@rb/analysis";
import type { Box, Units } from "@rb/core";

export function rounded(value: number, digits = 6): string {
  const number = Number(value.toPrecision(digits));
  return number !== 0 && Math.abs(Math.log10(Math.abs(number)) - 2) > 6 ? number.toExponential() : String(number);
}

/** The mean to the place of the error's second digit, and the error to two digits. */
function withError(mean: number, error: number | null): [mean: string, error: string] {
  if (!error || error < 1e-12 * Math.abs(mean)) return [rounded(mean), ""];
  const decimals = 1 - Math.floor(Math.log10(error));
  if (decimals > 9 || decimals < -6) return [rounded(mean, 12), `± ${rounded(error, 2)}`];
  return [mean.toFixed(Math.max(0, decimals)), `± ${error.toFixed(Math.max(0, decimals))}`];
}

const TOO_SHORT = "(too short)";

/** A value and its error, or the reason that it has none. */
export function estimateCells({ value, error, tooShort }: Estimate): [value: string, error: string] {
  if (value === null) return ["not given", ""];
  return tooShort ? [rounded(value, 5), TOO_SHORT] : withError(value, error);
}

/** What to put below some text, if it holds a value with no error bar. */
export function tooShortLegend(text: string): string[] {
  const meaning = "the series is too short for its correlation time, so there is no error bar. Run longer to get one.";
  return text.includes(TOO_SHORT) ? [`${TOO_SHORT}: ${meaning}`] : [];
}

export function duration(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const [whole, minutes] = [Math.round(seconds), Math.round(seconds / 60)];
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function speed(nsPerDay: number, units: Units["name"]): string {
  return units === "md" ? `${rounded(nsPerDay, 3)} ns/day` : `${rounded(1000 * nsPerDay, 3)} time units/day`;
}

export function describeBox(box: Box | null, units: Units["name"]): string {
  if (!box) return "open space";
  const isRectangular = box.vectors.every((row, a) => row.every((entry, b) => a === b || entry === 0));
  const vectors = box.vectors.slice(0, box.dimensions).map((row) => row.slice(0, box.dimensions));
  const shape = isRectangular
    ? vectors.map((row, a) => rounded(row[a])).join(" × ")
    : vectors.map((row) => `(${row.map((entry) => rounded(entry)).join(", ")})`).join(" ");
  return units === "md" ? `${shape} nm` : shape;
}
