import type { Box, Plan, Restorable, Want } from "@rb/core";
import { instantiate, type Arena } from "@rb/simd";
import { ALL_PAIRS_ROWS, listAllPairs } from "./all-pairs.js";
import { formatOf, recordLayout, type Format } from "./format.js";
import { findShapes, type Shape } from "./groups.js";
import { Images, ZONES } from "./images.js";
import { Interactions, type LabelledPart } from "./interactions.js";
import { NeighbourLists } from "./neighbour-lists.js";
import { IMAGE_BYTES, packKernel, unpackKernel } from "./pack-kernels.js";
import { pairKernel, VIRIAL_ENTRIES, type KernelPlan } from "./pair-kernel.js";
import { groupCount, Reference } from "./reference.js";
import { searchKernel } from "./search-kernel.js";
import { compactionTable } from "./wat.js";

/** Pruning is done in single precision, and must drop no pair that is in reach. */
const PRUNE_MARGIN = 1 + 1e-5;

/** All pair parts together. */
export interface PairForces extends Restorable {
  /** After a call with `all`: the energy of each part, and the site virial. */
  readonly energy: Float64Array;
  readonly virial: Float64Array;
  /** Adds the forces at `sitePosition` to `siteForce`. */
  add(box: Box | null, want: Want, isProbe: boolean): void;
}

/** Arrays of an arena. */
export interface SiteArrays {
  readonly arena: Arena;
  readonly sitePosition: Float64Array;
  readonly siteForce: Float64Array;
}

/** Generates and compiles the kernels for these parts on this system. Gives `undefined` if no sites interact. */
export async function createPairForces(
  parts: readonly LabelledPart[],
  plan: Pick<Plan, "system" | "precision">,
  sites: SiteArrays,
): Promise<PairForces | undefined> {
  const { arena, sitePosition } = sites;
  const interactions = new Interactions(parts, plan.system);
  const shapes = findShapes(plan.system, interactions);
  if (shapes.length === 0) return undefined;
  // Fixed-point positions need a bound on the distance.
  const hasCutoff = Number.isFinite(interactions.largestCutoff);
  const format = formatOf(hasCutoff ? plan.precision : "double");

  const boxVectors = arena.allocate(Float64Array, 12);
  const totals = arena.allocate(Float64Array, 2 * (VIRIAL_ENTRIES.length + parts.length));
  const now = new Reference(shapes);
  const spheres = new Reference(shapes, "sphere", arena.allocate(Float64Array, 3 * groupCount(shapes)));
  const familyCount = Math.max(...shapes.map(({ family }) => family.reduce((a, b) => Math.max(a, b), 0)));
  const images = shapes.map((shape, s) => {
    const { stride } = recordLayout(format, shape.slots.length);
    return new Images(arena, shape, stride, groupCount(shapes.slice(0, s)), s === 0 ? 2 : ZONES, familyCount);
  });
  const tables = storeTables(arena, format, interactions);
  const pairs = images.flatMap((i, first) =>
    images.slice(first).flatMap((j) => {
      const formulas = i.shape.slots.map((these) => j.shape.slots.map((those) => interactions.formula(these, those)));
      const cutoff = Math.max(...formulas.flat().map((formula) => formula?.largestCutoff ?? 0));
      if (cutoff === 0) return [];
      const rows = arena.allocate(Int32Array, 3 * i.shape.count * (hasCutoff ? 1 : ALL_PAIRS_ROWS));
      // For two atoms the test costs nearly as much as the force.
      const prunes = hasCutoff && formulas.flat().length > 1;
      return [{ i, j, cutoff, rows, plan: { ...tables, format, formulas, prunes, partCount: parts.length } }];
    }),
  );

  const source = [
    searchKernel(tables.compaction, familyCount > 0),
    ...shapes.flatMap((shape, s) => {
      const at = {
        sitePosition: sitePosition.byteOffset,
        siteForce: sites.siteForce.byteOffset,
        box: boxVectors.byteOffset,
        members: storeMembers(arena, shape, format.bytes * interactions.columnCount),
      };
      const size = shape.slots.length;
      return [packKernel(`pack${s}`, format, size, at), unpackKernel(`unpack${s}`, format, size, at)];
    }),
    ...pairs.flatMap((pair, p) => [
      pairKernel(`forces${p}`, pair.plan, "forces"),
      pairKernel(`all${p}`, pair.plan, "all"),
    ]),
  ];
  const kernels = await instantiate(source.join("\n"), arena);
  const named = (prefix: string, list: readonly unknown[]) => list.map((_, k) => kernels[`${prefix}${k}`]);
  const [pack, unpack] = [named("pack", shapes), named("unpack", shapes)];
  const pairKernels = { forces: named("forces", pairs), all: named("all", pairs) };
  const lists = hasCutoff
    ? new NeighbourLists(arena, kernels.search, images, pairs)
    : listAllPairs(arena, images, pairs);
  const prunes = pairs.some((pair) => pair.plan.prunes);
  const energy = new Float64Array(parts.length);
  const virial = new Float64Array(9);

  function add(box: Box | null, want: Want, isProbe: boolean): void {
    if (hasCutoff) now.measure(sitePosition, box);
    if (prunes) spheres.measure(sitePosition, box);
    const unit = lists.update(now, isProbe);
    const scale = format.isFixedPoint ? unit : 1;
    for (let k = 0; box && k < 3; k++) boxVectors.set(box.vectors[k], 4 * k);
    totals.fill(0);
    for (let s = 0; s < images.length; s++) {
      const { count, records, forces, firstGroup } = images[s];
      const first = images[s].images.byteOffset;
      pack[s](
        first,
        first + count * IMAGE_BYTES,
        records,
        forces - records,
        spheres.centres.byteOffset + 24 * firstGroup,
        unit,
      );
    }
    for (let p = 0; p < pairs.length; p++) {
      const { i, j, cutoff, rows } = pairs[p];
      const pruneRadius = (PRUNE_MARGIN * (cutoff + spheres.radii[images.indexOf(j)])) / unit;
      const rowsEnd = rows.byteOffset + rows.byteLength;
      const kernel = pairKernels[want][p];
      kernel(
        rows.byteOffset,
        rowsEnd,
        i.forces - i.records,
        j.forces - j.records,
        j.scratch,
        totals.byteOffset,
        unit,
        pruneRadius,
      );
    }
    for (let s = 0; s < images.length; s++) {
      const first = images[s].images.byteOffset;
      unpack[s](first, first + images[s].count * IMAGE_BYTES, images[s].forces, scale);
    }
    if (want === "all") readTotals(totals, scale, energy, virial);
  }

  return { energy, virial, add, save: () => lists.save(), restore: (saved) => lists.restore(saved) };
}

function readTotals(totals: Float64Array, scale: number, energy: Float64Array, virial: Float64Array): void {
  const total = (k: number): number => totals[2 * k] + totals[2 * k + 1];
  VIRIAL_ENTRIES.forEach(([a, b], k) => (virial[3 * a + b] = virial[3 * b + a] = scale * scale * total(k)));
  for (let part = 0; part < energy.length; part++) energy[part] = total(VIRIAL_ENTRIES.length + part);
}

function storeTables(
  arena: Arena,
  format: Format,
  { table, emptyClass }: Interactions,
): Pick<KernelPlan, "compaction" | "table" | "classCount"> {
  const swizzles = compactionTable();
  const compaction = arena.allocate(Uint8Array, swizzles.length);
  compaction.set(swizzles);
  const parameters =
    format.bytes === 4 ? arena.allocate(Float32Array, table.length) : arena.allocate(Float64Array, table.length);
  parameters.set(table);
  return { compaction: compaction.byteOffset, table: parameters.byteOffset, classCount: emptyClass + 1 };
}

function storeMembers(arena: Arena, { site, siteClass }: Shape, entryBytes: number): number {
  const members = arena.allocate(Int32Array, 2 * site.length);
  for (let k = 0; k < site.length; k++) {
    members[2 * k] = 24 * site[k];
    members[2 * k + 1] = entryBytes * siteClass[k];
  }
  return members.byteOffset;
}
