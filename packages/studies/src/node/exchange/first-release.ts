import { join } from "node:path";
import { differences, type Simulation } from "@rb/simulation";
import type { LoadedSimulation } from "@rb/simulation/node";
import { readStored } from "../sweep/directory.js";

/** Keys of models and of Ewald sums that the settings spell out since, and that its checkpoints lack. */
const LATER_KEYS = new Set(["residue", "residueIndex", "retune"]);

/** The set of defaults of the exchange that has begun in this directory, if one has: the `defaults` to load its run file with. */
export function exchangeDefaults(directory: string): number | undefined {
  const stored = readStored(join(directory, "exchange.json")) as
    { checkpoint?: unknown; defaults?: number } | undefined;
  return stored?.checkpoint ? (stored.defaults ?? 1) : undefined;
}

/** The simulation with the settings that the first release gave its run file. */
export async function asInFirstRelease(simulation: Simulation & Partial<LoadedSimulation>): Promise<Simulation> {
  const loaded = (await simulation.reload?.({ defaults: 1, warn: () => undefined })) ?? simulation;
  const text = JSON.stringify(loaded.settings, (key, value: unknown) => (LATER_KEYS.has(key) ? undefined : value));
  return { ...loaded, settings: JSON.parse(text) as Simulation["settings"] };
}

/** Compares two JSON texts of settings, but for the keys that only one release spells out. */
export function agreeAcrossReleases(stored: string, present: string): boolean {
  return differences(JSON.parse(stored), JSON.parse(present)).every(
    ({ path, before, now }) =>
      (path.at(-1) === "every" && path.includes("analyses") && now === undefined) ||
      (path.at(-1) === "dipole" && before === undefined && now === false),
  );
}
