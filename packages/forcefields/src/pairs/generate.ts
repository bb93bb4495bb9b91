import type { Plan } from "@rb/core";
import type { Arena } from "@rb/simd";
import { ALL_PAIRS_ROWS } from "./all-pairs.js";
import { SiteAxes } from "./axes.js";
import { centreKernel } from "./centre-kernel.js";
import { formatOf, recordLayout, type Format } from "./format.js";
import { pairFormula, type PairFormula } from "./formula.js";
import { findShapes, type Shape } from "./groups.js";
import { Images, ZONES } from "./images.js";
import { Interactions, type LabelledPart } from "./interactions.js";
import { storeTables } from "./look-up.js";
import type { ShapePair } from "./neighbour-lists.js";
import { clearKernel, packKernel, unpackKernel } from "./pack-kernels.js";
import { pairKernel, type KernelPlan } from "./pair-kernel.js";
import { groupCount } from "./reference.js";
import { searchKernel } from "./search-kernel.js";
import { range } from "./wat.js";

/** Arrays of an arena. With a cut-off by molecule they have room for one more site a molecule. */
export interface SiteArrays {
  readonly arena: Arena;
  readonly sitePosition: Float64Array;
  readonly siteForce: Float64Array;
}

/** The text of the kernels, and the arrays that they work on. */
export interface PairProgram {
  /** `clear` and `search`; `centres`, `pack` and `unpack` with a shape's index; `forces` and `all` with a pair's. */
  readonly source: string;
  readonly format: Format;
  readonly hasCutoff: boolean;
  readonly hasHubs: boolean;
  /** The three cell vectors, each padded with a zero. */
  readonly boxVectors: Float64Array;
  readonly axes: SiteAxes;
  readonly images: readonly Images[];
  readonly pairs: readonly (ShapePair & { readonly plan: KernelPlan })[];
}

/** Writes the kernels for these parts on this system. Gives `undefined` if no sites interact. */
export function generatePairProgram(
  parts: readonly LabelledPart[],
  plan: Pick<Plan, "system" | "precision"> & { readonly threads: number },
  sites: SiteArrays,
): PairProgram | undefined {
  const { arena, sitePosition } = sites;
  const { system, threads } = plan;
  const interactions = new Interactions(parts, system);
  const shapes = findShapes(system, interactions);
  if (shapes.length === 0) return undefined;
  // Fixed-point positions need a bound on the distance.
  const hasCutoff = Number.isFinite(interactions.largestCutoff);
  const format = formatOf(hasCutoff ? plan.precision : "double");

  const boxVectors = arena.allocate(Float64Array, 12);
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
    return new Images(arena, shape, stride, groupCount(shapes.slice(0, s)), s === 0 ? 2 : ZONES, familyCount, threads);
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
    clearKernel(),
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
      return [
        centreKernel(`centres${s}`, shape.slots.length, at),
        packKernel(`pack${s}`, format, layouts[s], at),
        unpackKernel(`unpack${s}`, format, layouts[s], at),
      ];
    }),
    ...pairs.flatMap((pair, p) => [
      pairKernel(`forces${p}`, pair.plan, "forces"),
      pairKernel(`all${p}`, pair.plan, "all"),
    ]),
  ];
  const hasHubs = interactions.hasMolecularCutoff;
  return { source: source.join("\n"), format, hasCutoff, hasHubs, boxVectors, axes, images, pairs };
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

function storeMembers(arena: Arena, { site, siteClass }: Shape, entryBytes: number): number {
  const members = arena.allocate(Int32Array, 2 * site.length);
  for (let k = 0; k < site.length; k++) {
    members[2 * k] = 24 * site[k];
    members[2 * k + 1] = entryBytes * siteClass[k];
  }
  return members.byteOffset;
}
