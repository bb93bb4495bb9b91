import type { Want } from "@rb/core";
import {
  gather,
  Pointer,
  range,
  recordsOf,
  sumOf,
  Triple,
  type Code,
  type Int,
  type Mask,
  type Team,
  type Value,
} from "@rb/simd";
import { maskBit } from "../neighbours/exclusions.js";
import { imagesAt } from "../neighbours/header.js";
import { ROW, type ShapePair } from "../neighbours/shape-pair.js";
import type { PairFormula, Vector } from "./formula.js";
import { axisPlace, classIn, placeIn, positionsIn, separation, type Layout } from "./layout.js";
import type { Tables } from "./look-up.js";
import { eachVector, prune, type Row } from "./prune.js";
import { sitePair, VIRIAL_ENTRIES, virialOf } from "./site-pair.js";

const ROWS_PER_JOB = 32;

/** What the kernels for two shapes are written from. */
export interface KernelPlan {
  readonly pair: ShapePair;
  /** By slot of i and slot of j; `undefined` where they do not interact. */
  readonly formulas: readonly (readonly (PairFormula | undefined)[])[];
  readonly iLayout: Layout;
  readonly jLayout: Layout;
  readonly prunes: boolean;
  readonly tables: Tables;
  /** For each queue, a vector for each entry of the virial and then for each part's energy. */
  readonly totals: Float64Array;
  readonly partCount: number;
}

/**
 * Adds the forces of some rows, given the rows, the unit of length and the cut-off. Group i is the same in all lanes, each
 * lane takes one neighbour j, and the pairs of their sites are unrolled.
 */
export function pairKernel(team: Team, plan: KernelPlan, want: Want, isMasked: boolean) {
  const { pair, formulas, iLayout, jLayout, tables } = plan;
  const { real } = iLayout;
  const lanes = team.lanes(real);
  const uses = (vector: Vector, some: readonly (PairFormula | undefined)[]): boolean =>
    some.some((formula) => formula?.vectors.has(vector));
  const [iHub, jHub] = [iLayout.size - 1, jLayout.size - 1];
  const hasHubs = uses("R", formulas.flat());
  const iSlots = range(iLayout.size).filter((a) => formulas[a].some(Boolean) || (hasHubs && a === iHub));
  const iAxes = iSlots.filter((a) => uses("u", formulas[a]));
  const jSlots = range(jLayout.size).filter((b) => formulas.some((row) => row[b]));
  const sumCount = VIRIAL_ENTRIES.length + plan.partCount;

  // Where all neighbours have one class in a slot, its parameters hold for a whole row.
  const soleClasses = pair.j.shape.slots.map((classes) => (classes.length === 1 ? classes[0] : undefined));
  const { prunes, partCount } = plan;
  const key = describe([
    want,
    isMasked,
    pair.i === pair.j,
    formulas,
    iLayout,
    jLayout,
    prunes,
    partCount,
    soleClasses,
    tables.outline,
  ]);
  const arrays = [pair.i.header, pair.j.header, plan.totals, ...tables.arrays];

  return team.kernel(
    { parameters: ["i32[]", "f64", "f64"], grain: ROWS_PER_JOB, key, arrays },
    (code, rows, unit, cutoff) => {
      const [i, j] = [pair.i, pair.j].map(({ header }) => imagesAt(code.array(header), code.queue));
      const unit2 = real === "f32" ? unit.mul(unit).to(real) : undefined;

      function addRow(record: Pointer<"i32">, listed: Row): void {
        const group = { layout: iLayout, record, slots: iSlots };
        const row =
          prunes && !isMasked ? prune(code, listed, group, jLayout, { cutoff, unit, scratch: j.scratch(0) }) : listed;
        const sites = range(iLayout.size).map((a) => ({
          position: positionsIn(iLayout, [record], a),
          axis: iAxes.includes(a) ? Triple.gather([placeIn(iLayout, record, axisPlace(iLayout, a))]) : undefined,
          siteClass: classIn(iLayout, record, a).load(),
        }));
        const ofRow = sites.map(({ siteClass }, a) =>
          soleClasses.map((sole, b) => {
            if (sole === undefined) return undefined;
            const jClass = code.constant("i32", sole * tables.entryBytes);
            return tables.parameters(code, columnsOf(formulas[a][b]), siteClass, [jClass]);
          }),
        );
        const onI = new Sums(
          code,
          real,
          lanes,
          [...iSlots, ...iAxes.map((a) => axisPlace(iLayout, a))].flatMap(axesOf),
        );
        const sums = new Sums(code, real, lanes, want === "all" ? range(sumCount) : []);

        function addNeighbours(records: readonly Pointer<"i32">[], isLive: (a: number, b: number) => Mask): void {
          const scatter = (place: number, shares: readonly Triple[], how: "add" | "sub"): void => {
            const places = records.map((each) => placeIn(jLayout, each.bytesOn(j.forces.sub(j.records)), place));
            if (shares.length > 0) shares.reduce((sum, share) => sum.add(share)).scatter(places, how);
          };
          const addToI = (place: number, force: Triple): void =>
            force.parts.forEach((part, k) => onI.add(3 * place + k, part));
          const R = hasHubs ? separation(real, sites[iHub].position, positionsIn(jLayout, records, jHub)) : undefined;
          const onHub: Triple[] = [];
          for (const b of jSlots) {
            const position = positionsIn(jLayout, records, b);
            const hasAxis = uses(
              "v",
              formulas.map((row) => row[b]),
            );
            const v = hasAxis
              ? Triple.gather(records.map((each) => placeIn(jLayout, each, axisPlace(jLayout, b))))
              : undefined;
            const classes = records.map((each) => classIn(jLayout, each, b).load());
            // Going by way of one site spares the others a conversion from fixed point.
            const origin = sites[formulas.findIndex((row) => row[b])].position;
            const separationOf = (a: number): Triple =>
              real === "f64" || sites[a].position === origin
                ? separation(real, sites[a].position, position)
                : separation(real, sites[a].position, origin).add(separation(real, origin, position));
            const results = iSlots.flatMap((a) => {
              const formula = formulas[a][b];
              if (!formula) return [];
              const parameters =
                ofRow[a][b] ?? tables.parameters(code, columnsOf(formula), sites[a].siteClass, classes);
              const vectors = { d: separationOf(a), u: sites[a].axis, v, R };
              const { on, totals } = sitePair(
                code,
                formula,
                { vectors, parameters, isLive: isLive(a, b), unit2, tables },
                want,
              );
              if (on.d) addToI(a, on.d);
              if (on.u) addToI(axisPlace(iLayout, a), on.u);
              if (on.R) onHub.push(on.R);
              totals.forEach((total, k) => sums.add(k, total));
              return [on];
            });
            scatter(
              b,
              results.flatMap((on) => on.d ?? []),
              "sub",
            );
            scatter(
              axisPlace(jLayout, b),
              results.flatMap((on) => on.v ?? []),
              "add",
            );
          }
          if (!R) return;
          const total = onHub.reduce((sum, share) => sum.add(share));
          addToI(iHub, total);
          if (want === "all") virialOf(R, total, true).forEach((entry, k) => sums.add(k, entry));
          scatter(jHub, [total], "sub");
        }

        if (isMasked) eachMaskedVector(code, row, lanes, addNeighbours);
        else eachVector(code, row, lanes, (records, isLive) => addNeighbours(records, () => isLive));

        for (const place of [...iSlots, ...iAxes.map((a) => axisPlace(iLayout, a))]) {
          const force = sumOf(recordsOf(axesOf(place).map((k) => onI.get(k))));
          placeIn(iLayout, record.bytesOn(i.forces.sub(i.records)), place).accumulate(force);
        }
        const totals = code.array(plan.totals).at(code.queue.mul(sumCount * lanes));
        for (const k of sums.used) totals.at(k * lanes).accumulate(sums.get(k).to("f64"));
      }

      code.for(code.first, code.end, 1, (index) => {
        const [record, start, end] = range(ROW.length).map(
          (k) => new Pointer("i32", rows.at(index.mul(ROW.length)).at(k).load()),
        );
        code.if(start.address.below(end.address), () => addRow(record, { start, end }));
      });
    },
  );
}

/** Data as text, with each object written out once. */
function describe(data: unknown): string {
  const seen = new Map<object, number>();
  return JSON.stringify(data, (_, value: unknown) => {
    if (typeof value !== "object" || value === null) return String(value);
    if (seen.has(value)) return seen.get(value);
    seen.set(value, seen.size);
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}

function axesOf(place: number): number[] {
  return range(3).map((axis) => 3 * place + axis);
}

function columnsOf(formula: PairFormula | undefined): number[] {
  return [...(formula?.columns.values() ?? [])];
}

/** Vectors that are summed along a row, by number. */
class Sums {
  readonly used = new Set<number>();
  private readonly variables;

  constructor(code: Code, real: Layout["real"], lanes: number, numbers: readonly number[]) {
    this.variables = Object.fromEntries(numbers.map((k) => [k, code.variable(code.zero(real, lanes))]));
  }

  add(k: number, value: Value | undefined): void {
    if (!value) return;
    this.used.add(k);
    this.variables[k].accumulate(value);
  }

  get(k: number): Value {
    return this.variables[k].get();
  }
}

/** Masked rows are short and not padded, so the lanes past the end repeat the last entry, with all its pairs excluded. */
function eachMaskedVector(
  code: Code,
  { start, end }: Row,
  lanes: number,
  body: (records: Pointer<"i32">[], isLive: (a: number, b: number) => Mask) => void,
): void {
  code.walk(start, end, 2 * lanes, (first) => {
    const last: Int = end.address.sub(first.address).shiftRight(3).sub(1);
    const entries = range(lanes).map((lane) => first.at(last.min(lane).mul(2)));
    const [listed] = gather(
      entries.map((entry) => entry.at(1)),
      1,
    );
    const masks = code.constant("i32", range(lanes)).le(last).select(listed, -1);
    body(
      entries.map((entry) => new Pointer("i32", entry.load())),
      (a, b) => masks.and(maskBit(a, b)).eq(0),
    );
  });
}
