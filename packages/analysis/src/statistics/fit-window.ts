import type { Units } from "@rb/core";
import { refuse } from "../analysis.js";
import { timeText } from "../units.js";
import { slopeWithin } from "./line.js";

/** Lags beyond this share of the run are longer than the stretches that give the error bars. */
export const TRUSTED_SHARE = 1 / 12;

export type Window = readonly [from: number, to: number];

/** The lags of a fit as the user gave them, if they did. One end alone implies the other. */
export function givenWindow({ fitFrom, fitTo }: { fitFrom?: number; fitTo?: number }): Window | undefined {
  const to = fitTo ?? (fitFrom === undefined ? undefined : 4 * fitFrom);
  if (to === undefined) return undefined;
  const from = fitFrom ?? to / 4;
  return from < to ? [from, to] : refuse(`fitFrom (${from}) is not below fitTo (${to}).`, "Swap them.");
}

export function checkWindow(window: Window, lags: readonly number[], duration: number, units: Units): void {
  if (window[1] > duration * (1 + 1e-5) || Number.isNaN(slopeWithin(lags, lags, window))) {
    refuse(
      `The fit from ${describeWindow(window, units)} does not have two lags, or reaches past the end of the run.`,
      `Choose it between ${describeWindow([lags[1], duration / 2], units)}.`,
    );
  }
}

export function describeWindow([from, to]: Window, units: Units): string {
  return `${Number(from.toPrecision(4))} to ${timeText(units, to)}`;
}
