import { InputError, type PairPart, type Site } from "@rb/core";
import { Algebra, evaluate, type Expression } from "@rb/simd";
import { exchanged, pairEnergy } from "./pair-energy.js";

/** A form that is symmetric for this many different sets of parameters is taken to be so for all. */
const MAX_SETS = 16;
/** They crowd near ±1, where narrow patches lie. */
const COSINES = [-0.9999, -0.96, -0.71, -0.23, 0.12, 0.58, 0.91, 0.9999];
const DISTANCES = 12;
const ROUND_OFF = 1e-9;

type Parameters = Readonly<Record<string, number>>;

/** Refuses a part with cosines whose energy would depend on which of two sites the lists happen to hold first. */
export function checkSymmetry(part: PairPart, sites: readonly Site[], subject: string, path: readonly string[]): void {
  const seen = new Set<string>();
  for (let a = 0; a < sites.length; a++) {
    for (let b = a; b < sites.length && seen.size < MAX_SETS; b++) {
      const [forward, backward] = [part.parameters(sites[a], sites[b]), part.parameters(sites[b], sites[a])];
      const key = JSON.stringify([forward, backward]);
      if (!forward || !backward || seen.has(key)) continue;
      seen.add(key);
      if (isSymmetric(part, forward, backward)) continue;
      throw new InputError({
        reason: `${subject} changes when i and j are exchanged, and either of ${sites[a].type} and ${sites[b].type} could be i.`,
        cure: "Exchange turns cosI into -cosJ and cosJ into -cosI. Add the exchanged expression, or let between name two selections that share no site.",
        path,
      });
    }
  }
}

function isSymmetric(part: PairPart, forward: Parameters, backward: Parameters): boolean {
  const algebra = new Algebra();
  const names = (parameters: Parameters): Record<string, Expression> =>
    Object.fromEntries([
      ...Object.entries(parameters).map(([name, value]) => [name, algebra.constant(value)] as const),
      ...["r", "cosI", "cosJ", "cosIJ"].map((name) => [name, algebra.variable(name)] as const),
    ]);
  const bare: PairPart = { ...part, modifier: "none" };
  const both = [names(forward), exchanged(algebra, names(backward))].map((seen) => pairEnergy(algebra, bare, seen));
  if (both[0] === both[1]) return true;
  for (let k = 0; k < DISTANCES; k++) {
    const r = part.cutoff < Infinity ? (part.cutoff * (k + 0.9)) / DISTANCES : 0.03 * 1.9 ** k;
    const values = COSINES.flatMap((cosI, m) =>
      COSINES.map((cosJ, n) => {
        const cosIJ = cosI * cosJ + Math.sqrt((1 - cosI ** 2) * (1 - cosJ ** 2)) * Math.cos(k + 3 * m + 7 * n);
        return both.map((energy) => evaluate(energy, { r, cosI, cosJ, cosIJ }));
      }),
    );
    const size = Math.max(0, ...values.flat().filter(Number.isFinite).map(Math.abs));
    if (values.some(([u, v]) => Math.abs(u - v) > ROUND_OFF * size || Number.isNaN(u) !== Number.isNaN(v)))
      return false;
  }
  return true;
}
