import type { System } from "@rb/core";
import { forceMethods } from "@rb/forcefields";
import { typesIn, type Override } from "./mixing.js";
import type { TermPlan } from "./types.js";
import type { Unused } from "./unused-options.js";

/** The options of a built-in force term that would be accepted, and then change nothing. */
export function* unusedOfTerm({ method, options, entry }: TermPlan, system: System): Generator<Unused> {
  if (!forceMethods.some((builtIn) => builtIn === method)) return;
  const words: readonly string[] = String(options.energy).match(/[\p{L}_][\p{L}\d_]*/gu) ?? [];
  for (const [name, parameter] of entry.at("parameters").fields) {
    if (!words.includes(name))
      yield [parameter, `The energy does not use the parameter ${name}.`, "Use it, or remove it."];
    if (method.name === "pair" && parameter.fields.has("mixing") && !parameter.fields.has("sites")) {
      yield [
        parameter.at("mixing"),
        `The parameter ${name} has no values by site to mix.`,
        "Add sites, or remove mixing.",
      ];
    }
  }
  const idle = ((options.overrides ?? []) as readonly Override[]).find((override) => isIdle(override, system));
  if (idle) {
    const reason = `The override between ${idle.between.join(" and ")} changes no pair of sites.`;
    yield [entry.at("overrides"), reason, "Give it both a sigma and an epsilon."];
  }
  if (method.name === "trap" && options.stiffness === undefined && options.on !== method.options.on.default) {
    yield [
      entry.at("on"),
      "A trap without a stiffness turns whole bodies, and holds no sites.",
      'Add stiffness, or remove "on".',
    ];
  }
}

/** What an override leaves out is mixed, and a pair whose sigma or epsilon is then zero does not interact. */
function isIdle({ between, sigma, epsilon }: Override, system: System): boolean {
  if (sigma === undefined && epsilon === undefined) return true;
  if (sigma === 0 || epsilon === 0 || (sigma !== undefined && epsilon !== undefined)) return false;
  const all = system.moleculeTypes.flatMap(({ sites }) => sites);
  const sides = between
    .map((selection) => typesIn(system, selection))
    .map((types) => all.filter(({ type }) => types.has(type)));
  if (sides.some((sites) => sites.length === 0)) return false;
  return sigma === undefined
    ? sides.every((sites) => sites.every((site) => site.sigma === 0))
    : sides.some((sites) => sites.every((site) => site.epsilon === 0));
}
