import type { Want } from "@rb/core";
import { emit, vectorConstant } from "@rb/simd";
import { AXES, axisPlace, dot, SET_PER_PERIOD, type Format, type Layout } from "./format.js";
import { PRODUCTS, type PairFormula, type Vector } from "./formula.js";
import { lookUpColumn, lookUpPiece, type Tables } from "./look-up.js";
import { loadNeighbours, prune } from "./prune.js";
import { each, range, set, walk, watFunction } from "./wat.js";

/** A row is three `i32`: the address of group i's record, and the start and end of those of its neighbours. */
export const ROW_BYTES = 12;
/**
 * The totals are `f64x2`: these entries of the site virial, and then each part's energy. Below the diagonal they hold
 * the excess over the mirror entry, which only forces that are not central have.
 */
export const VIRIAL_ENTRIES = [
  [0, 0],
  [0, 1],
  [0, 2],
  [1, 1],
  [1, 2],
  [2, 2],
  [1, 0],
  [2, 0],
  [2, 1],
] as const;

/** What a kernel for two shapes is generated from. */
export interface KernelPlan extends Tables {
  readonly format: Format;
  /** By slot of i and slot of j; `undefined` where they do not interact. */
  readonly formulas: readonly (readonly (PairFormula | undefined)[])[];
  readonly iLayout: Layout;
  readonly jLayout: Layout;
  readonly partCount: number;
  readonly prunes: boolean;
}

/**
 * `name(row, rowsEnd, iToForces, jToForces, scratch, totals, unit, pruneRadius)` adds the forces of some rows.
 * Group i is broadcast, each lane takes one neighbour j, and the pairs of their sites are unrolled.
 */
export function pairKernel(name: string, plan: KernelPlan, want: Want): string {
  const { format, formulas, iLayout, jLayout } = plan;
  const { type, lanes } = format;
  const { siteBytes } = iLayout;
  const uses = (vector: Vector, some: readonly (PairFormula | undefined)[]): boolean =>
    some.some((formula) => formula?.vectors.has(vector));
  const [iHub, jHub] = [iLayout.size - 1, jLayout.size - 1];
  const hasHubs = uses("R", formulas.flat());
  const iSlots = range(iLayout.size).filter((a) => formulas[a].some(Boolean) || (hasHubs && a === iHub));
  const iPlaces = [...iSlots, ...iSlots.filter((a) => uses("u", formulas[a])).map((a) => axisPlace(iLayout, a))];
  const jSlots = range(jLayout.size).filter((b) => formulas.some((row) => row[b]));
  const sums = want === "all" ? range(VIRIAL_ENTRIES.length + plan.partCount) : [];
  const zero = (local: string): string => set(local, `(${vectorConstant(type, 0)})`);
  const zeroVector = (vector: string): string => each(AXES, (axis) => zero(`${vector}${axis}`));

  const loadPlace = (a: number): string => `
    ${each(AXES, (axis, k) => set(`i${a}${axis}`, `(v128.load${8 * format.bytes}_splat offset=${a * siteBytes + k * format.bytes} %i)`))}
    ${zeroVector(`on${a}`)}`;
  const loadClass = (a: number): string =>
    set(`table${a}`, `(i32.mul (i32.load offset=${a * siteBytes + 3 * format.bytes} %i) #${plan.classCount})`);
  const scatter = (operation: "add" | "sub", vector: string, place: number): string => {
    const records = format.records(`%${vector}x`, `%${vector}y`, `%${vector}z`);
    return `${records.code}
      ${each(records.lanes, (vectors, lane) => accumulate(`${type}.${operation}`, `(i32.add %j${lane} %jToForces)`, place * siteBytes, vectors))}`;
  };
  const neighbourSite = (b: number): string => {
    const pairs = iSlots.flatMap((a) => (formulas[a][b] ? [{ a, formula: formulas[a][b] }] : []));
    const hasAxis = pairs.some(({ formula }) => formula.vectors.has("v"));
    const loadAxis = `${format.gather(axisPlace(jLayout, b) * siteBytes)}
      ${each(AXES, (axis) => set(`axis${axis}`, `%j${axis}`))} ${zeroVector("onAxis")}`;
    return `${hasAxis ? loadAxis : ""}
      ${format.gather(b * siteBytes)}
      ${each(pairs, ({ a, formula }, k) => sitePair(plan, formula, a, b, k === 0, want))}
      ${scatter("sub", "onJ", b)}
      ${hasAxis ? scatter("add", "onAxis", axisPlace(jLayout, b)) : ""}`;
  };
  const betweenHubs = (body: string): string => `${format.gather(jHub * siteBytes)}
    ${each(AXES, (axis) => set(`hubs${axis}`, format.separation(`%i${iHub}${axis}`, `%j${axis}`)))}
    ${zeroVector("onHub")} ${body}
    ${each(AXES, (axis) => addTo(format, `on${iHub}${axis}`, `%onHub${axis}`))}
    ${want === "all" ? addVirial(format, "hubs", "onHub", true) : ""}
    ${scatter("sub", "onHub", jHub)}`;
  const storePlace = (a: number): string => {
    const records = format.records(`%on${a}x`, `%on${a}y`, `%on${a}z`);
    const total = records.lanes.reduce((sum, lane) => sum.map((vector, k) => `(${type}.add ${vector} ${lane[k]})`));
    return `${records.code} ${accumulate(`${type}.add`, "(i32.add %i %iToForces)", a * siteBytes, total)}`;
  };
  const storeSum = (k: number): string =>
    each(format.widen(`%sum${k}`), (half) => accumulate("f64x2.add", "%totals", 16 * k, [half]));

  const sites = each(jSlots, neighbourSite);
  const row = `
    ${set("i", "(i32.load %row)")} ${set("at", "(i32.load offset=4 %row)")} ${set("end", "(i32.load offset=8 %row)")}
    ${plan.prunes ? prune(plan, iSlots) : ""}
    ${each(iPlaces, loadPlace)} ${each(iSlots, loadClass)}
    ${each(sums, (k) => zero(`sum${k}`))}
    ${walk("at", "%end", `#${4 * lanes}`, `${loadNeighbours(lanes)} ${hasHubs ? betweenHubs(sites) : sites}`)}
    ${each(iPlaces, storePlace)}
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

/** Site a of group i with the gathered site b of its neighbours. */
function sitePair(plan: KernelPlan, formula: PairFormula, a: number, b: number, isFirst: boolean, want: Want): string {
  const { format } = plan;
  const { type } = format;
  const locals: Record<Vector, string> = { d: "d", u: `i${axisPlace(plan.iLayout, a)}`, v: "axis", R: "hubs" };
  const products = [...formula.pulls.keys()];
  const inputs: Record<string, string> = {};
  for (const product of products) {
    const value = dot(type, locals[PRODUCTS[product][0]], locals[PRODUCTS[product][1]]);
    inputs[product] = format.isFixedPoint ? `(f32x4.mul ${value} %unit2)` : value;
  }
  for (const [name, column] of formula.columns) inputs[name] = lookUpColumn(format, plan, a, b, column);
  // No distance is under a cut-off of zero, so this silences the lanes past the row's end.
  for (const [name, value] of formula.cutoffs) {
    inputs[name] = `(v128.and %live ${formula.columns.has(name) ? inputs[name] : `(${vectorConstant(type, value)})`})`;
  }
  const findPieces = each([...formula.pieces], ([part, names]) => {
    const { code, piece } = lookUpPiece(format, plan, part, inputs.r2);
    names.forEach((name, k) => (inputs[name] = piece[k]));
    return code;
  });
  const { code, results } = emit(
    type,
    [...formula.pulls.values(), ...(want === "all" ? formula.energies : [])],
    inputs,
  );
  const forceOn = (vector: Vector, axis: string): string =>
    products
      .flatMap((product, k) => {
        const [first, second] = PRODUCTS[product];
        if (first !== vector && second !== vector) return [];
        return [`(${type}.mul ${results[k]} %${locals[first === vector ? second : first]}${axis})`];
      })
      .reduce((sum, term) => `(${type}.add ${sum} ${term})`);
  const gather = (vector: Vector, total: string): string =>
    formula.vectors.has(vector) ? each(AXES, (axis) => addTo(format, `${total}${axis}`, forceOn(vector, axis))) : "";
  const isCentral = !formula.pulls.has("alongI") && !formula.pulls.has("alongJ");
  return `${each(AXES, (axis) => set(`d${axis}`, format.separation(`%i${a}${axis}`, `%j${axis}`)))}
    ${findPieces}
    ${code}
    ${each(
      AXES,
      (axis) => `${set(`f${axis}`, forceOn("d", axis))} ${addTo(format, `on${a}${axis}`, `%f${axis}`)}
        ${isFirst ? set(`onJ${axis}`, `%f${axis}`) : addTo(format, `onJ${axis}`, `%f${axis}`)}`,
    )}
    ${gather("u", `on${axisPlace(plan.iLayout, a)}`)} ${gather("v", "onAxis")} ${gather("R", "onHub")}
    ${want === "all" ? addVirial(format, "d", "f", isCentral) : ""}
    ${each(results.slice(products.length), (energy, p) => addTo(format, `sum${VIRIAL_ENTRIES.length + p}`, energy))}`;
}

function addVirial(format: Format, arm: string, force: string, isCentral: boolean): string {
  const entry = (u: number, v: number): string => `(${format.type}.mul %${arm}${AXES[u]} %${force}${AXES[v]})`;
  return each(VIRIAL_ENTRIES, ([u, v], k) => {
    if (u <= v) return addTo(format, `sum${k}`, entry(u, v));
    return isCentral ? "" : addTo(format, `sum${k}`, `(${format.type}.sub ${entry(u, v)} ${entry(v, u)})`);
  });
}

function addTo({ type }: Format, local: string, value: string): string {
  return set(local, `(${type}.add %${local} ${value})`);
}

function accumulate(operation: string, address: string, offset: number, vectors: readonly string[]): string {
  return each(vectors, (vector, k) => {
    const place = `offset=${offset + 16 * k} ${address}`;
    return `(v128.store ${place} (${operation} (v128.load ${place}) ${vector}))`;
  });
}
