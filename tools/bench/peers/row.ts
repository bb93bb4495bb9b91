import type { Race, Timed } from "./race.js";
import type { Ours } from "./rb.js";

/** A line of the table: its figure for each set-up, from the first. */
export interface Line {
  readonly measure: string;
  readonly figures: readonly string[];
}

/** Enters its runs in the race, and returns what makes its lines once they have been timed, or nothing if it is skipped. */
export type Row = (race: Race) => (() => Line[]) | undefined;

export const shown = (value: number, digits = 2, unit = ""): string =>
  Number.isFinite(value) ? value.toFixed(digits) + unit : "failed";
export const speedOver = (peer: Timed, runs: Timed[], factor = 1): string[] =>
  runs.map(({ best }) => shown((factor * peer.best) / best));

export const megabytes = ({ peakBytes }: Ours): string => shown(peakBytes / 1e6, 0, " MB");
