import type { AtomLabels } from "@rb/core";

export type Bonded = NonNullable<AtomLabels["bonded"]>;

/** Each kind of bonded group, with its number of atoms. */
export const BONDED_KINDS = [
  ["bonds", 2],
  ["angles", 3],
  ["dihedrals", 4],
  ["impropers", 4],
] as const;
