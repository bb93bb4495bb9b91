import { signature } from "./signature.js";

const PLAIN_REAL = /^\s*[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?\s*$/;

/** A finite decimal number, or NaN. Takes Fortran's exponents: 1.5D-3, and 1.5-103 where the letter had no room. */
export function parseReal(text: string | undefined): number {
  if (text === undefined) return NaN;
  if (!PLAIN_REAL.test(text)) {
    text = text
      .replaceAll("\u2212", "-")
      .replace(/[dD]/, "e")
      .replace(/(\.\d+)([-+]\d{3})\s*$/, "$1e$2");
    if (!PLAIN_REAL.test(text)) return NaN;
  }
  const value = Number(text);
  return Number.isFinite(value) ? value : NaN;
}

/** A count of things, or NaN. */
export function parseCount(text: string | undefined): number {
  return text !== undefined && /^\s*\+?\d{1,15}\s*$/.test(text) ? Number(text) : NaN;
}

export function splitFields(text: string): string[] {
  const trimmed = text.trim();
  return trimmed === "" ? [] : trimmed.split(/\s+/);
}

/** Numbers written `width` wide, which may touch. If blanks part them all, the columns need not have been kept. */
export function fortranFields(text: string, width: number): string[] {
  const fields = splitFields(text);
  const isApart = (field: string): boolean =>
    field.length <= width || (field.includes(".") && !Number.isNaN(parseReal(field)));
  return fields.every(isApart) ? fields : columnsOf(text, width);
}

export function columnsOf(text: string, width: number): string[] {
  const count = Math.ceil(text.trimEnd().length / width);
  return Array.from({ length: count }, (_, k) => text.slice(k * width, (k + 1) * width).trim());
}

/** A piece of a file, short and printable enough for a message. */
export function quote(text: string): string {
  const trimmed = text.trim();
  return JSON.stringify(trimmed.length > 80 ? `${trimmed.slice(0, 77)}...` : trimmed);
}

/** The "t= 1.5 step= 750" that GROMACS puts in titles. */
export function clockInTitle(title: string): { time?: number; step?: number } {
  const time = parseReal(/(?:^|\s)t=\s*([^\s,]+)/i.exec(title)?.[1]);
  const step = parseCount(/(?:^|\s)step=\s*(\d+)/i.exec(title)?.[1]);
  return { ...(Number.isNaN(time) ? {} : { time }), ...(Number.isNaN(step) ? {} : { step }) };
}

export function titleWithClock({ time, step }: { time?: number; step?: number }, reduced: boolean): string {
  return `${signature(reduced)}${time === undefined ? "" : ` t= ${compact(time)}`}${step === undefined ? "" : ` step= ${step}`}`;
}

/** Up to 15 digits, which hides the round-off of a change of units. */
export function compact(value: number): string {
  return String(Number(value.toPrecision(15)));
}

/** Numbers the runs of equal keys from 0, so that wrapped or repeated residue numbers stay apart. */
export function numberRuns(keys: readonly string[]): Int32Array {
  const index = new Int32Array(keys.length);
  for (let i = 1; i < keys.length; i++) index[i] = index[i - 1] + (keys[i] === keys[i - 1] ? 0 : 1);
  return index;
}

/** Numbers the distinct keys from 0, in the order in which they first appear. */
export function numberDistinct(keys: readonly string[]): Int32Array {
  const numbers = new Map<string, number>();
  return Int32Array.from(keys, (key) => {
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    return numbers.get(key) ?? 0;
  });
}
