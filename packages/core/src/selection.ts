import { InputError } from "./errors.js";
import type { System } from "./system.js";

/**
 * The sites, in ascending order, that any of the selectors names. A selector is `all`, a model (`tip4p`),
 * a site type (`tip4p.O`), or molecules by index from 0 (`7`, or `0-99` with both ends included).
 */
export function selectSites(system: System, selection: string | readonly string[]): Int32Array {
  const { count, type, firstSite } = system.molecules;
  const selected = new Set<number>();
  for (const selector of typeof selection === "string" ? [selection] : selection) {
    const range = moleculeRange(selector, count);
    let found = false;
    for (let m = 0; m < count; m++) {
      const { name, sites } = system.moleculeTypes[type[m]];
      const whole = selector === "all" || selector === name || (range !== undefined && m >= range[0] && m <= range[1]);
      for (let s = 0; s < sites.length; s++) {
        if (!whole && sites[s].type !== selector) continue;
        selected.add(firstSite[m] + s);
        found = true;
      }
    }
    if (!found) {
      const names = new Set(system.moleculeTypes.flatMap(({ name, sites }) => [name, ...sites.map((s) => s.type)]));
      throw new InputError({
        reason: `The selection "${selector}" matches nothing.`,
        cure: `Use all, a range of molecules within 0-${count - 1}, or one of: ${[...names].join(", ")}.`,
      });
    }
  }
  return Int32Array.from(selected).sort();
}

function moleculeRange(selector: string, count: number): [first: number, last: number] | undefined {
  if (!/^\d+(\s*-\s*\d+)?$/.test(selector)) return undefined;
  const [first, last = first] = selector.split("-").map(Number);
  return last < count ? [first, last] : undefined;
}
