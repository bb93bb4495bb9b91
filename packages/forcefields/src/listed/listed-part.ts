import type { DirectPart, MoleculeType, SiteForces, System } from "@rb/core";
import { Algebra, Arena, differentiate, emit, instantiate, parse, type Expression, type Kernel } from "@rb/simd";
import type { Coordinate } from "./coordinates.js";

/** Small molecules are taken several at a time, to about this many terms: few calls, and all in the cache. */
const BATCH_TERMS = 256;

export type Formula = (algebra: Algebra, names: Readonly<Record<string, Expression>>) => Expression;

/** An energy that depends on one coordinate of some of a molecule's sites. */
export interface ListedTerm {
  readonly sites: readonly number[];
  /** In the coordinate and the parameters. Terms with the same one share a kernel. */
  readonly energy: string | Formula;
  readonly parameters: Readonly<Record<string, number>>;
}

/** The terms of one molecule type that share an expression. */
interface Batch {
  /** Of each molecule, the place of its first site in the positions. */
  readonly origins: Int32Array;
  /** Of each site of each term, its place from there. */
  readonly places: Int32Array;
  /** How many molecules are taken at once. */
  readonly copies: number;
  readonly at: Int32Array;
  readonly gradient: Float64Array;
  /** The kernel reads the coordinates here, and leaves the energies. */
  readonly value: Float64Array;
  readonly slope: Float64Array;
  readonly kernel: Kernel;
}

/** A part that sums listed terms over all molecules, in double precision. Undefined if there are none. */
export async function listedPart(
  name: string,
  coordinate: Coordinate,
  system: System,
  termsOf: (type: MoleculeType) => Iterable<ListedTerm>,
): Promise<DirectPart | undefined> {
  const batches: Batch[] = [];
  let arena: Arena | undefined;
  for (const [t, type] of system.moleculeTypes.entries()) {
    const alike = new Map<ListedTerm["energy"], ListedTerm[]>();
    for (const term of termsOf(type)) {
      const terms = alike.get(term.energy) ?? [];
      alike.set(term.energy, terms);
      terms.push(term);
    }
    for (const terms of alike.values()) {
      const origins = system.molecules.firstSite.filter((_, m) => system.molecules.type[m] === t).map((s) => 3 * s);
      batches.push(await createBatch(terms, coordinate, origins, (arena ??= new Arena())));
    }
  }
  if (batches.length === 0) return undefined;
  return {
    kind: "direct",
    name,
    add(at, out, want) {
      let energy = 0;
      for (let b = 0; b < batches.length; b++) {
        energy += addBatch(batches[b], coordinate, at.sitePosition, out, want === "all");
      }
      return energy;
    },
  };
}

async function createBatch(
  terms: readonly ListedTerm[],
  { name, size }: Coordinate,
  origins: Int32Array,
  arena: Arena,
): Promise<Batch> {
  const copies = Math.min(origins.length, Math.ceil(BATCH_TERMS / terms.length));
  const count = copies * terms.length;
  const [value, slope] = [0, 1].map(() => arena.allocate(Float64Array, count + 1));
  const address = (array: Float64Array): string => `(i32.add (local.get $at) (i32.const ${array.byteOffset}))`;
  const algebra = new Algebra();
  const inputs: Record<string, string> = { coordinate: `(v128.load ${address(value)})` };
  const shared = Object.keys(terms[0].parameters).filter((key) => terms.every((term) => key in term.parameters));
  const parameters = shared.map((key, p) => {
    const first = terms[0].parameters[key];
    if (terms.every((term) => term.parameters[key] === first)) return [key, algebra.constant(first)] as const;
    const column = arena.allocate(Float64Array, count + 1);
    for (let t = 0; t < count; t++) column[t] = terms[t % terms.length].parameters[key];
    inputs[`column${p}`] = `(v128.load ${address(column)})`;
    return [key, algebra.variable(`column${p}`)] as const;
  });
  const names = { ...Object.fromEntries(parameters), [name]: algebra.variable("coordinate") };
  const formula = terms[0].energy;
  const energy = typeof formula === "string" ? parse(algebra, formula, names) : formula(algebra, names);
  const { code, locals, results } = emit("f64x2", [differentiate(algebra, energy, "coordinate"), energy], inputs);
  const { kernel } = await instantiate(
    `(func (export "kernel") (param $count i32) (local $at i32) ${locals.map((local) => `(local ${local} v128)`).join(" ")}
       (loop $next
         ${code}
         (v128.store ${address(slope)} ${results[0]})
         (v128.store ${address(value)} ${results[1]})
         (local.set $at (i32.add (local.get $at) (i32.const 16)))
         (br_if $next (i32.lt_u (local.get $at) (i32.shl (local.get $count) (i32.const 3))))))`,
    arena,
  );
  const places = Int32Array.from(terms.flatMap(({ sites }) => sites.map((s) => 3 * s)));
  const gradient = new Float64Array(3 * (size - 1) * count);
  return { origins, places, copies, at: new Int32Array(size * count), gradient, value, slope, kernel };
}

function addBatch(batch: Batch, coordinate: Coordinate, position: Float64Array, out: SiteForces, all: boolean): number {
  const { origins, places, copies, at, gradient, value, kernel } = batch;
  const { size } = coordinate;
  let energy = 0;
  for (let first = 0; first < origins.length; first += copies) {
    const end = Math.min(first + copies, origins.length);
    let filled = 0;
    for (let m = first; m < end; m++) for (let p = 0; p < places.length; p++) at[filled++] = origins[m] + places[p];
    const count = (filled / size) | 0;
    coordinate.measure(value, gradient, position, at, count);
    kernel(count);
    addForces(out.siteForce, batch, size, count);
    if (!all) continue;
    for (let t = 0; t < count; t++) energy += value[t];
    addVirial(out.virial, batch, size, count, position);
  }
  return energy;
}

function addForces(force: Float64Array, { at, gradient, slope }: Batch, size: number, count: number): void {
  for (let t = 0, g = 0; t < count; t++) {
    const rise = slope[t];
    let sumX = 0;
    let sumY = 0;
    let sumZ = 0;
    for (let k = 1; k < size; k++, g += 3) {
      const site = at[size * t + k];
      const x = rise * gradient[g];
      const y = rise * gradient[g + 1];
      const z = rise * gradient[g + 2];
      force[site] -= x;
      force[site + 1] -= y;
      force[site + 2] -= z;
      sumX += x;
      sumY += y;
      sumZ += z;
    }
    const first = at[size * t];
    force[first] += sumX;
    force[first + 1] += sumY;
    force[first + 2] += sumZ;
  }
}

function addVirial(virial: Float64Array, batch: Batch, size: number, count: number, position: Float64Array): void {
  const { at, gradient, slope } = batch;
  for (let t = 0, g = 0; t < count; t++) {
    for (let k = 1; k < size; k++, g += 3) {
      for (let a = 0; a < 3; a++) {
        const lever = slope[t] * (position[at[size * t + k] + a] - position[at[size * t] + a]);
        for (let b = 0; b < 3; b++) virial[3 * a + b] -= lever * gradient[g + b];
      }
    }
  }
}
