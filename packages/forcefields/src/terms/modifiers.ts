/** How a potential ends at its cut-off. */
export type Ending =
  | { readonly modifier: "none" | "shift" | "force-shift"; readonly cutoff: number }
  | { readonly modifier: "switch"; readonly cutoff: number; readonly switchStart: number };

/** The switch 1 - 10 t³ + 15 t⁴ - 6 t⁵ falls from 1 to 0, with no slope or curvature at either end. */
const SWITCH = [1, 0, 0, -10, 15, -6];
/** Simpson's rule on this many intervals of log r is exact to about 1e-12 for a switch of ordinary width. */
const SWITCH_INTERVALS = 4096;

/** One term of a potential: a parameter's name and the power of 1/r that it multiplies. */
export type InversePower = readonly [parameter: string, power: number];

/** The expression for a sum of inverse powers, modified within the cut-off. */
export function modifiedPowers(terms: readonly InversePower[], ending: Ending): string {
  const { modifier, cutoff } = ending;
  const sum = (term: (power: number) => string): string =>
    terms.map(([parameter, power]) => `${parameter} * (${term(power)})`).join(" + ");
  if (modifier === "none" || cutoff === Infinity) return sum((n) => `r^-${n}`);
  if (modifier === "switch") {
    const t = `max(0, (r - ${ending.switchStart}) / ${cutoff - ending.switchStart})`;
    return `(${sum((n) => `r^-${n}`)}) * poly(${t}, ${SWITCH.join(", ")})`;
  }
  if (modifier === "shift") return sum((n) => `r^-${n} - ${cutoff ** -n}`);
  return sum((n) => `r^-${n} - ${(n + 1) * cutoff ** -n} + ${n * cutoff ** -(n + 1)} * r`);
}

/**
 * With D(r) what cut-off and modifier take from r^-n, the integrals over all r of r² D (`energy`) and of -r³ D′
 * (`virial`). A jump of D at the cut-off exerts no force in a simulation, so it is left out of the virial.
 */
export function removedIntegrals(n: number, ending: Ending): { energy: number; virial: number } {
  const edge = ending.cutoff ** (3 - n);
  const beyond = edge / (n - 3);
  switch (ending.modifier) {
    case "none":
      return { energy: beyond, virial: n * beyond };
    case "shift":
      return continuous(beyond + edge / 3);
    case "force-shift":
      return continuous(beyond + edge / 3 + (n * edge) / 12);
    case "switch":
      return continuous(beyond + switchedAway(n, ending.switchStart, ending.cutoff));
  }
}

/** By parts, for a D with no jump. */
function continuous(energy: number): { energy: number; virial: number } {
  return { energy, virial: 3 * energy };
}

function switchedAway(n: number, start: number, cutoff: number): number {
  const step = Math.log(cutoff / start) / SWITCH_INTERVALS;
  let sum = 0;
  for (let k = 0; k <= SWITCH_INTERVALS; k++) {
    const r = start * Math.exp(k * step);
    const t = (r - start) / (cutoff - start);
    const weight = k === 0 || k === SWITCH_INTERVALS ? 1 : 2 + 2 * (k % 2);
    sum += weight * r ** (3 - n) * (1 - SWITCH.reduceRight((value, coefficient) => value * t + coefficient, 0));
  }
  return (sum * step) / 3;
}
