import { InputError, refusal } from "@rb/core";

const MAX_RUNS = 100_000;
const NUMBER_THEN_UNIT = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([^\d.,].*)?$/i;

/** Every combination of the variables' values is a point, and each point is run once for each replica. */
export interface Grid {
  /** The last varies fastest. */
  readonly vary: readonly { readonly name: string; readonly values: readonly string[] }[];
  readonly replicas: number;
}

/** The values of a list such as `280K,300K`, or of a range with both ends such as `280K:320K:10K`. */
export function parseValues(text: string): string[] {
  const parts = text.split(":").map((part) => splitUnit(part));
  const values =
    parts.length === 3 && parts.every((part) => part !== undefined)
      ? range(text, parts)
      : text.split(",").map((value) => value.trim());
  if (values.includes("") || new Set(values).size < values.length) {
    throw refusal(`"${text}" has an empty or a repeated value.`, "Write it like 280K,300K or 280K:320K:10K.");
  }
  return values;
}

export function splitUnit(text: string): { number: number; unit: string } | undefined {
  const match = NUMBER_THEN_UNIT.exec(text.trim());
  return match ? { number: Number(match[1]), unit: match.at(2) ?? "" } : undefined;
}

function range(text: string, parts: readonly { number: number; unit: string }[]): string[] {
  const [first, last, step] = parts.map(({ number }) => number);
  const units = [...new Set(parts.map(({ unit }) => unit).filter(Boolean))];
  const count = Math.floor((last - first) / step + 1e-9) + 1;
  if (units.length > 1 || !(count >= 1 && count <= MAX_RUNS)) {
    const cure = `Write FIRST:LAST:STEP in one unit, with a step that leads there in under ${MAX_RUNS} values.`;
    throw new InputError({ reason: `"${text}" is not a range.`, cure });
  }
  // Steps of 0.1 reach 0.3, and pass through 0, without the last bits showing.
  const decimals = Math.min(
    100,
    Math.max(0, 11 - Math.floor(Math.log10(Math.max(Math.abs(first), Math.abs(last), Math.abs(step))))),
  );
  return Array.from({ length: count }, (_, k) => [Number((first + k * step).toFixed(decimals)), ...units].join(" "));
}

export function runCount({ vary, replicas }: Grid): number {
  const count = vary.reduce((product, { values }) => product * values.length, replicas);
  if (count >= 1 && count <= MAX_RUNS && new Set(vary.map(({ name }) => name)).size === vary.length) return count;
  throw new InputError({
    reason: `This sweep has ${count} runs, or varies a variable twice.`,
    cure: `Name each variable once, for 1 to ${MAX_RUNS} runs in all.`,
  });
}

/** A point's replicas follow one another. */
export function runAt({ vary, replicas }: Grid, index: number): { values: Record<string, string>; replica: number } {
  let rest = Math.floor(index / replicas);
  const chosen = vary.toReversed().map(({ name, values }): [string, string] => {
    const value = values[rest % values.length];
    rest = Math.floor(rest / values.length);
    return [name, value];
  });
  return { values: Object.fromEntries(chosen.reverse()), replica: index % replicas };
}
