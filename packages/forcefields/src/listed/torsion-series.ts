import type { BondedTerm } from "@rb/core";
import { range } from "@rb/simd";
import type { ListedTerm } from "./listed-part.js";

/** Force fields go no higher. The coefficients of cos nφ in powers of cos φ, and so its round-off, grow as 2ⁿ. */
const HIGHEST_MULTIPLE = 6;
/** Series are filled up to a multiple of this degree, so that there are few kernels. */
const DEGREE_STEP = 3;
/** The sine of a phase of π is as small as this, and stands for zero. */
const ROUND_OFF = 1e-15;

/** Whether a torsion's energy is P(cos φ) + sin φ Q(cos φ), which needs neither the angle nor a cosine to be taken. */
export function isSeries({ energy, c, n }: BondedTerm): boolean {
  return energy === undefined && (c !== undefined || (Number.isInteger(n) && Math.abs(n ?? 0) <= HIGHEST_MULTIPLE));
}

/** One such energy for each four sites, with the sum of their terms. */
export function seriesTerms(terms: readonly BondedTerm[]): ListedTerm[] {
  const sums = new Map<string, { sites: readonly number[]; p: number[]; q: number[] }>();
  const multiples: (number[][] | undefined)[] = [];
  for (const { sites, c, k = 0, n = 0, phase = 0 } of terms) {
    const key = sites.join();
    const sum = sums.get(key) ?? { sites, p: [], q: [] };
    sums.set(key, sum);
    // Ryckaert & Bellemans, Chem. Phys. Lett. 30, 123 (1975), measure their angle from trans.
    if (c)
      addTo(
        sum.p,
        c.map((each, power) => each * (-1) ** power),
        1,
      );
    else {
      const [cos, sin] = (multiples[Math.abs(n)] ??= multipleAngle(Math.abs(n)));
      addTo(sum.p, [1], k);
      addTo(sum.p, cos, k * Math.cos(phase));
      if (Math.abs(Math.sin(phase)) > ROUND_OFF) addTo(sum.q, sin, Math.sign(n) * k * Math.sin(phase));
    }
  }
  const forms: (ReturnType<typeof formOf> | undefined)[] = [];
  return [...sums.values()].map(({ sites, p, q }) => {
    const degree = DEGREE_STEP * Math.max(1, Math.ceil(Math.max(p.length - 1, q.length) / DEGREE_STEP));
    const form = (forms[2 * degree + Math.sign(q.length)] ??= formOf(degree, q.length > 0));
    const parameters: Record<string, number> = {};
    for (let k = 0; k < form.p.length; k++) parameters[form.p[k]] = k < p.length ? p[k] : 0;
    for (let k = 0; k < form.q.length; k++) parameters[form.q[k]] = k < q.length ? q[k] : 0;
    return { sites, energy: form.energy, parameters };
  });
}

function formOf(degree: number, hasSine: boolean): { p: string[]; q: string[]; energy: string } {
  const [p, q] = [range(degree + 1).map((k) => `p${k}`), range(hasSine ? degree : 0).map((k) => `q${k}`)];
  return { p, q, energy: `${horner(p)} + sin(phi) * (${horner(q)})` };
}

function horner(names: readonly string[]): string {
  return names.reduceRight((rest, name) => `${name} + cos(phi) * (${rest})`, "0");
}

/** Of polynomials, lowest power first. The sum grows only for coefficients that are not zero. */
function addTo(sum: number[], polynomial: readonly number[], factor: number): number[] {
  for (let power = 0; power < polynomial.length; power++) {
    if (factor * polynomial[power] === 0) continue;
    while (sum.length <= power) sum.push(0);
    sum[power] += factor * polynomial[power];
  }
  return sum;
}

/** cos nφ and sin nφ / sin φ in powers of cos φ: Chebyshev's two kinds, which have one recurrence. */
function multipleAngle(n: number): number[][] {
  const advance = (first: number[], second: number[], steps: number): number[] =>
    steps === 0 ? first : advance(second, addTo(addTo([], [0, ...second], 2), first, -1), steps - 1);
  return [advance([1], [0, 1], n), advance([], [1], n)];
}
