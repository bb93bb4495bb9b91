import { closestMatch } from "leven";

/** Names compare without case and punctuation, so that `TIP4P/2005` is `tip4p-2005`. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[\s/_-]/g, "");
}

export function findName(name: string, known: readonly string[]): string | undefined {
  return known.includes(name) ? name : known.find((candidate) => looseName(candidate) === looseName(name));
}

/** The cure for a name that is not among the known ones. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "Remove it: none is accepted here.";
  const near = findName(name, known) ?? closestMatch(name, known, { maxDistance: Math.ceil(name.length / 3) });
  return `${near === undefined ? "" : `Did you mean "${near}"? `}Accepted here: ${known.join(", ")}.`;
}
