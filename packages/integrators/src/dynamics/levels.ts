import { refusal, suggest, type ForceTerm, type Path } from "@rb/core";
import type { Level } from "./options.js";
import type { Terms } from "./setup.js";

/**
 * Shares the terms' parts out among the levels. A part that is not named goes to the outermost level that has another
 * of its term, so the self energy and the exclusions of an Ewald sum go with its mesh.
 */
export function shareOut(levels: readonly Level[], terms: Terms): { terms: Terms; substeps: number }[] {
  const error = (reason: string, cure: string, ...path: Path) => refusal(reason, cure, "levels", ...path);
  const outermost = levels.length - 1;
  if (outermost < 1) throw error("Multiple time steps need two levels or more.", "Add one, or remove levels.");
  if (levels[outermost].substeps !== 1) {
    throw error("The outermost level has substeps.", "Remove them: its step is the time step.", outermost, "substeps");
  }
  const known = Object.entries(terms).flatMap(([label, { parts }]) => [
    label,
    ...parts.map(({ name }) => `${label}.${name}`),
  ]);
  const levelOf = new Map<string, number>();
  levels.forEach(({ forces }, level) => {
    forces.forEach((name, k) => {
      const place = [level, "forces", k];
      if (!known.includes(name)) throw error(`There is no force "${name}".`, suggest(name, known), ...place);
      if (levelOf.has(name)) throw error(`"${name}" is on two levels.`, "Keep it on one.", ...place);
      levelOf.set(name, level);
    });
  });
  const shares = levels.map((): Record<string, ForceTerm> => ({}));
  for (const [label, term] of Object.entries(terms)) {
    const { parts } = term;
    const named = parts.map(({ name }) => levelOf.get(`${label}.${name}`));
    const rest = levelOf.get(label) ?? Math.max(...named.map((level) => level ?? -1), -1);
    if (rest < 0) throw error(`The force term "${label}" is on no level.`, "Add it to one.");
    shares.forEach(
      (share, level) => (share[label] = { ...term, parts: parts.filter((_, p) => (named[p] ?? rest) === level) }),
    );
  }
  return levels.map(({ substeps }, level) => ({ terms: shares[level], substeps }));
}
