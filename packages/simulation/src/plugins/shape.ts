import type { ObjectSpec } from "@rb/core";
import leven from "leven";

export const isRecord = (value: unknown): value is Readonly<Record<string, unknown>> =>
  (typeof value === "object" || typeof value === "function") && value !== null && !Array.isArray(value);

/** A key that looks like one that is left out, which would take its default in silence. Other keys are the plug-in's own. */
export function misspelling(value: object, spec: ObjectSpec, name: string): string | undefined {
  const strays = Object.keys(value).filter((key) => !Object.hasOwn(spec, key));
  for (const meant of Object.keys(spec).filter((key) => !(key in value))) {
    const stray = strays.find((key) => leven(key.toLowerCase(), meant.toLowerCase()) <= meant.length / 4);
    if (stray !== undefined) return `${name} has the key "${stray}", where "${meant}" seems meant`;
  }
  return undefined;
}

/** Whether a checkpoint can hold this and give it back unchanged. */
export function isSaved(value: unknown, depth = 0): boolean {
  if (typeof value !== "object") return ["number", "string", "boolean"].includes(typeof value);
  if (value === null || value instanceof Float64Array || value instanceof Int32Array) return true;
  const isPlain = Array.isArray(value) || Object.prototype.toString.call(value) === "[object Object]";
  const items = Array.isArray(value) ? Array.from(value) : Object.values(value).filter((item) => item !== undefined);
  return isPlain && depth < 64 && items.every((item) => isSaved(item, depth + 1));
}
