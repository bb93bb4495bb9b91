import { holdsAll, type Box, type Plan } from "@rb/core";
import { norm, rotationMatrix } from "@rb/math";

// Whether a system is the uniform fluid that a tail correction assumes. Lengths are measured in the molecules' mean
// spacing, so that a gas, a lattice and a random packing count as uniform at any density.

/** A layer counts as vacuum if a uniform fluid would leave one so thick empty less often than this. */
const CHANCE_OF_GAP = 1e-4;
/** Layers hold this many molecules on average, so that a little vapour does not hide a vacuum. */
const MOLECULES_PER_LAYER = 40;
/** Across a thinner gap, the two surfaces still feel each other. */
const LAYER_IN_CUTOFFS = 1.25;
const BINS_PER_LAYER = 200;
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
  // A barostat closes a vacuum along the axes that it moves.
  const duals = box.reciprocal.slice(0, box.dimensions);
  const staysOpen = duals.map((dual) => stretched.every((axis) => dual[axis] === 0));
  if (!staysOpen.some(Boolean)) return true;
  const spacing = (box.volume / system.molecules.count) ** (1 / box.dimensions);
  const layers = box.widths.map((width) => Math.max(LAYER_IN_CUTOFFS * cutoff, 2 * spacing) / width);
  if (staysOpen.some((isOpen, k) => isOpen && hasEmptyLayer(plan, box, k, layers[k]))) return false;
  const sigmas = system.moleculeTypes.map(({ sites }) => sites.map(({ sigma, epsilon }) => (epsilon > 0 ? sigma : 0)));
  const largest = sigmas.flat().reduce((most, sigma) => Math.max(most, sigma), 0);
  const volumes = sigmas.map((own) => own.reduce((sum, sigma) => sum + sigma ** box.dimensions, 0));
  const isCondensed = system.molecules.type.reduce((sum, type) => sum + volumes[type], 0) > CONDENSED * box.volume;
  const radius = Math.min(spacing, isCondensed ? HOLE_IN_SIGMAS * largest : Infinity);
  const chance = (VOID_NOISE * radius ** box.dimensions) / box.volume;
  if (voidShare(plan, box, radius) < VOID_SHARE + chance) return true;
  const wide = Math.min(WIDE_HOLE.inCutoffs * cutoff, WIDE_HOLE.inSigmas * largest);
  return wide > radius && voidShare(plan, box, wide) < WIDE_HOLE.share;
}

/** Visits the sites of all bodies, in shares of the cell vectors. A table of them would stay until the run's memory peaks. */
function eachSite({ system, start }: Plan, box: Box, visit: (u: number, v: number, w: number) => void): void {
  const { molecules, moleculeTypes } = system;
  const turn = new Float64Array(9);
  const [a, b, c] = box.reciprocal;
  const wrapped = (height: number): number => height - Math.floor(height);
  let i = 0;
  for (const type of molecules.type) {
    for (const { offsets } of moleculeTypes[type].bodies) {
      rotationMatrix(turn, start.orientation, i);
      for (const d of offsets) {
        const x = start.position[3 * i] + turn[0] * d[0] + turn[1] * d[1] + turn[2] * d[2];
        const y = start.position[3 * i + 1] + turn[3] * d[0] + turn[4] * d[1] + turn[5] * d[2];
        const z = start.position[3 * i + 2] + turn[6] * d[0] + turn[7] * d[1] + turn[8] * d[2];
        const w = box.dimensions > 2 ? wrapped(x * c[0] + y * c[1] + z * c[2]) : 0;
        visit(wrapped(x * a[0] + y * a[1] + z * a[2]), wrapped(x * b[0] + y * b[1] + z * b[2]), w);
      }
      i++;
    }
  }
}

/** Whether a layer across an axis, at least `least` of the box's width thick, is far emptier than chance would leave it. */
function hasEmptyLayer(plan: Plan, box: Box, axis: number, least: number): boolean {
  const { count } = plan.system.molecules;
  const share = Math.min(MOLECULES_PER_LAYER / count, 0.5);
  const thickness = Math.max(share, least);
  if ((1 - share) ** count > CHANCE_OF_GAP || thickness >= 1) return false;
  const bins = new Int32Array(Math.floor(BINS_PER_LAYER / thickness));
  eachSite(
    plan,
    box,
    (u, v, w) => bins[Math.floor((axis === 0 ? u : axis === 1 ? v : w) * bins.length) % bins.length]++,
  );
  const few = VACUUM_DENSITY * thickness * bins.reduce((sum, sites) => sum + sites);
  let inLayer = bins.subarray(0, BINS_PER_LAYER).reduce((sum, sites) => sum + sites);
  return bins.some((sites, k) => (inLayer += bins[(k + BINS_PER_LAYER) % bins.length] - sites) <= few);
}

/** The share of a grid of probes that has no site within `radius`. */
function voidShare(plan: Plan, box: Box, radius: number): number {
  const counts = box.vectors.map((vector, k) =>
    k < box.dimensions ? Math.min(MOST_PROBES, Math.max(8, Math.ceil((2 * norm(vector)) / radius))) : 1,
  );
  const isEmpty = new Uint8Array(counts[0] * counts[1] * counts[2]).fill(1);
  const [a, b, c] = box.vectors;
  const wrapped = (index: number, k: number): number => ((index % counts[k]) + counts[k]) % counts[k];
  const [du, dv, dw] = box.widths.map((width) => radius / width);
  eachSite(plan, box, (atU, atV, atW) => {
    for (let i = Math.ceil((atU - du) * counts[0]); i <= (atU + du) * counts[0]; i++) {
      for (let j = Math.ceil((atV - dv) * counts[1]); j <= (atV + dv) * counts[1]; j++) {
        const row = (wrapped(i, 0) * counts[1] + wrapped(j, 1)) * counts[2];
        for (let k = Math.ceil((atW - dw) * counts[2]); k <= (atW + dw) * counts[2]; k++) {
          if (!isEmpty[row + wrapped(k, 2)]) continue;
          const u = i / counts[0] - atU;
          const v = j / counts[1] - atV;
          const w = k / counts[2] - atW;
          const x = u * a[0] + v * b[0] + w * c[0];
          const y = u * a[1] + v * b[1] + w * c[1];
          const z = u * a[2] + v * b[2] + w * c[2];
          if (x * x + y * y + z * z < radius * radius) isEmpty[row + wrapped(k, 2)] = 0;
        }
      }
    }
  });
  return isEmpty.reduce((sum, empty) => sum + empty, 0) / isEmpty.length;
}
