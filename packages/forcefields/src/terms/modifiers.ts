import { SWITCHES } from "../pairs/pair-energy.js";
import type { Ending } from "./ending.js";

/** Simpson's rule on this many intervals of log r is exact to about 1e-12 for a switch of ordinary width. */
const SWITCH_INTERVALS = 4096;

/** One term of a potential: a parameter's name and the power of 1/r that it multiplies. */
export type InversePower = readonly [parameter: string, power: number];

/**
 * With D(r) what cut-off and modifier take from r^-n, the integrals over all r of r^(d-1) D (`energy`) and of -r^d D′
 * (`virial`), in d dimensions. A jump of D at the cut-off exerts no force in a simulation, so it is left out of the virial.
 */
export function removedIntegrals(n: number, ending: Ending, d = 3): { energy: number; virial: number } {
  // By parts, for a D with no jump.
  const continuous = (energy: number): { energy: number; virial: number } => ({ energy, virial: d * energy });
  const edge = ending.cutoff ** (d - n);
  const beyond = edge / (n - d);
  switch (ending.modifier) {
    case "none":
      return { energy: beyond, virial: n * beyond };
    case "shift":
      return continuous(beyond + edge / d);
    case "force-shift":
      return continuous(beyond + edge / d + (n * edge) / (d * (d + 1)));
    case "switch":
    case "cubic-switch":
      return continuous(beyond + switchedAway(d - n, SWITCHES[ending.modifier], ending));
  }
}

function switchedAway(power: number, fade: readonly number[], { cutoff, switchStart: start = cutoff }: Ending): number {
  const step = Math.log(cutoff / start) / SWITCH_INTERVALS;
  let sum = 0;
  for (let k = 0; k <= SWITCH_INTERVALS; k++) {
    const r = start * Math.exp(k * step);
    const t = (r - start) / (cutoff - start);
    const weight = k === 0 || k === SWITCH_INTERVALS ? 1 : 2 + 2 * (k % 2);
    sum += weight * r ** power * (1 - fade.reduceRight((value, coefficient) => value * t + coefficient, 0));
  }
  return (sum * step) / 3;
}
