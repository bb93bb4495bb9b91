import type { Option, OptionSpec } from "@rb/core";
import { refuse } from "./analysis.js";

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

/** Fills in the defaults and checks the values. Text stands for numbers, and for lists with commas. */
export function readOptions(spec: OptionSpec, given: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const known = Object.keys(spec);
  const stray = Object.keys(given).find((key) => given[key] !== undefined && !known.includes(key));
  if (stray) refuse(`This analysis has no option "${stray}".`, `It takes ${known.join(", ") || "none"}.`);
  const entries = Object.entries(spec).map(([key, option]): [string, unknown] => {
    const value = given[key] ?? option.default;
    if (value === undefined && option.optional) return [key, undefined];
    const found = value === undefined ? "missing" : JSON.stringify(value);
    return [key, read(option, value) ?? refuse(`The option ${key} is ${found}.`, `Give ${describe(option)}.`)];
  });
  return Object.fromEntries(entries);
}

function read(option: Option, value: unknown): unknown {
  switch (option.type) {
    case "number": {
      const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
      if (typeof number !== "number" || !(option.integer ? Number.isInteger(number) : Number.isFinite(number))) return;
      const { min = -Infinity, max = Infinity, above = -Infinity } = option;
      return number >= min && number <= max && number > above ? number : undefined;
    }
    case "boolean":
      return typeof value === "boolean" ? value : undefined;
    case "text":
      return typeof value === "string" && !value.includes(",") ? value.trim() : undefined;
    case "choice":
      return option.choices.find((choice) => choice === value);
    case "list": {
      const items: unknown = typeof value === "string" ? value.split(",") : value;
      if (!Array.isArray(items) || items.length === 0 || items.length !== (option.length ?? items.length)) return;
      const values = items.map((item) => read(option.of, item));
      return values.includes(undefined) ? undefined : values;
    }
    case "either":
      return option.forms.map((form) => read(form, value)).find((found) => found !== undefined);
    default:
      return value;
  }
}

function describe(option: Option): string {
  if (option.type === "choice") return option.choices.join(" or ");
  if (option.type === "list") return `a list of ${option.length ?? "items"}, each ${describe(option.of)}`;
  if (option.type === "either") return option.forms.map(describe).join(", or ");
  if (option.type !== "number") return option.type;
  const bounds = (["above", "min", "max"] as const)
    .filter((key) => key in option)
    .map((key) => `${key} ${option[key] ?? ""}`);
  return `a ${option.integer ? "whole" : "bare"} number${bounds.length > 0 ? ` (${bounds.join(", ")})` : ""}`;
}
