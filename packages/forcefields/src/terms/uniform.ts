import { holdsAll, type Box, type Plan, type System } from "@rb/core";
import { dot, norm, vectorAt } from "@rb/math";
import { siteDefinitions, startOf } from "../external/held.js";

// Whether a system is the uniform fluid that a tail correction assumes. Lengths are measured in the molecules' mean
// spacing, so that a gas, a lattice and a random packing count as uniform at any density.

/** A layer counts as vacuum if a uniform fluid would leave one so thick empty less often than this. */
const CHANCE_OF_GAP = 1e-4;
/** Layers hold this many molecules on average, so that a little vapour does not hide a vacuum. */
const MOLECULES_PER_LAYER = 40;
/** Across a thinner gap, the two surfaces still feel each other. */
const LAYER_IN_CUTOFFS = 1.25;
const VACUUM_DENSITY = 0.1;
/** An ideal gas leaves exp(−4π/3) = 1.5% of space with no molecule within one spacing, or exp(−π) = 4% of a plane. */
const VOID_SHARE = 0.12;
/** A few molecules leave more by chance: this over their number. */
const VOID_NOISE = 2;
/** Above this Σσ³/V, large molecules are no gas, and a hole with a radius of 3σ is a vacuum whatever their spacing. */
const CONDENSED = 0.15;
const HOLE_IN_SIGMAS = 3;
/** Holes that the cut-off spans are a fluid's own structure. A vacuum has this share of the box so far from any site. */
const WIDE_HOLE = { inCutoffs: 0.75, inSigmas: 2.2, share: 0.02 };
const MOST_PROBES = 64;

export function isUniform(plan: Plan, cutoff: number): boolean {
  const { system, start, surroundings: { walls = [], stretched = [] } = {} } = plan;
  const { box } = start;
  if (!box || holdsAll(walls, system)) return false;
  const { sitePosition } = startOf(plan);
  const fractions = box.reciprocal.slice(0, box.dimensions).map((dual) =>
    Float64Array.from({ length: system.sites.count }, (_, s) => {
      const height = dot(vectorAt(sitePosition, s), dual);
      return height - Math.floor(height);
    }),
  );
  const spacing = (box.volume / system.molecules.count) ** (1 / box.dimensions);
  // A barostat closes a vacuum along the axes that it moves.
  const staysOpen = fractions.map((_, k) => stretched.every((axis) => box.reciprocal[k][axis] === 0));
  const hasLayer = fractions.some(
    (heights, k) =>
      staysOpen[k] && hasEmptyLayer(heights, Math.max(LAYER_IN_CUTOFFS * cutoff, 2 * spacing) / box.widths[k], system),
  );
  if (hasLayer) return false;
  if (!staysOpen.some(Boolean)) return true;
  const sigmas = siteDefinitions(system).map(({ sigma, epsilon }) => (epsilon > 0 ? sigma : 0));
  const largest = sigmas.reduce((most, sigma) => Math.max(most, sigma), 0);
  const isCondensed = sigmas.reduce((sum, sigma) => sum + sigma ** box.dimensions, 0) > CONDENSED * box.volume;
  const radius = Math.min(spacing, isCondensed ? HOLE_IN_SIGMAS * largest : Infinity);
  const chance = (VOID_NOISE * radius ** box.dimensions) / box.volume;
  if (voidShare(fractions, box, radius) < VOID_SHARE + chance) return true;
  const wide = Math.min(WIDE_HOLE.inCutoffs * cutoff, WIDE_HOLE.inSigmas * largest);
  return wide > radius && voidShare(fractions, box, wide) < WIDE_HOLE.share;
}

/** Whether a layer of the box, at least `least` of its width thick, is far emptier than chance would leave it. */
function hasEmptyLayer(fractions: Float64Array, least: number, { molecules }: System): boolean {
  const share = Math.min(MOLECULES_PER_LAYER / molecules.count, 0.5);
  if ((1 - share) ** molecules.count > CHANCE_OF_GAP) return false;
  const thickness = Math.max(share, least);
  const heights = fractions.toSorted();
  const count = heights.length;
  const few = 1 + Math.floor(VACUUM_DENSITY * thickness * count);
  return (
    thickness < 1 &&
    heights.some(
      (height, s) => (s + few < count ? heights[s + few] : heights[s + few - count] + 1) - height > thickness,
    )
  );
}

/** The share of a grid of probes that has no site within `radius`. */
function voidShare(fractions: readonly Float64Array[], box: Box, radius: number): number {
  const counts = box.vectors.map((vector, k) =>
    k < box.dimensions ? Math.min(MOST_PROBES, Math.max(8, Math.ceil((2 * norm(vector)) / radius))) : 1,
  );
  const isEmpty = new Uint8Array(counts[0] * counts[1] * counts[2]).fill(1);
  const [a, b, c] = box.vectors;
  const wrapped = (index: number, k: number): number => ((index % counts[k]) + counts[k]) % counts[k];
  for (let s = 0; s < fractions[0].length; s++) {
    const place = [0, 1, 2].map((k) => fractions.at(k)?.[s] ?? 0);
    const first = place.map((at, k) => Math.ceil((at - radius / box.widths[k]) * counts[k]));
    const last = place.map((at, k) => Math.floor((at + radius / box.widths[k]) * counts[k]));
    for (let i = first[0]; i <= last[0]; i++) {
      for (let j = first[1]; j <= last[1]; j++) {
        for (let k = first[2]; k <= last[2]; k++) {
          const probe = (wrapped(i, 0) * counts[1] + wrapped(j, 1)) * counts[2] + wrapped(k, 2);
          if (!isEmpty[probe]) continue;
          const [u, v, w] = [i / counts[0] - place[0], j / counts[1] - place[1], k / counts[2] - place[2]];
          const [x, y, z] = [0, 1, 2].map((axis) => u * a[axis] + v * b[axis] + w * c[axis]);
          if (x * x + y * y + z * z < radius * radius) isEmpty[probe] = 0;
        }
      }
    }
  }
  return isEmpty.reduce((sum, empty) => sum + empty, 0) / isEmpty.length;
}
