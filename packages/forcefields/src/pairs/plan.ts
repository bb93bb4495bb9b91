import type { Plan } from "@rb/core";
import { range, type Team } from "@rb/simd";
import { findShapes } from "../neighbours/groups.js";
import { Images } from "../neighbours/images.js";
import { ShapePair } from "../neighbours/shape-pair.js";
import { realOf } from "../on-team.js";
import { pairFormula, type PairFormula } from "./formula.js";
import { Interactions, type LabelledPart } from "./interactions.js";
import { recordLayout, type Layout } from "./layout.js";
import { Tables } from "./look-up.js";
import { VIRIAL_ENTRIES } from "./virial.js";

/** What the kernels for two shapes are written from. */
export interface KernelPlan {
  readonly pair: ShapePair;
  /** By slot of i and slot of j; `undefined` where they do not interact. */
  readonly formulas: readonly (readonly (PairFormula | undefined)[])[];
  readonly iLayout: Layout;
  readonly jLayout: Layout;
  /** For each slot of j, its class if all groups have the same there. */
  readonly soleClasses: readonly (number | undefined)[];
  readonly tables: Tables;
  /** For each queue, a vector for each entry of the virial and then for each part's energy. */
  readonly totals: Float64Array;
  readonly partCount: number;
}

/** Two shapes by their index, and the formulas of their slots. */
interface Couple {
  readonly first: number;
  readonly second: number;
  readonly formulas: (PairFormula | undefined)[][];
  readonly cutoff: number;
}

/** The shapes of a system's groups under some parts, and what each two need. Gives `undefined` if no sites interact. */
export function planPairs(
  parts: readonly LabelledPart[],
  { system, precision }: Pick<Plan, "system" | "precision">,
  team: Team,
) {
  const interactions = new Interactions(parts, system);
  const shapes = findShapes(system, interactions, (length) => team.allocate(Int32Array, length));
  const couples = shapes.flatMap((_, first) =>
    range(shapes.length - first).flatMap((k): Couple[] => {
      const [these, those] = [shapes[first].slots, shapes[first + k].slots];
      const formulas = these.map((a) => those.map((b) => pairFormula(interactions, a, b)));
      const cutoff = Math.max(...formulas.flat().map((formula) => formula?.largestCutoff ?? 0));
      return cutoff > 0 ? [{ first, second: first + k, formulas, cutoff }] : [];
    }),
  );
  if (couples.length === 0) return undefined;
  // Fixed-point positions need a bound on the distance.
  const hasCutoff = Number.isFinite(interactions.largestCutoff);
  const real = realOf(hasCutoff ? precision : "double");
  const layouts = shapes.map(({ slots }, s) =>
    recordLayout(real, slots.length, slotsWithAxes(couples, s, slots.length)),
  );
  const images = shapes.map((shape, s) => new Images(team, shape, layouts[s].stride));
  const columns = couples.flatMap(({ formulas }) =>
    formulas.flat().flatMap((formula) => [...(formula?.columns.values() ?? [])]),
  );
  const tables = new Tables(
    team,
    real,
    interactions,
    [...new Set(columns)].sort((a, b) => a - b),
  );
  const totals = team.allocate(Float64Array, team.queues * (VIRIAL_ENTRIES.length + parts.length) * team.lanes(real));
  const plans = couples.map(({ first, second, formulas, cutoff }): KernelPlan => {
    const ownCutoff = couples.find((couple) => couple.first === second && couple.second === second)?.cutoff ?? 0;
    // For two atoms with no axes, the test costs nearly as much as the force.
    const isPruned = hasCutoff && (formulas.flat().length > 1 || (formulas[0][0]?.pulls.size ?? 0) > 1);
    return {
      pair: new ShapePair(team, images[first], images[second], cutoff, ownCutoff, isPruned),
      formulas,
      iLayout: layouts[first],
      jLayout: layouts[second],
      soleClasses: shapes[second].slots.map((classes) => (classes.length === 1 ? classes[0] : undefined)),
      tables,
      totals,
      partCount: parts.length,
    };
  });
  const classes = shapes.map(({ patterns, slots }) => {
    const table = patterns.flatMap((pattern) =>
      slots.map((_, slot) => pattern.classes.at(slot) ?? interactions.emptyClass),
    );
    return team.store(
      Int32Array,
      table.map((siteClass) => siteClass * tables.entryBytes),
    );
  });
  return {
    real,
    hasCutoff,
    cutsByMolecule: interactions.hasMolecularCutoff,
    shapes,
    layouts,
    images,
    classes,
    plans,
    totals,
  };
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
