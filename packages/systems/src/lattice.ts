import { createBox, InputError } from "@rb/core";
import { add, Random, type Quat, type Vec3 } from "@rb/math";
import type { BuildContext } from "./context.js";
import { replicate } from "./enclose.js";
import type { ModelLibrary } from "./models/library.js";
import type { SystemSettings } from "./options/system.js";
import { at } from "./place.js";
import { densityShare, type Draft } from "./placement.js";
import { pose, randomOrientation, unitQuaternion } from "./pose.js";
import { checkSize } from "./size.js";

type Lattice = NonNullable<SystemSettings["lattice"]>;

/** A rectangular cell whose nearest points are 1 apart. A layer has only two edges. */
interface Cell {
  readonly edges: readonly number[];
  /** In shares of the edges. */
  readonly points: readonly Vec3[];
}

const cube = (edge: number): number[] => [edge, edge, edge];

// prettier-ignore
const CELLS: Readonly<Record<Lattice["kind"], Cell>> = {
  sc: { edges: cube(1), points: [[0, 0, 0]] },
  bcc: { edges: cube(2 / Math.sqrt(3)), points: [[0, 0, 0], [1 / 2, 1 / 2, 1 / 2]] },
  fcc: { edges: cube(Math.SQRT2), points: [[0, 0, 0], [1 / 2, 1 / 2, 0], [1 / 2, 0, 1 / 2], [0, 1 / 2, 1 / 2]] },
  hcp: {
    edges: [1, Math.sqrt(3), Math.sqrt(8 / 3)],
    points: [[0, 0, 0], [1 / 2, 1 / 2, 0], [1 / 2, 5 / 6, 1 / 2], [0, 1 / 3, 1 / 2]],
  },
  square: { edges: [1, 1], points: [[0, 0, 0]] },
  triangular: { edges: [1, Math.sqrt(3)], points: [[0, 0, 0], [1 / 2, 1 / 2, 0]] },
};

/** Molecules on the points of a lattice, and the box that repeats it. A layer lies at z = 0 in a box of height 1. */
export function buildLattice(lattice: Lattice, density: number | undefined, models: ModelLibrary, place = at()): Draft {
  const { context } = models;
  const type = models.get(lattice.model, place.at("model"));
  const { edges: unit, points } = CELLS[lattice.kind];
  if (unit.length > context.dimensions) {
    const reason = `The ${lattice.kind} lattice has three dimensions.`;
    throw place.at("kind").error(reason, "Set its kind to square or triangular.");
  }
  return place.blame(() => {
    const counts = cellCounts(lattice);
    checkSize([{ type, count: counts[0] * counts[1] * counts[2] * points.length }], "placed", context.mostSites);
    const edges = cellEdges(lattice, density && densityShare(type, context.units) / density, context);
    const { origins, box } = replicate(createBox(edges), counts);
    const random = new Random(context.seed, "lattice");
    const placed = origins
      .flatMap((origin) => points.map((point) => add(origin, point.map((share, k) => share * edges[k]) as Vec3)))
      .map((position, m) => {
        random.seek(0, m);
        return pose(type, { position, orientation: orientationOf(lattice, random, type.dimensions) });
      });
    return { placed, posed: placed, box };
  });
}

function cellCounts({ kind, cells }: Lattice): Vec3 {
  const { edges } = CELLS[kind];
  const counts = typeof cells === "number" ? edges.map(() => cells) : cells;
  const isLayer = edges.length === 2;
  if (counts.length === edges.length || (isLayer && counts.length === 3 && counts[2] === 1)) {
    return [counts[0], counts[1], counts.at(2) ?? 1];
  }
  throw new InputError({
    reason: `The ${kind} lattice ${isLayer ? "is one layer" : "has three axes"}, which cells: [${counts.join(", ")}] does not fit.`,
    cure: `Give one count, or ${isLayer ? "two" : "three"}.`,
    path: ["cells"],
  });
}

/** @param volumeEach The room of one molecule, which sizes a lattice that has no `spacing`. */
function cellEdges(
  { kind, stretch, spacing }: Lattice,
  volumeEach: number | undefined,
  { prefix }: BuildContext,
): Vec3 {
  const { edges, points } = CELLS[kind];
  const factors = typeof stretch === "number" ? [1, 1, stretch] : stretch;
  if (edges.length === 2 && factors[2] !== 1) {
    const reason = `The ${kind} lattice is one layer, and cannot be stretched along z.`;
    throw new InputError({ reason, cure: "Give three factors, like [3, 1, 1].", path: ["stretch"] });
  }
  const stretched = edges.map((edge, k) => edge * factors[k]);
  const room = stretched.reduce((product, edge) => product * edge) / points.length;
  const size = spacing ?? (volumeEach && (volumeEach / room) ** (1 / edges.length));
  if (!size) {
    throw new InputError({ reason: "This lattice has no size.", cure: `Give it a spacing, or give ${prefix}density.` });
  }
  return [size * stretched[0], size * stretched[1], edges.length === 2 ? 1 : size * stretched[2]];
}

function orientationOf({ orientation }: Lattice, random: Random, dimensions?: number): Quat {
  if (orientation === "random") return randomOrientation(random, dimensions);
  return orientation === "aligned" ? [1, 0, 0, 0] : unitQuaternion(orientation);
}
