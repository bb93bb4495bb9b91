import { conjugate, norm, rotate, scale } from "@rb/math";
import type { Constraint } from "./constraint.js";
import type { SiteName, VirtualSite } from "./model.js";
import type { MoleculeType } from "./molecule-type.js";
import type { Units } from "./units.js";

/**
 * What is simulated, and never changes in a run. A molecule is one or more bodies, and a body carries sites.
 * Bodies and sites are numbered molecule by molecule, and a molecule's sites in the order of its model.
 */
export interface System {
  readonly units: Units;
  /** With 2, bodies move in the plane z = 0 and turn about z. Arrays still hold three numbers a body. */
  readonly dimensions: 2 | 3;
  readonly moleculeTypes: readonly MoleculeType[];
  readonly molecules: {
    readonly count: number;
    /** Index into `moleculeTypes`. */
    readonly type: Int32Array;
    /** Molecule m has the bodies from `firstBody[m]` up to `firstBody[m + 1]`. */
    readonly firstBody: Int32Array;
    /** Likewise its sites. */
    readonly firstSite: Int32Array;
  };
  readonly bodies: {
    readonly count: number;
    readonly molecule: Int32Array;
    readonly mass: Float64Array;
    /** Zero for a body whose centre cannot move. */
    readonly inverseMass: Float64Array;
    /** Three principal moments a body. A zero, on any axis, means that it has no rotation about that axis. */
    readonly inertia: Float64Array;
  };
  readonly sites: {
    readonly count: number;
    readonly molecule: Int32Array;
    /** A virtual site is on no body. It has that of the first site that it follows, and no offset. */
    readonly body: Int32Array;
    /** From the body's centre, in its principal frame; three numbers a site. */
    readonly offset: Float64Array;
    readonly charge: Float64Array;
    /** The unit vector of each site's axis, in its body's principal frame; three numbers a site. */
    readonly axis: Float64Array;
  };
  /** Between bodies of one molecule, by their index in the system. Those bodies are atoms. */
  readonly constraints: readonly Constraint[];
  /** The massless sites that follow several bodies, with sites by their index in the system. */
  readonly virtualSites: readonly VirtualSite[];
  /** By molecule, what a structure called its sites, where that is not what its model does. See `namesOf`. */
  readonly names?: readonly (readonly SiteName[] | undefined)[];
  /** In selections, a word that is both a site type and a name means the type, as it did when they were recorded. */
  readonly prefersTypes?: boolean;
}

/** @param molecules The type of each molecule, in order. */
export function createSystem(molecules: readonly MoleculeType[], units: Units): System {
  const moleculeTypes = [...new Set(molecules)];
  const firstBody = runningTotal(molecules, "bodies");
  const firstSite = runningTotal(molecules, "sites");
  const bodyCount = firstBody[molecules.length];
  const siteCount = firstSite[molecules.length];
  const bodies = {
    count: bodyCount,
    molecule: new Int32Array(bodyCount),
    mass: new Float64Array(bodyCount),
    inverseMass: new Float64Array(bodyCount),
    inertia: new Float64Array(3 * bodyCount),
  };
  const type = new Int32Array(molecules.length);
  /** Three numbers a site. Few runs need the axes, so such an array is made when it is first asked for. */
  const lazily = (ofType: (type: MoleculeType) => Float64Array): (() => Float64Array) => {
    let all: Float64Array | undefined;
    return () => {
      if (all) return all;
      const [made, ofTypes] = [new Float64Array(3 * siteCount), moleculeTypes.map(ofType)];
      type.forEach((t, m) => made.set(ofTypes[t], 3 * firstSite[m]));
      return (all = made);
    };
  };
  const [offset, axis] = [lazily(siteOffsets), lazily(siteAxes)];
  const sites = {
    count: siteCount,
    molecule: new Int32Array(siteCount),
    body: new Int32Array(siteCount),
    charge: new Float64Array(siteCount),
    get offset() {
      return offset();
    },
    get axis() {
      return axis();
    },
  };
  const indices = new Map(moleculeTypes.map((each, t) => [each, t]));
  molecules.forEach((molecule, m) => {
    type[m] = indices.get(molecule) ?? 0;
    sites.molecule.fill(m, firstSite[m], firstSite[m + 1]);
    molecule.sites.forEach((site, s) => (sites.charge[firstSite[m] + s] = site.charge));
    molecule.bodies.forEach((body, b) => {
      const i = firstBody[m] + b;
      bodies.molecule[i] = m;
      bodies.mass[i] = body.mass;
      bodies.inverseMass[i] = body.pivoted ? 0 : 1 / body.mass;
      bodies.inertia.set(body.inertia, 3 * i);
      for (const s of body.sites) sites.body[firstSite[m] + s] = i;
    });
  });
  const constraints = molecules.flatMap((molecule, m) =>
    molecule.constraints.map(
      (local) => ({ ...local, points: local.points.map((b) => firstBody[m] + b) }) as Constraint,
    ),
  );
  const virtualSites = molecules.flatMap((molecule, m) =>
    (molecule.virtualSites ?? []).map(({ site, from, weights, cross, distance }) => {
      return { site: firstSite[m] + site, from: from.map((s) => firstSite[m] + s), weights, cross, distance };
    }),
  );
  for (const { site, from } of virtualSites) sites.body[site] = sites.body[from[0]];
  return {
    units,
    dimensions: moleculeTypes.at(0)?.dimensions ?? 3,
    moleculeTypes,
    molecules: { count: molecules.length, type, firstBody, firstSite },
    bodies,
    sites,
    constraints,
    virtualSites,
  };
}

/** The part of `System.sites.offset` that belongs to one molecule. */
export function siteOffsets({ sites, bodies }: MoleculeType): Float64Array {
  const offsets = new Float64Array(3 * sites.length);
  for (const body of bodies) body.sites.forEach((s, k) => offsets.set(body.offsets[k], 3 * s));
  return offsets;
}

function siteAxes({ sites, bodies }: MoleculeType): Float64Array {
  const axes = new Float64Array(3 * sites.length).map((_, k) => Number(k % 3 === 2));
  for (const body of bodies) {
    for (const s of body.sites) {
      const { axis = [0, 0, 1] } = sites[s];
      axes.set(rotate(conjugate(body.frame), scale(axis, 1 / norm(axis))), 3 * s);
    }
  }
  return axes;
}

/** What files and selections call the sites of a molecule. */
export function namesOf({ names, molecules, moleculeTypes }: System, molecule: number): readonly SiteName[] {
  return names?.[molecule] ?? moleculeTypes[molecules.type[molecule]].sites;
}

/** Names a body for a message, such as `body 17 (tip4p)`. Bodies count from 0. */
export function describeBody(system: System, body: number): string {
  return `body ${body} (${system.moleculeTypes[system.molecules.type[system.bodies.molecule[body]]].name})`;
}

function runningTotal(molecules: readonly MoleculeType[], of: "bodies" | "sites"): Int32Array {
  const totals = new Int32Array(molecules.length + 1);
  molecules.forEach((type, m) => (totals[m + 1] = totals[m] + type[of].length));
  return totals;
}
