import type { BondedTerm, Location, Model, Site } from "@rb/core";
import type { Vec3 } from "@rb/math";
import type { LennardJones, Mixing } from "./lennard-jones.js";

export type VirtualSite = NonNullable<Model["virtualSites"]>[number];
export type Pair = [number, number];

/** How a virtual site follows its atoms: as a model can say it, or else by a function that serves a rigid body only. */
export type Construction = Omit<VirtualSite, "site" | "from"> | { readonly place: (from: readonly Vec3[]) => Vec3 };

export interface Follower extends Pick<VirtualSite, "site" | "from"> {
  readonly construction: Construction;
  /** GROMACS's name of the construction, such as `3fd`. */
  readonly form: string;
  readonly location: Location;
}

/** A kind of molecule as a topology file has it, in our units: with no coordinates, and with only its own constraints. */
export interface Molecule {
  readonly name: string;
  readonly location: Location;
  readonly atoms: Omit<Site, "position">[];
  /** One that is not chemical, such as a Urey–Bradley term, is never made a constraint. */
  bonds: (BondedTerm & { sites: Pair; length: number; isChemical: boolean })[];
  readonly angles: BondedTerm[];
  readonly torsions: BondedTerm[];
  readonly impropers: BondedTerm[];
  constraints: { sites: Pair; length: number }[];
  readonly exclusions: Pair[];
  /** Added to whatever else acts between the two. `coulomb` scales the product of their charges. */
  readonly pairs: ({ sites: Pair; coulomb: number; location: Location } & LennardJones)[];
  readonly virtualSites: Follower[];
}

/** What each kind of file is read into. */
export interface Contents {
  readonly types: readonly Molecule[];
  readonly molecules: readonly { readonly type: Molecule; readonly count: number }[];
  /** Whether the system has a box. Only a prmtop says. */
  readonly periodic?: boolean;
  readonly mixing: Mixing;
  readonly overrides: readonly ({ readonly types: readonly [string, string] } & LennardJones)[];
}

export function emptyMolecule(name: string, location: Location): Molecule {
  const terms = { bonds: [], angles: [], torsions: [], impropers: [], constraints: [] };
  return { name, location, atoms: [], ...terms, exclusions: [], pairs: [], virtualSites: [] };
}

export function pairKey([a, b]: readonly number[]): string {
  return a < b ? `${a} ${b}` : `${b} ${a}`;
}

export function neighboursOf(count: number, links: readonly Readonly<Pair>[]): number[][] {
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const [a, b] of links) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours;
}

/** Each two of the items once, and each with itself. */
export function combinations<Item>(items: readonly Item[]): [Item, Item][] {
  return items.flatMap((a, k) => items.slice(k).map((b): [Item, Item] => [a, b]));
}
