import type { System } from "@rb/core";
import type { Entry } from "../run-file/entry.js";

/** The options of `lj` that the models' force fields prescribe. What the run file says goes before them. */
export function prescribedMixing({ moleculeTypes }: System, given: { overrides?: unknown }, entry: Entry): object {
  const rules = new Map(moleculeTypes.flatMap(({ name, lj }) => (lj ? [[lj.mixing, name] as const] : [])));
  const isChosen = entry.fields.has("mixing");
  if (rules.size > 1 && !isChosen) {
    const reason = `The models ask for different mixing rules: ${[...rules].map(([rule, name]) => `"${name}" for ${rule}`).join(", ")}.`;
    throw entry.error(reason, "Choose one with forces.lj.mixing.");
  }
  const present = new Set(moleculeTypes.flatMap(({ sites }) => sites.map(({ type }) => type)));
  const own = (given.overrides ?? []) as readonly { between: readonly unknown[] }[];
  const prescribed = moleculeTypes
    .flatMap(({ lj }) => lj?.overrides ?? [])
    .filter(({ between }) => between.every((type) => present.has(type)));
  // The recorded settings list them all, and must give the same list again.
  const once = new Map([...prescribed, ...own].map((override) => [JSON.stringify(override), override]));
  return {
    ...(rules.size === 1 && !isChosen && { mixing: [...rules.keys()][0] }),
    ...(prescribed.length > 0 && { overrides: [...once.values()] }),
  };
}
