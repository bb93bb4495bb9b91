import { findName, type Model } from "@rb/core";

/** What structure files call built-in models. */
const ALIASES: Readonly<Record<string, string>> = { ar: "argon", "na+": "na", sod: "na", cla: "cl", meoh: "methanol" };

/** A model of the run file, a topology or a checkpoint goes before a built-in one, in whatever letter case. */
export function findModel(
  given: string,
  own: readonly string[],
  inherited: readonly Model[],
  all: readonly string[],
): string | undefined {
  const alias = Object.entries(ALIASES).find(([name]) => name === given.toLowerCase())?.[1];
  return findName(given, [...own, ...inherited.map(({ name }) => name)]) ?? findName(given, all) ?? alias;
}
