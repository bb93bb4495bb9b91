import { InputError, KILOCALORIE, type Site, type System } from "@rb/core";
import { coincidentSites, mergedCharges } from "./coincident.js";

/** Factors from our units to those of a unit style of LAMMPS. */
export interface Scales {
  readonly style: "real" | "lj";
  readonly length: number;
  readonly time: number;
  readonly energy: number;
  readonly pressure: number;
}

const REAL: Scales = { style: "real", length: 10, time: 1000, energy: 1 / KILOCALORIE, pressure: 1 / 1.01325 };
const REDUCED: Scales = { style: "lj", length: 1, time: 1, energy: 1, pressure: 1 };

/** One of LAMMPS's atom types. */
export interface AtomType {
  readonly model: string;
  readonly site: Site;
  readonly mass: number;
}

/** What every part of an export works from. */
export class Target {
  readonly scales: Scales;
  readonly types: AtomType[] = [];
  /** For each molecule type, each site's atom type from 1. */
  readonly typeOf: readonly (readonly number[])[];
  /** For each molecule type, each site's charge. */
  readonly chargeOf: readonly (readonly number[])[];
  /** For each point of a molecule that holds several sites, their atom types, which no other site has. */
  readonly coincident: readonly (readonly number[])[];
  /** Each way in which LAMMPS's run differs from ours. */
  readonly notes = new Set<string>();
  private readonly refusals = new Set<string>();

  constructor(readonly system: System) {
    this.scales = system.units.name === "md" ? REAL : REDUCED;
    const known = new Map<string, number>();
    const sets = system.moleculeTypes.map((type) =>
      type.bodies.length === 1 && !type.fixed ? coincidentSites(type) : [],
    );
    this.typeOf = system.moleculeTypes.map(({ name, sites, mass: whole }, t) =>
      sites.map((site, s) => {
        const mass = sites.length === 1 ? whole : site.mass;
        const point = sets[t].findIndex((set) => set.includes(s));
        const key = JSON.stringify([name, site.name, site.type, mass, site.sigma, site.epsilon, point]);
        if (!known.has(key)) known.set(key, this.types.push({ model: name, site, mass }));
        return known.get(key) ?? 0;
      }),
    );
    this.chargeOf = system.moleculeTypes.map((type, t) => mergedCharges(type, sets[t]));
    this.coincident = sets.flatMap((own, t) => own.map((set) => [...new Set(set.map((s) => this.typeOf[t][s]))]));
  }

  /** Refusals are gathered, so that one attempt names them all. */
  refuse(what: string): void {
    this.refusals.add(what);
  }

  /** Refuses any option that the export does not know, such as one added to a method later. */
  allowOnly(owner: string, options: object, known: readonly string[]): void {
    for (const [key, value] of Object.entries(options)) {
      if (value !== undefined && !known.includes(key)) this.refuse(`${owner} with ${key}`);
    }
  }

  throwRefusals(): void {
    if (this.refusals.size === 0) return;
    throw new InputError({
      reason: `The export to LAMMPS cannot express: ${[...this.refusals].join("; ")}.`,
      cure: "Change or remove these, or run the file with rb.",
    });
  }
}

/** A line of a script or a data file. Its numbers keep 15 digits. */
export function line(...words: readonly (string | number)[]): string {
  return words.map((word) => (typeof word === "number" ? Number(word.toPrecision(15)) : word)).join(" ");
}

/** Users' text, fit for a comment: with nothing that ends a line, joins two, quotes or substitutes. */
export function inert(text: string): string {
  return text.replace(/[^\w .,:;()/+=-]/g, "_");
}

/** Likewise, as one word. */
export function word(text: string): string {
  return text.replace(/[^\w.+-]/g, "_").slice(0, 40) || "_";
}
