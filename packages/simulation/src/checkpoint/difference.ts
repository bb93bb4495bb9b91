import type { Path } from "@rb/core";

export interface Difference {
  readonly path: Path;
  readonly before: unknown;
  readonly now: unknown;
}

/** Where two trees of plain values differ. A key that holds `undefined` counts as absent. */
export function differences(before: unknown, now: unknown, path: Path = []): Difference[] {
  if (!isTree(before) || !isTree(now)) return before === now ? [] : [{ path, before, now }];
  return Object.keys({ ...before, ...now }).flatMap((key) =>
    differences(before[key], now[key], [...path, Array.isArray(now) ? Number(key) : key]),
  );
}

function isTree(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
