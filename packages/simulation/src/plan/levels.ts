import { suggest, type ForceTerm } from "@rb/core";
import type { Entry } from "../run-file/entry.js";
import type { Dynamics, LevelPlan, Terms } from "./types.js";

/**
 * Shares the terms' parts out among the levels. A part that is not named goes to the outermost level that has another
 * of its term, so the self energy and the exclusions of an Ewald sum go with its mesh.
 */
export function planLevels(levels: NonNullable<Dynamics["levels"]>, terms: Terms, entry: Entry): LevelPlan[] {
  const outermost = levels.length - 1;
  if (outermost < 1) throw entry.error("Multiple time steps need two levels or more.", "Add one, or remove levels.");
  if (levels[outermost].substeps !== 1) {
    throw entry
      .at(outermost, "substeps")
      .error("The outermost level has substeps.", "Remove them: its step is the time step.");
  }
  const known = Object.entries(terms).flatMap(([label, { parts }]) => [
    label,
    ...parts.map(({ name }) => `${label}.${name}`),
  ]);
  const levelOf = new Map<string, number>();
  levels.forEach(({ forces }, level) => {
    forces.forEach((name, k) => {
      const place = entry.at(level, "forces", k);
      if (!known.includes(name)) throw place.error(`This stage has no force "${name}".`, suggest(name, known));
      if (levelOf.has(name)) throw place.error(`"${name}" is on two levels.`, "Keep it on one.");
      levelOf.set(name, level);
    });
  });
  const shares = levels.map((): Record<string, ForceTerm> => ({}));
  for (const [label, term] of Object.entries(terms)) {
    const { parts } = term;
    const named = parts.map(({ name }) => levelOf.get(`${label}.${name}`));
    const rest = levelOf.get(label) ?? Math.max(...named.map((level) => level ?? -1), -1);
    if (rest < 0) throw entry.error(`The force term "${label}" is on no level.`, "Add it to one.");
    shares.forEach(
      (share, level) => (share[label] = { ...term, parts: parts.filter((_, p) => (named[p] ?? rest) === level) }),
    );
  }
  return levels.map(({ substeps }, level) => ({ terms: shares[level], substeps }));
}
