import type { Configuration, Plan, Restorable, SiteForces, Want } from "@rb/core";
import { instantiate, type Arena } from "@rb/simd";
import { ALL_PAIRS_ROWS, listAllPairs } from "./all-pairs.js";
import { SiteAxes } from "./axes.js";
import { formatOf, recordLayout } from "./format.js";
import { pairFormula, type PairFormula } from "./formula.js";
import { findShapes, type Shape } from "./groups.js";
import { placeHubs, spreadHubForces } from "./hubs.js";
import { Images, ZONES } from "./images.js";
import { Interactions, type LabelledPart } from "./interactions.js";
import { storeTables } from "./look-up.js";
import { NeighbourLists } from "./neighbour-lists.js";
import { IMAGE_BYTES, packKernel, unpackKernel } from "./pack-kernels.js";
import { pairKernel, VIRIAL_ENTRIES } from "./pair-kernel.js";
import { groupCount, Reference } from "./reference.js";
import { searchKernel } from "./search-kernel.js";
import { range } from "./wat.js";

/** Pruning is done in single precision, and must drop no pair that is in reach. */
const PRUNE_MARGIN = 1 + 1e-5;

/** All pair parts together. */
export interface PairForces extends Restorable {
  /** After a call with `all`: the energy of each part, and the site virial. */
  readonly energy: Float64Array;
  readonly virial: Float64Array;
  /** Adds the forces at `sitePosition` to `siteForce`, and to `out` what acts on no site. */
  add(at: Readonly<Configuration>, out: SiteForces, want: Want, isProbe: boolean): void;
}

/** Arrays of an arena. With a cut-off by molecule they have room for one more site a molecule. */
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
  const { system } = plan;
  const interactions = new Interactions(parts, system);
  const shapes = findShapes(system, interactions);
  if (shapes.length === 0) return undefined;
  // Fixed-point positions need a bound on the distance.
  const hasCutoff = Number.isFinite(interactions.largestCutoff);
  const format = formatOf(hasCutoff ? plan.precision : "double");

  const boxVectors = arena.allocate(Float64Array, 12);
  const totals = arena.allocate(Float64Array, 2 * (VIRIAL_ENTRIES.length + parts.length));
  const now = new Reference(shapes);
  const spheres = new Reference(shapes, "sphere", arena.allocate(Float64Array, 3 * groupCount(shapes)));
  const familyCount = Math.max(...shapes.map(({ family }) => family.reduce((a, b) => Math.max(a, b), 0)));
  const couples = shapes.flatMap((_, first) =>
    range(shapes.length - first).map((k): Couple => {
      const [these, those] = [shapes[first].slots, shapes[first + k].slots];
      const formulas = these.map((a) => those.map((b) => pairFormula(interactions, a, b)));
      return { first, second: first + k, formulas };
    }),
  );
  const layouts = shapes.map(({ slots }, s) =>
    recordLayout(format, slots.length, slotsWithAxes(couples, s, slots.length)),
  );
  const axisSites = shapes.flatMap(({ site }, s) =>
    layouts[s].axes.length === 0 ? [] : [...site].filter((_, k) => layouts[s].axes.includes(k % layouts[s].size)),
  );
  const axes = new SiteAxes(system, Int32Array.from(new Set(axisSites)), arena);
  const images = shapes.map((shape, s) => {
    const { stride } = layouts[s];
    return new Images(arena, shape, stride, groupCount(shapes.slice(0, s)), s === 0 ? 2 : ZONES, familyCount);
  });
  const tables = storeTables(arena, format, interactions);
  const pairs = couples.flatMap(({ first, second, formulas }) => {
    const [i, j] = [images[first], images[second]];
    const cutoff = Math.max(...formulas.flat().map((formula) => formula?.largestCutoff ?? 0));
    if (cutoff === 0) return [];
    const rows = arena.allocate(Int32Array, 3 * i.shape.count * (hasCutoff ? 1 : ALL_PAIRS_ROWS));
    // For two atoms with no axes, the test costs nearly as much as the force.
    const prunes = hasCutoff && (formulas.flat().length > 1 || (formulas[0][0]?.pulls.size ?? 0) > 1);
    const records = { iLayout: layouts[first], jLayout: layouts[second] };
    return [{ i, j, cutoff, rows, plan: { ...tables, ...records, format, formulas, prunes, partCount: parts.length } }];
  });

  const source = [
    searchKernel(tables.compaction, familyCount > 0),
    ...shapes.flatMap((shape, s) => {
      const at = {
        sitePosition: sitePosition.byteOffset,
        siteForce: sites.siteForce.byteOffset,
        siteAxis: axes.axis.byteOffset,
        axisForce: axes.force.byteOffset,
        box: boxVectors.byteOffset,
        members: storeMembers(arena, shape, format.bytes * interactions.columnCount),
      };
      return [packKernel(`pack${s}`, format, layouts[s], at), unpackKernel(`unpack${s}`, format, layouts[s], at)];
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

  function add(at: Readonly<Configuration>, out: SiteForces, want: Want, isProbe: boolean): void {
    const { box } = at;
    axes.place(at.orientation);
    if (interactions.hasMolecularCutoff) placeHubs(sitePosition, system, at.position);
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
    axes.addTorques(out.torque);
    if (interactions.hasMolecularCutoff) spreadHubForces(out.force, system, sites.siteForce);
    if (want === "all") readTotals(totals, scale, energy, virial);
  }

  return { energy, virial, add, save: () => lists.save(), restore: (saved) => lists.restore(saved) };
}

/** Two shapes by their index, and the formulas of their slots. */
interface Couple {
  readonly first: number;
  readonly second: number;
  readonly formulas: (PairFormula | undefined)[][];
}

function slotsWithAxes(couples: readonly Couple[], shape: number, size: number): number[] {
  return range(size).filter((slot) =>
    couples.some(
      ({ first, second, formulas }) =>
        (first === shape && formulas[slot].some((formula) => formula?.vectors.has("u"))) ||
        (second === shape && formulas.some((row) => row[slot]?.vectors.has("v"))),
    ),
  );
}

function readTotals(totals: Float64Array, scale: number, energy: Float64Array, virial: Float64Array): void {
  let k = 0;
  for (; k < VIRIAL_ENTRIES.length; k++) {
    const a = VIRIAL_ENTRIES[k][0];
    const b = VIRIAL_ENTRIES[k][1];
    virial[3 * a + b] = scale * scale * (totals[2 * k] + totals[2 * k + 1]) + (a > b ? virial[3 * b + a] : 0);
  }
  for (let part = 0; part < energy.length; part++, k++) energy[part] = totals[2 * k] + totals[2 * k + 1];
}

function storeMembers(arena: Arena, { site, siteClass }: Shape, entryBytes: number): number {
  const members = arena.allocate(Int32Array, 2 * site.length);
  for (let k = 0; k < site.length; k++) {
    members[2 * k] = 24 * site[k];
    members[2 * k + 1] = entryBytes * siteClass[k];
  }
  return members.byteOffset;
}
