import type { Want } from "@rb/core";
import {
  range,
  recordsOf,
  sumOf,
  Triple,
  type Code,
  type Int,
  type Pointer,
  type Value,
  type Variable,
} from "@rb/simd";
import type { PairFormula, Vector } from "./formula.js";
import type { LateScatter } from "./late-scatter.js";
import { axisPlace, classIn, placeIn, positionsIn, separation, type Position } from "./layout.js";
import type { KernelPlan } from "./plan.js";
import type { Neighbours } from "./rows.js";
import { sitePair } from "./site-pair.js";
import { VIRIAL_ENTRIES, virialOf } from "./virial.js";

/** What is the same for all rows of a call. */
export interface Call {
  readonly code: Code;
  readonly plan: KernelPlan;
  readonly want: Want;
  readonly unit: Value<"f64">;
  /** A record's address ahead of these is this queue's record of minus its forces, as adding is the quicker. */
  readonly iToForces: Pointer<"i32">;
  readonly jToForces: Pointer<"i32">;
  readonly late: LateScatter | undefined;
}

/** A site of group i, which is the same in all lanes. */
interface Site {
  readonly slot: number;
  readonly position: Position;
  readonly axis: Triple | undefined;
  readonly siteClass: Int;
  /** For each slot in which all neighbours have one class, the parameters, which then hold for the whole row. */
  readonly parameters: readonly (Value[] | undefined)[];
  readonly force: readonly Variable<Value["type"]>[];
  readonly onAxis: readonly Variable<Value["type"]>[];
}

/** The slots of group i that interact. The last is the centre of its molecule, if a cut-off measures from that. */
export function activeSlots({ formulas }: KernelPlan): number[] {
  const cutsByMolecule = uses("R", formulas.flat());
  return range(formulas.length).filter(
    (a) => formulas[a].some(Boolean) || (cutsByMolecule && a === formulas.length - 1),
  );
}

/** The forces between one group i and its neighbours, one in each lane. The pairs of their sites are unrolled. */
export class RowSum {
  private readonly sites: readonly Site[];
  /** With `all`, the entries of the virial and each part's energy, and which of them anything adds to. */
  private readonly totals;
  private readonly used = new Set<number>();

  constructor(
    private readonly call: Call,
    private readonly record: Pointer<"i32">,
  ) {
    const { code, plan, want } = call;
    const { formulas, iLayout, tables, soleClasses, partCount } = plan;
    const zeros = (count: number) =>
      range(count).map(() => code.variable(code.zero(iLayout.real, code.lanes(iLayout.real))));
    this.totals = zeros(want === "all" ? VIRIAL_ENTRIES.length + partCount : 0);
    this.sites = activeSlots(plan).map((slot) => {
      const siteClass = classIn(iLayout, record, slot).load();
      const hasAxis = uses("u", formulas[slot]);
      const withSole = (sole: number, b: number): Value[] =>
        tables.parameters(code, formulas[slot][b], siteClass, [code.constant("i32", sole * tables.entryBytes)]);
      return {
        slot,
        position: positionsIn(iLayout, [record], slot),
        axis: hasAxis ? Triple.gather([placeIn(iLayout, record, axisPlace(iLayout, slot))]) : undefined,
        siteClass,
        parameters: soleClasses.map((sole, b) => (sole === undefined ? undefined : withSole(sole, b))),
        force: zeros(3),
        onAxis: zeros(hasAxis ? 3 : 0),
      };
    });
  }

  add(neighbours: Neighbours): void {
    const { formulas, jLayout } = this.call.plan;
    const [iCentre, jCentre] = [this.sites[this.sites.length - 1], jLayout.size - 1];
    const cutsByMolecule = uses("R", formulas.flat());
    const R = cutsByMolecule
      ? separation(jLayout.real, iCentre.position, positionsIn(jLayout, neighbours.records, jCentre))
      : undefined;
    const onCentres = range(jLayout.size).flatMap((b) => this.addSlot(neighbours, b, R));
    if (!R) return;
    const force = sumOfTriples(onCentres);
    accumulate(iCentre.force, force);
    this.scatter(neighbours, jCentre, force, "add");
    this.addVirial(iCentre, R, force);
  }

  /** Adds the lanes' sums to group i's forces, and to the queue's totals. */
  store(totals: Pointer<"f64">): void {
    const { iLayout } = this.call.plan;
    const forces = this.call.iToForces.ahead(this.record.address);
    const put = (place: number, sums: Site["force"]): void =>
      placeIn(iLayout, forces, place).store(sumOf(recordsOf(sums.map((sum) => sum.get()))), "sub");
    for (const site of this.sites) {
      const { slot, force, axis, onAxis } = site;
      put(slot, force);
      if (site !== this.sites[0])
        this.addVirial(this.sites[0], this.armOf(site), new Triple(force.map((sum) => sum.get())));
      if (axis) put(axisPlace(iLayout, slot), onAxis);
    }
    for (const k of this.used) {
      const total = this.totals[k].get().to("f64");
      totals.at(k * total.lanes).accumulate(total);
    }
  }

  /** All sites of group i with slot b of the neighbours. Returns the forces between the molecules' centres. */
  private addSlot(neighbours: Neighbours, b: number, R: Triple | undefined): Triple[] {
    const { code, plan, want, unit } = this.call;
    const { formulas, jLayout, tables } = plan;
    const { real } = jLayout;
    const { records } = neighbours;
    const pairs = this.sites.flatMap((site) => {
      const formula = formulas[site.slot][b];
      return formula ? [{ site, formula }] : [];
    });
    if (pairs.length === 0) return [];
    const position = positionsIn(jLayout, records, b);
    const classes = records.map((record) => classIn(jLayout, record, b).load());
    const hasAxis = pairs.some(({ formula }) => formula.vectors.has("v"));
    const v = hasAxis ? Triple.gather(records.map((each) => placeIn(jLayout, each, axisPlace(jLayout, b)))) : undefined;
    const unit2 = real === "f32" ? unit.mul(unit).to(real) : undefined;
    const first = pairs[0].site;
    const fromFirst = separation(real, first.position, position);

    const gradients = pairs.map(({ site, formula }) => {
      // Going by way of the first site spares the others a conversion from fixed point.
      const isDirect = real === "f64" || site === first;
      const d = isDirect
        ? separation(real, site.position, position)
        : separation(real, site.position, first.position).add(fromFirst);
      const parameters = site.parameters[b] ?? tables.parameters(code, formula, site.siteClass, classes);
      const given = {
        vectors: { d, u: site.axis, v, R },
        parameters,
        isLive: neighbours.isLive(site.slot, b),
        unit2,
        tables,
      };
      const { on, energies } = sitePair(code, formula, given, want);
      accumulate(site.force, on.d);
      accumulate(site.onAxis, on.u);
      this.addTotals(VIRIAL_ENTRIES.length, energies);
      return on;
    });
    const on = (vector: Vector): Triple[] => gradients.flatMap((each) => each[vector] ?? []);
    this.scatter(neighbours, b, sumOfTriples(on("d")), "add");
    this.addVirial(first, fromFirst, sumOfTriples(on("d")));
    if (v) this.scatter(neighbours, axisPlace(jLayout, b), sumOfTriples(on("v")), "sub");
    return on("R");
  }

  private scatter({ records }: Neighbours, place: number, force: Triple, how: "add" | "sub"): void {
    const { plan, jToForces, late } = this.call;
    const forces = records.map((record) => jToForces.ahead(record.address));
    const places = forces.map((record) => placeIn(plan.jLayout, record, place));
    if (late) late.add(forces, force);
    else force.scatter(places, how);
  }

  /**
   * The pairs' Σ d ⊗ f is the sum over the sites of both groups of x ⊗ f, with x from the first site of group i. That
   * takes a product for each site, not for each pair.
   */
  private addVirial(from: Site, d: Triple, force: Triple): void {
    const { plan, want } = this.call;
    if (want !== "all") return;
    const isCentral = plan.formulas
      .flat()
      .every((formula) => !formula?.pulls.has("alongI") && !formula?.pulls.has("alongJ"));
    this.addTotals(0, virialOf(from === this.sites[0] ? d : d.sub(this.armOf(from)), force, isCentral));
  }

  private armOf({ position }: Site): Triple {
    return separation(this.call.plan.iLayout.real, position, this.sites[0].position);
  }

  private addTotals(first: number, terms: readonly (Value | undefined)[]): void {
    terms.forEach((term, k) => {
      if (!term) return;
      this.used.add(first + k);
      this.totals[first + k].accumulate(term);
    });
  }
}

function sumOfTriples(shares: readonly Triple[]): Triple {
  return shares.reduce((sum, share) => sum.add(share));
}

function accumulate(sums: Site["force"], force: Triple | undefined): void {
  force?.parts.forEach((part, axis) => sums[axis].accumulate(part));
}

function uses(vector: Vector, formulas: readonly (PairFormula | undefined)[]): boolean {
  return formulas.some((formula) => formula?.vectors.has(vector));
}
