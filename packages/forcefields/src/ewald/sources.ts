import type { DirectPart, Plan, SiteConfiguration, SiteForces, System, Want } from "@rb/core";
import { range, Triple, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import { allocateReals, onTeam, realOf } from "../on-team.js";
import { SiteAxes } from "../pairs/axes.js";
import { roundUp, type Table, Tables } from "./tables.js";
import { periodicBox, Waves } from "./waves.js";

type Sum = DirectPart["add"];

function chargedSites({ sites }: System): Int32Array {
  return sitesWhere(sites.count, (site) => sites.charge[site] !== 0);
}

/** The sites with a dipole or a charge, and the dipoles of all sites. */
export function dipoleSources({ molecules, moleculeTypes, sites }: System): {
  sources: Int32Array;
  dipole: Float64Array;
} {
  const dipole = Float64Array.from(sites.molecule, (molecule, site) => {
    return moleculeTypes[molecules.type[molecule]].sites[site - molecules.firstSite[molecule]].dipole ?? 0;
  });
  return { sources: sitesWhere(sites.count, (site) => dipole[site] !== 0 || sites.charge[site] !== 0), dipole };
}

function sitesWhere(count: number, holds: (site: number) => boolean): Int32Array {
  const sites = new Int32Array(count);
  let found = 0;
  for (let site = 0; site < count; site++) if (holds(site)) sites[found++] = site;
  return sites.subarray(0, found);
}

/** One way to do the reciprocal sum. */
export interface Reciprocal {
  readonly alpha: number;
  readonly kCutoff: number;
  /** Names what its code depends on. */
  readonly key: string;
  /** Writes the kernels, and returns what runs them once the box is set. */
  write(tables: Tables, sources: Sources, waves: Waves): Run;
}

type Run = (position: Float64Array, force: Float64Array, isNewBox: boolean, isCounting: boolean) => void;

/** The reciprocal sum of the charges. Nothing is allocated or written before it is first used. */
export function chargeSum(reciprocal: Reciprocal, plan: Plan): Sum {
  return sumOver(reciprocal, plan, false, 1);
}

/**
 * What dipoles add to it. With D = Σ i k·μ exp(ik·r) and Q = Σ q exp(ik·r), a wave has the energy
 * weight(k) (|D + Q|² - |Q|²). So the charges' own sum may use another α, or another method.
 */
export function dipoleSum(reciprocal: Reciprocal, plan: Plan): Sum {
  const [all, lessCharges] = [sumOver(reciprocal, plan, true, 1), sumOver(reciprocal, plan, false, -1)];
  return (at, out, want) => all(at, out, want) + lessCharges(at, out, want);
}

function sumOver(reciprocal: Reciprocal, { system, precision }: Plan, withDipoles: boolean, sign: number): Sum {
  return onTeam((team) => {
    const tables = new Tables(team, realOf(precision), `${reciprocal.key} ${withDipoles}`);
    const sources = new Sources(tables, system, withDipoles);
    if (sources.vectors === 0) return () => 0;
    const waves = new Waves(tables, reciprocal.alpha, sign * system.units.coulomb, reciprocal.kCutoff);
    const run = reciprocal.write(tables, sources, waves);
    return (at, out, want) => {
      sources.begin(at);
      run(at.sitePosition, out.siteForce, waves.setBox(periodicBox(at)), want === "all");
      sources.finish(out, want);
      return want === "all" ? waves.finish(out.virial) : 0;
    };
  });
}

/** A source for each lane, in a kernel. */
export interface SourceVector {
  readonly charge: Value;
  /** Its position and its dipole, in the sum's coordinates. The position is in double precision. */
  readonly place: (position: Pointer<"f64">) => Triple;
  readonly moment: Triple | undefined;
  /** Adds the forces and torques that come from the energy's slopes in those two. */
  readonly addForces: (force: Pointer<"f64">, byPlace: Triple, byMoment?: Triple) => void;
}

/** The sites with a charge, or also those with a dipole. The last is repeated with neither, to fill whole vectors. */
export class Sources {
  readonly vectors: number;
  /** Where each is among the sites' positions, in bytes. */
  private readonly offsets: Int32Array;
  private readonly charges: Table;
  private readonly dipoles?: { readonly sizes: Table; readonly axes: SiteAxes };

  constructor(
    private readonly tables: Tables,
    system: System,
    readonly hasDipoles: boolean,
  ) {
    const { sources, dipole } = hasDipoles ? dipoleSources(system) : { sources: chargedSites(system), dipole: null };
    const length = roundUp(sources.length, tables.lanes);
    this.vectors = length / tables.lanes;
    this.offsets = tables.integers(length);
    for (let i = 0; i < length; i++) this.offsets[i] = 24 * sources[Math.min(i, sources.length - 1)];
    const tableOf = (bySite: Float64Array): Table => {
      const values = tables.keep(allocateReals(tables.team, tables.type, length));
      for (let i = 0; i < sources.length; i++) values[i] = bySite[sources[i]];
      return (code) => code.array(values);
    };
    this.charges = tableOf(system.sites.charge);
    if (!dipole) return;
    const axes = new SiteAxes(system, sources, tables.team);
    for (const array of [axes.axis, axes.force]) tables.keep(array);
    this.dipoles = { sizes: tableOf(dipole), axes };
  }

  begin(at: SiteConfiguration): void {
    this.dipoles?.axes.place(at.orientation);
  }

  finish(out: SiteForces, want: Want): void {
    if (this.dipoles) turnDipoles(this.dipoles.axes, out, want);
  }

  /**
   * Goes through the call's items, which are vectors of sources.
   *
   * @param gradients Of the sum's three coordinates, in double precision.
   */
  each(code: Code, gradients: readonly Triple[], body: (vector: SourceVector, first: Int) => void): void {
    const { dipoles } = this;
    const { type, lanes } = this.tables;
    const along = (vector: Triple): Triple => new Triple(gradients.map((gradient) => vector.dot(gradient)));
    const inSpace = (slopes: Triple): Triple =>
      gradients
        .map((gradient, axis) => gradient.map((part) => part.to(type).mul(slopes.parts[axis])))
        .reduce((sum, part) => sum.add(part))
        .map<Real>((part) => part.to("f64"));
    code.for(code.first.mul(lanes), code.end.mul(lanes), lanes, (first) => {
      const offsets = range(lanes).map((lane) => code.array(this.offsets).at(first).at(lane).load());
      const places = (array: Pointer<"f64">): Pointer<Real>[] => offsets.map((offset) => array.ahead(offset));
      const size = dipoles?.sizes(code).at(first).load(lanes);
      const axis = dipoles && Triple.gather(places(code.array(dipoles.axes.axis)));
      const vector: SourceVector = {
        charge: this.charges(code).at(first).load(lanes),
        place: (position) => along(Triple.gather(places(position))),
        moment: axis && size && along(axis).map((part) => part.to(type).mul(size)),
        addForces(force, byPlace, byMoment) {
          inSpace(byPlace).scatter(places(force), "sub");
          if (size && dipoles && byMoment) {
            inSpace(byMoment.scale(size)).scatter(places(code.array(dipoles.axes.force)), "sub");
          }
        },
      };
      body(vector, first);
    });
  }
}

/** Adds the torques of the forces on the axes, and their virial: a strain turns waves and slabs, but not dipoles. */
export function turnDipoles(axes: SiteAxes, { torque, virial }: SiteForces, want: Want): void {
  const { axis, force } = axes;
  axes.addTorques(torque);
  for (let s = 0; want === "all" && s < axis.length; s += 3) {
    for (let a = 0; a < 3; a++) for (let b = 0; b < 3; b++) virial[3 * a + b] -= axis[s + a] * force[s + b];
  }
}
