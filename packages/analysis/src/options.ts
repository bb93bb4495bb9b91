import { describePath, OptionChecker, type OptionSpec, type Path, type Units } from "@rb/core";

export const SELECTION = {
  type: "either",
  forms: [{ type: "text" }, { type: "list", of: { type: "text" } }],
  summary: "Models (tip4p), site types (tip4p.O) or molecules by index (0-99).",
} as const;

export const SELECT = { ...SELECTION, default: "all" } as const;

export const BY = {
  type: "choice",
  choices: ["centre", "site"],
  summary: "Follow the centres of mass of the selected molecules, or the selected sites.",
} as const;

export const DIRECTION = { type: "choice", choices: ["x", "y", "z"], default: "z" } as const;

export const BINS = { type: "number", integer: true, min: 2, max: 100_000, summary: "The number of bins." } as const;

export const TIME = { type: "number", dimension: "time", above: 0, optional: true } as const;

export const FIT = {
  fitFrom: { ...TIME, summary: "The shortest lag of the fit. Left out, it is chosen from the data." },
  fitTo: { ...TIME, summary: "The longest lag of the fit." },
} as const;

/** Fills in the defaults and checks the values. Text with commas stands for a list. */
export function readOptions(spec: OptionSpec, given: Readonly<Record<string, unknown>>, units: Units) {
  const entries = Object.entries(given).map(([key, value]) => {
    const option = Object.hasOwn(spec, key) ? spec[key] : undefined;
    // An empty list would select nothing.
    if (Array.isArray(value) && value.length === 0) return [key, null];
    if (typeof value !== "string") return [key, value];
    const items = value.split(",").map((item) => item.trim());
    return [key, option?.type === "list" || items.length > 1 ? items : items[0]];
  });
  const nameOf = (path: Path): string => (path.length > 0 ? `The option ${describePath(path)}` : "This analysis");
  return new OptionChecker({ units, nameOf }).fields(Object.fromEntries(entries), spec);
}
