import type { Method } from "@rb/core";
import { functionMethod, type ForceFunction } from "@rb/forcefields";
import { Entry } from "../run-file/entry.js";

/** A program's plain functions, as methods of its own that the run file then names under `forces`. */
export function withForceFunctions(
  root: Entry,
  methods: readonly Method[] | undefined,
  functions: Readonly<Record<string, ForceFunction>> = {},
): [root: Entry, methods?: readonly Method[]] {
  const added = Object.entries(functions).map(([label, compute]) => functionMethod(label, compute));
  if (added.length === 0) return [root, methods];
  const forces = Object.fromEntries(added.map(({ term, name }) => [term ?? name, { method: name }]));
  return [root.overlaid(Entry.of({ forces }, [], root.location)), [...(methods ?? []), ...added]];
}
