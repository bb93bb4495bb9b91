import { InputError, type MoleculeType } from "@rb/core";

export type Census = readonly { readonly type: MoleculeType; readonly count: number }[];

export function census(molecules: readonly MoleculeType[], copies = 1): Census {
  const counts = new Map<MoleculeType, number>();
  for (const type of molecules) counts.set(type, (counts.get(type) ?? 0) + copies);
  return [...counts].map(([type, count]) => ({ type, count }));
}

/** Refuses a system that would not fit into memory, before any of it is made. */
export function checkSize(molecules: Census, _way: "copied" | "placed" | "packed", most = 20_000_000): void {
  const sites = molecules.reduce((sum, { type, count }) => sum + count * type.sites.length, 0);
  if (sites <= most) return;
  throw new InputError({ reason: `This makes ${sites} sites.`, cure: `Make at most ${most}.` });
}
