import type { Want } from "@rb/core";
import { emit, vectorConstant } from "@rb/simd";
import { AXES, MIXED, recordLayout, SET_PER_PERIOD, toFixedPoint, type Format } from "./format.js";
import type { PairFormula } from "./interactions.js";
import { appendChosen, each, range, set, shuffle, walk, watFunction } from "./wat.js";

/** A row is three `i32`: the address of group i's record, and the start and end of those of its neighbours. */
export const ROW_BYTES = 12;
/** The totals are `f64x2`: these entries of the site virial, which is symmetric, and then each part's energy. */
export const VIRIAL_ENTRIES = [
  [0, 0],
  [0, 1],
  [0, 2],
  [1, 1],
  [1, 2],
  [2, 2],
] as const;

/** What a kernel for two shapes is generated from. */
export interface KernelPlan {
  readonly format: Format;
  /** By slot of i and slot of j; `undefined` where they do not interact. */
  readonly formulas: readonly (readonly (PairFormula | undefined)[])[];
  readonly partCount: number;
  readonly prunes: boolean;
  /** Addresses. */
  readonly compaction: number;
  readonly table: number;
  readonly classCount: number;
}

/**
 * `name(row, rowsEnd, iToForces, jToForces, scratch, totals, unit, pruneRadius)` adds the forces of some rows.
 * Group i is broadcast, each lane takes one neighbour j, and the pairs of their sites are unrolled.
 */
export function pairKernel(name: string, plan: KernelPlan, want: Want): string {
  const { format, formulas } = plan;
  const { type, lanes } = format;
  const { siteBytes } = recordLayout(format, 1);
  const iSlots = range(formulas.length).filter((a) => formulas[a].some(Boolean));
  const jSlots = range(formulas[0].length).filter((b) => formulas.some((row) => row[b]));
  const sums = want === "all" ? range(VIRIAL_ENTRIES.length + plan.partCount) : [];
  const zero = (local: string): string => set(local, `(${vectorConstant(type, 0)})`);

  const loadSite = (a: number): string => `
    ${each(AXES, (axis, k) => set(`i${a}${axis}`, `(v128.load${8 * format.bytes}_splat offset=${a * siteBytes + k * format.bytes} %i)`))}
    ${set(`table${a}`, `(i32.mul (i32.load offset=${a * siteBytes + 3 * format.bytes} %i) #${plan.classCount})`)}
    ${each(AXES, (axis) => zero(`on${a}${axis}`))}`;
  const neighbourSite = (b: number): string => {
    const records = format.records("%onJx", "%onJy", "%onJz");
    const pairs = iSlots.flatMap((a) => (formulas[a][b] ? [{ a, formula: formulas[a][b] }] : []));
    return `${format.gather(b * siteBytes)}
      ${each(pairs, ({ a, formula }, k) => sitePair(plan, formula, a, b, k === 0, want))}
      ${records.code}
      ${each(records.lanes, (vectors, lane) => accumulate(`${type}.sub`, `(i32.add %j${lane} %jToForces)`, b * siteBytes, vectors))}`;
  };
  const storeSite = (a: number): string => {
    const records = format.records(`%on${a}x`, `%on${a}y`, `%on${a}z`);
    const total = records.lanes.reduce((sum, lane) => sum.map((vector, k) => `(${type}.add ${vector} ${lane[k]})`));
    return `${records.code} ${accumulate(`${type}.add`, "(i32.add %i %iToForces)", a * siteBytes, total)}`;
  };
  const storeSum = (k: number): string =>
    each(format.widen(`%sum${k}`), (half) => accumulate("f64x2.add", "%totals", 16 * k, [half]));

  const row = `
    ${set("i", "(i32.load %row)")} ${set("at", "(i32.load offset=4 %row)")} ${set("end", "(i32.load offset=8 %row)")}
    ${plan.prunes ? prune(plan, iSlots) : ""}
    ${each(iSlots, loadSite)}
    ${each(sums, (k) => zero(`sum${k}`))}
    ${walk("at", "%end", `#${4 * lanes}`, `${loadNeighbours(lanes)} ${each(jSlots, neighbourSite)}`)}
    ${each(iSlots, storeSite)}
    ${each(sums, storeSum)}`;
  return watFunction(
    name,
    {
      params: { i32: ["row", "rowsEnd", "iToForces", "jToForces", "scratch", "totals"], f64: ["unit", "pruneRadius"] },
      locals: { i32: ["i", "at", "end", "out", "bits", "j0", "j1", "j2", "j3", ...iSlots.map((a) => `table${a}`)] },
    },
    `${SET_PER_PERIOD}
    ${set("unit2", "(f32x4.splat (f32.demote_f64 (f64.mul %unit %unit)))")}
    ${set("pruneRadius2", "(f32x4.splat (f32.demote_f64 (f64.mul %pruneRadius %pruneRadius)))")}
    ${walk("row", "%rowsEnd", `#${ROW_BYTES}`, row)}`,
  );
}

/** Sets `%j0`, `%j1`, ... and the mask `%live` of the lanes that are not past the row's end. */
function loadNeighbours(lanes: number): string {
  const offsets = range(4).map((word) => 4 * Math.floor((word * lanes) / 4));
  return `${each(range(lanes), (lane) => set(`j${lane}`, `(i32.load offset=${4 * lane} %at)`))}
    ${set("live", `(i32x4.gt_s (i32x4.splat (i32.sub %end %at)) (v128.const i32x4 ${offsets.join(" ")}))`)}`;
}

/** Site a of group i with the gathered site b of its neighbours. */
function sitePair(plan: KernelPlan, formula: PairFormula, a: number, b: number, isFirst: boolean, want: Want): string {
  const { format } = plan;
  const { type } = format;
  const add = (local: string, value: string): string => set(local, `(${type}.add %${local} ${value})`);
  const squared = AXES.map((axis) => `(${type}.mul %d${axis} %d${axis})`).reduce(
    (sum, term) => `(${type}.add ${sum} ${term})`,
  );
  const inputs: Record<string, string> = { r2: format.isFixedPoint ? `(f32x4.mul ${squared} %unit2)` : squared };
  for (const [name, column] of formula.columns) inputs[name] = lookUp(plan, a, b, column);
  // No distance is under a cut-off of zero, so this silences the lanes past the row's end.
  for (const [name, value] of formula.cutoffs) {
    inputs[name] = `(v128.and %live ${formula.columns.has(name) ? inputs[name] : `(${vectorConstant(type, value)})`})`;
  }
  const { code, results } = emit(type, [formula.force, ...(want === "all" ? formula.energies : [])], inputs);
  const [force, ...energies] = results;
  const virial = want === "all" ? VIRIAL_ENTRIES.map(([u, v]) => `(${type}.mul %d${AXES[u]} %f${AXES[v]})`) : [];
  return `${each(AXES, (axis) => set(`d${axis}`, format.separation(`%i${a}${axis}`, `%j${axis}`)))}
    ${code}
    ${each(
      AXES,
      (axis) => `${set(`f${axis}`, `(${type}.mul ${force} %d${axis})`)} ${add(`on${a}${axis}`, `%f${axis}`)}
        ${isFirst ? set(`onJ${axis}`, `%f${axis}`) : add(`onJ${axis}`, `%f${axis}`)}`,
    )}
    ${each([...virial, ...energies], (value, k) => add(`sum${k}`, value))}`;
}

/** A column of the table, for site a of group i with site b of each neighbour. */
function lookUp({ format, table }: KernelPlan, a: number, b: number, column: number): string {
  const bits = 8 * format.bytes;
  const offset = `offset=${table + column * format.bytes}`;
  const entry = (lane: number): string =>
    `(i32.add %table${a} (i32.load offset=${(4 * b + 3) * format.bytes} %j${lane}))`;
  return range(format.lanes - 1).reduce(
    (vector, k) => `(v128.load${bits}_lane ${offset} ${k + 1} ${entry(k + 1)} ${vector})`,
    `(v128.load${bits}_zero ${offset} ${entry(0)})`,
  );
}

/**
 * Copies to the scratch row the neighbours whose centre is now within `pruneRadius` units of a site of i, and makes
 * that the row. With d from i's first site to the centre and a to another site, |d - a|² = d² + (a² - 2 a·d).
 */
function prune({ format, formulas, compaction }: KernelPlan, [first, ...others]: readonly number[]): string {
  const { siteBytes, centre } = recordLayout(format, formulas[0].length);
  const site = (a: number): string => {
    const xy = `(v128.load offset=${a * siteBytes} %i)`;
    return format.isFixedPoint ? xy : toFixedPoint(xy, `(v128.load64_zero offset=${a * siteBytes + 16} %i)`);
  };
  const spread = (name: string, from: string): string =>
    each(AXES, (axis, k) => set(`${name}${axis}`, shuffle([k, k, k, k], from, from)));
  const dot = (u: string, v: string): string =>
    AXES.map((axis) => `(f32x4.mul %${u}${axis} %${v}${axis})`).reduce((sum, term) => `(f32x4.add ${sum} ${term})`);
  const prepare = (a: number): string => `
    ${set("arm", MIXED.separation(site(a), "%origin"))} ${spread("a", "%arm")}
    ${set(`room${a}`, `(f32x4.sub %pruneRadius2 ${dot("a", "a")})`)}
    ${each(AXES, (axis) => set(`twice${a}${axis}`, `(f32x4.add %a${axis} %a${axis})`))}`;
  const limit = others.reduce(
    (largest, a) => `(f32x4.pmax ${largest} (f32x4.add %room${a} ${dot(`twice${a}`, "d")}))`,
    "%pruneRadius2",
  );
  const test = `${loadNeighbours(4)} ${MIXED.gather(centre)}
    ${each(AXES, (axis) => set(`d${axis}`, MIXED.separation(`%j${axis}`, `%origin${axis}`)))}
    ${appendChosen(compaction, "(v128.load %at)", `(v128.and %live (f32x4.lt ${dot("d", "d")} ${limit}))`)}`;
  return `${set("origin", site(first))} ${spread("origin", "%origin")} ${each(others, prepare)}
    ${set("out", "%scratch")}
    ${walk("at", "%end", "#16", test)}
    (v128.store %out (v128.load32_splat (i32.load offset=4 %row)))
    ${set("at", "%scratch")} ${set("end", "%out")}`;
}

function accumulate(operation: string, address: string, offset: number, vectors: readonly string[]): string {
  return each(vectors, (vector, k) => {
    const place = `offset=${offset + 16 * k} ${address}`;
    return `(v128.store ${place} (${operation} (v128.load ${place}) ${vector}))`;
  });
}
