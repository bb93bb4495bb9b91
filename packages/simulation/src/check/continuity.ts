import { describeBody, minimumImage, placeSites, type PairPart, type System } from "@rb/core";
import { norm, scale, subtract, vectorAt, type Vec3 } from "@rb/math";
import { probePairs } from "@rb/forcefields";
import { share, shown, worst, type Finding } from "./finding.js";
import { shifted } from "./moves.js";
import type { Subject } from "./subject.js";

/** The energy is taken this share of the cut-off inside and outside it. */
const GAP = 1e-10;
/** Of the largest energy in the outer half of the range. Across the gap, a continuous one changes by about 1e-9. */
const TOLERANCE = 1e-6;
const OUTER_HALF = [0.5, 0.625, 0.75, 0.875];
const SITES_OF_A_BODY = 4;

/**
 * The jump of a term's pair parts together, for every two kinds of site.
 *
 * @returns With the finding, Σ (2π/3) r³ Δu over all pairs: the jumps' share of the virial, times the volume.
 */
export function checkPairCutoffs(
  label: string,
  parts: readonly PairPart[],
  system: System,
  isAskedFor: boolean,
): { finding: Finding; impulse: number } {
  const pairs = probePairs(label, parts, system);
  let impulse = 0;
  const findings = [...new Set(parts.map(({ cutoff }) => cutoff))].flatMap((cutoff) =>
    pairs.map((pair) => {
      const jump = pair.energy(cutoff * (1 - GAP)) - pair.energy(cutoff * (1 + GAP));
      const size = Math.max(...OUTER_HALF.map((x) => Math.abs(pair.energy(x * cutoff)) || 0));
      impulse += ((2 * Math.PI) / 3) * pair.count * cutoff ** 3 * jump;
      return judge(jump, size, `the sites ${pair.name} cross r = ${shown(cutoff)}`, isAskedFor);
    }),
  );
  return { finding: worst(findings), impulse };
}

/** For a part with code of its own: carries sampled sites across the cut-off of the neighbour that is nearest to it. */
export function checkDirectCutoff(subject: Subject, cutoff: number, isAskedFor: boolean): Finding | undefined {
  const { system, at, bodies, noise } = subject;
  const { count, body, molecule } = system.sites;
  const position = placeSites(new Float64Array(3 * count), system, at);
  const all = Array.from(body, (_, s) => s);
  const findings = bodies
    .flatMap((i) => all.filter((s) => body[s] === i).slice(0, SITES_OF_A_BODY))
    .flatMap((s) => {
      const miss = (separation: Vec3): number => Math.abs(norm(separation) - cutoff);
      const separations = all
        .filter((other) => molecule[other] !== molecule[s])
        .map((other) => minimumImage(at.box, subtract(vectorAt(position, s), vectorAt(position, other))));
      if (separations.length === 0) return [];
      const nearest = separations.reduce((a, b) => (miss(b) < miss(a) ? b : a));
      const energyAt = (r: number): number =>
        subject.energy(shifted(at, (i) => (i === body[s] ? scale(nearest, r / norm(nearest) - 1) : undefined)));
      const across = (gap: number): number => energyAt(cutoff * (1 - gap)) - energyAt(cutoff * (1 + gap));
      // A smooth energy changes a hundred times as much across a gap a hundred times as wide. A jump does not.
      const [jump, wide] = [across(GAP), across(100 * GAP)];
      const size = (Math.abs(wide - jump) + noise) / TOLERANCE;
      const where = `a site of ${describeBody(system, body[s])} crosses r = ${shown(cutoff)} from another`;
      return [judge(jump, size, where, isAskedFor)];
    });
  return findings.length > 0 ? worst(findings) : undefined;
}

function judge(jump: number, size: number, where: string, isAskedFor: boolean): Finding {
  const error = share(Math.abs(jump), size);
  if (error <= TOLERANCE) return { name: "cut-off", verdict: "pass", error };
  const found = `The energy jumps by ${shown(jump)} where ${where}`;
  return isAskedFor
    ? {
        name: "cut-off",
        verdict: "note",
        error,
        message: `${found}, as modifier: none asks. It will not be conserved.`,
      }
    : { name: "cut-off", verdict: "fail", error, message: `${found}. Shift or switch it to zero there.` };
}
