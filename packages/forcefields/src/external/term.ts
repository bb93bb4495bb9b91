import { InputError, type Dimension, type DirectPart, type ForceTerm } from "@rb/core";
import { norm, type Vec3 } from "@rb/math";

export function vectorOption<const D extends Dimension>(dimension: D) {
  return { type: "list", length: 3, of: { type: "number", dimension } } as const;
}

/** What fields, restraints and walls share. They add to the models' own forces, and take the place of none. */
export const FIELD_OR_RESTRAINT = {
  kind: "force",
  serves: ["plane"],
  citations: [],
  claims: () => ({ standsFor: [] }),
} as const;

/** A term with one part, which acts from outside the system. */
export function externalTerm(name: string, add: DirectPart["add"]): ForceTerm {
  return { parts: [{ kind: "direct", name, external: true, add }] };
}

/** The direction that the option `key` gives. */
export function unitVector(vector: Readonly<Vec3>, key: string): Vec3 {
  const length = norm(vector);
  if (length > 0) return [vector[0] / length, vector[1] / length, vector[2] / length];
  throw new InputError({ reason: `The ${key} is zero.`, cure: "Give one such as [0, 0, 1].", path: [key] });
}
