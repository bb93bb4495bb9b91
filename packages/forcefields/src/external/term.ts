import type { Dimension, DirectPart, ForceTerm } from "@rb/core";

export function vectorOption<const D extends Dimension>(dimension: D) {
  return { type: "list", length: 3, of: { type: "number", dimension } } as const;
}

/** A term with one part, which acts from outside the system. */
export function externalTerm(name: string, add: DirectPart["add"]): ForceTerm {
  return { parts: [{ kind: "direct", name, external: true, add }] };
}
