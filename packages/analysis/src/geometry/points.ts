import { selectSites, toMinimumImage, type Frame, type MoleculeType, type System } from "@rb/core";
import { add, dot, norm, scale, subtract, symmetricEigen, type Vec3 } from "@rb/math";
import { refuse, type AnalysisContext } from "../analysis.js";
import { needSystem } from "../needs.js";

export type Selection = string | readonly string[];

/** The selected sites, or the centres of the molecules that they belong to. */
export class Points {
  readonly system: System;
  readonly count: number;
  /** The molecule of each point. */
  readonly molecule: Int32Array;
  /** Point p is made of the sites from `first[p]` up to `end[p]`. */
  readonly first: Int32Array;
  readonly end: Int32Array;
  /** By site: its share in its point. */
  readonly weight: Float64Array;
  private readonly out: Float64Array;
  private readonly whole: Float64Array;
  private readonly unwrapped: boolean;

  /** With "molecule", only the molecules' sites are wanted, so their masses need not be known. */
  constructor(context: AnalysisContext, selection: Selection, by: "centre" | "site" | "molecule") {
    const system = (this.system = needSystem(context));
    const { firstSite, type } = system.molecules;
    const sites = selectSites(system, selection);
    const owners = sites.map((s) => system.sites.molecule[s]);
    this.molecule = by === "site" ? owners : Int32Array.from(new Set(owners));
    this.count = this.molecule.length;
    this.first = by === "site" ? sites : this.molecule.map((m) => firstSite[m]);
    this.end = by === "site" ? sites.map((s) => s + 1) : this.molecule.map((m) => firstSite[m + 1]);
    this.weight = new Float64Array(system.sites.count).fill(1);
    const weights: number[][] = [];
    for (const m of by === "centre" ? this.molecule : []) {
      this.weight.set((weights[type[m]] ??= centreWeights(system.moleculeTypes[type[m]])), firstSite[m]);
    }
    this.unwrapped = context.unwrapped === true || by === "site";
    this.out = new Float64Array(3 * this.count);
    this.whole = new Float64Array(this.unwrapped ? 0 : 3 * system.sites.count);
  }

  /** The positions of all sites, valid for the selected molecules, with each site beside the one before it. */
  wholeSites({ positions, box }: Frame): Float64Array {
    if (this.unwrapped || !box) return positions;
    const { whole, first, end } = this;
    for (let p = 0; p < this.count; p++) {
      for (let k = 3 * first[p]; k < 3 * first[p] + 3; k++) whole[k] = positions[k];
      for (let at = 3 * first[p] + 3; at < 3 * end[p]; at += 3) {
        for (let k = at; k < at + 3; k++) whole[k] = positions[k] - whole[k - 3];
        toMinimumImage(whole, at, box);
        for (let k = at; k < at + 3; k++) whole[k] += whole[k - 3];
      }
    }
    return whole;
  }

  /** The array is reused. */
  positions(frame: Frame): Float64Array {
    return this.combine(this.wholeSites(frame));
  }

  /** The weighted mean over each point's sites of a vector, such as the velocity. The array is reused. */
  combine(bySite: Float64Array): Float64Array {
    const { out, first, end, weight } = this;
    out.fill(0);
    for (let p = 0; p < this.count; p++) {
      for (let s = first[p]; s < end[p]; s++) {
        for (let k = 0; k < 3; k++) out[3 * p + k] += weight[s] * bySite[3 * s + k];
      }
    }
    return out;
  }

  typeOf(point: number): MoleculeType {
    return this.system.moleculeTypes[this.system.molecules.type[this.molecule[point]]];
  }

  /** The index in the system of a site of a point's molecule, given by its name or its index from 0. */
  siteOf(point: number, label: string): number {
    const { name, sites } = this.typeOf(point);
    const named = sites.flatMap((site, s) => (site.name === label ? [s] : []));
    const index = named.length === 1 ? named[0] : /^\d+$/.test(label) ? Number(label) : Infinity;
    if (index < sites.length) return this.system.molecules.firstSite[this.molecule[point]] + index;
    return refuse(
      `"${label}" names ${named.length > 1 ? "several sites" : "no site"} of ${name}.`,
      `Use an index: ${sites.map((site, s) => `${s} (${site.name})`).join(", ")}.`,
    );
  }
}

function refuseUnknownMass({ name }: MoleculeType): never {
  return refuse(`The masses of the sites of ${name} are not known.`, "Give them with --masses or --model.");
}

/** A body whose mass is given outright has its centre at the origin: find the mix of its sites that lies there. */
function centreWeights(type: MoleculeType): number[] {
  const { sites, bodies } = type;
  const mass = sites.reduce((sum, site) => sum + site.mass, 0);
  if (mass > 0) return sites.map((site) => site.mass / mass);
  if (bodies.length > 1) return refuseUnknownMass(type);
  const middle = sites.reduce<Vec3>((sum, site) => add(sum, scale(site.position, 1 / sites.length)), [0, 0, 0]);
  const arms = sites.map((site) => subtract(site.position, middle));
  const spread = [0, 1, 2].map((a) => [0, 1, 2].map((b) => arms.reduce((sum, arm) => sum + arm[a] * arm[b], 0)));
  const { values, vectors } = symmetricEigen(spread);
  const weights = arms.map((arm) =>
    vectors.reduce((sum, [x, y, z], k) => {
      return values[k] > 1e-12 * values[2] ? sum - (dot(arm, [x, y, z]) * dot(middle, [x, y, z])) / values[k] : sum;
    }, 1 / sites.length),
  );
  const found = sites.reduce<Vec3>((sum, site, s) => add(sum, scale(site.position, weights[s])), [0, 0, 0]);
  if (norm(found) <= 1e-9 * (norm(middle) + Math.sqrt(values[2]))) return weights;
  return refuse(`The sites of ${type.name} do not fix where its centre is.`, "Analyse by site, or add a site there.");
}
