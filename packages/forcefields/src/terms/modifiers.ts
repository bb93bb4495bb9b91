import { SWITCHES } from "../pairs/pair-energy.js";
import type { Ending } from "./ending.js";

/** Simpson's rule on this many intervals of log r is exact to about 1e-12 for a switch of ordinary width. */
const SWITCH_INTERVALS = 4096;

/** One term of a potential: a parameter's name and the power of 1/r that it multiplies. */
export type InversePower = readonly [parameter: string, power: number];

/** A function u that falls with r, in d dimensions. */
export interface Falloff {
  /** r^d u. */
  moment(r: number, d: number): number;
  /** The integral of r^(d-1) u from r on. */
  beyond(r: number, d: number): number;
  /** -r u′/u. */
  steepness(r: number): number;
  /** The integral of -r^d u′ from r on. */
  virial(r: number, d: number): number;
}

export function inversePower(n: number): Falloff {
  const beyond = (r: number, d: number): number => r ** (d - n) / (n - d);
  return { moment: (r, d) => r ** (d - n), beyond, steepness: () => n, virial: (r, d) => n * beyond(r, d) };
}

/** exp(-decay r). */
export function exponential(decay: number): Falloff {
  const moment = (r: number, d: number): number => r ** d * Math.exp(-decay * r);
  const beyond = (r: number, d: number): number =>
    (moment(r, d - 1) + (d > 1 ? (d - 1) * beyond(r, d - 1) : 0)) / decay;
  return { moment, beyond, steepness: (r) => decay * r, virial: (r, d) => decay * beyond(r, d + 1) };
}

export interface Removed {
  readonly energy: number;
  readonly virial: number;
}

/**
 * With D(r) what cut-off and modifier take from u, the integrals over all r of r^(d-1) D (`energy`) and of -r^d D′
 * (`virial`), in d dimensions. A jump of D at the cut-off exerts no force in a simulation, so it is left out of the virial.
 */
export function removedIntegrals(u: Falloff, ending: Ending, d = 3): Removed {
  // By parts, for a D with no jump.
  const continuous = (energy: number): Removed => ({ energy, virial: d * energy });
  const { cutoff } = ending;
  const [edge, beyond] = [u.moment(cutoff, d), u.beyond(cutoff, d)];
  switch (ending.modifier) {
    case "none":
      return { energy: beyond, virial: u.virial(cutoff, d) };
    case "shift":
      return continuous(beyond + edge / d);
    case "force-shift":
      return continuous(beyond + edge / d + (u.steepness(cutoff) * edge) / (d * (d + 1)));
    case "switch":
    case "cubic-switch":
      return continuous(beyond + switchedAway((r) => u.moment(r, d), SWITCHES[ending.modifier], ending));
  }
}

function switchedAway(
  moment: (r: number) => number,
  fade: readonly number[],
  { cutoff, switchStart: start = cutoff }: Ending,
): number {
  const step = Math.log(cutoff / start) / SWITCH_INTERVALS;
  let sum = 0;
  for (let k = 0; k <= SWITCH_INTERVALS; k++) {
    const r = start * Math.exp(k * step);
    const t = (r - start) / (cutoff - start);
    const weight = k === 0 || k === SWITCH_INTERVALS ? 1 : 2 + 2 * (k % 2);
    sum += weight * moment(r) * (1 - fade.reduceRight((value, coefficient) => value * t + coefficient, 0));
  }
  return (sum * step) / 3;
}
