import {
  namesOf,
  placeSites,
  siteVelocities,
  type AtomLabels,
  type BodyType,
  type ForceTerm,
  type Frame,
  type MoleculeType,
  type Site,
  type State,
  type System,
} from "@rb/core";
import { elementsOf } from "@rb/io";
import { conjugate, multiplyQuaternions, quaternionAt, rotate, scale, vectorAt, type Vec3 } from "@rb/math";
import { axisOf, carriersOf, hasAxis, siteShape, turnsUnseen } from "./site-axes.js";

/** A selected site on a body that turns. */
interface Turning {
  /** Among the selected sites. */
  readonly place: number;
  readonly body: number;
  readonly type: BodyType;
  /** In the model's frame. */
  readonly dipole: Vec3;
  /** Whether it stands for its body's angular momentum, which the sites' velocities do not show. */
  readonly carriesSpin: boolean;
}

/** Makes frames of a system's sites, or of some of them, for trajectories. */
export class SiteFrames {
  /** Whether frames have orientations, which turn the model's frame into the lab's. */
  readonly hasOrientations: boolean;
  private readonly labels: AtomLabels;
  private readonly everySite: Float64Array;
  private readonly turning: readonly Turning[];

  /** @param terms The force terms, which may give sites a shape. */
  constructor(
    private readonly system: System,
    private readonly selected: Int32Array = system.sites.body.map((_, s) => s),
    terms: readonly ForceTerm[] = [],
  ) {
    const { molecules, moleculeTypes, sites } = system;
    const owners = Array.from(selected, (s) => sites.molecule[s]);
    const types = owners.map((m) => moleculeTypes[molecules.type[m]]);
    const local = owners.map((m, k) => selected[k] - molecules.firstSite[m]);
    const described = types.map((type, k) => type.sites[local[k]]);
    const shapes = described.map((site) => semiAxes(site, terms));
    const carriers = moleculeTypes.map(carriersOf);
    const pointing = new Set(
      moleculeTypes.flatMap((type, t) => type.sites.filter((_, s) => hasAxis(type, s, carriers[t][s]))),
    );
    this.hasOrientations = described.some((site, k) => pointing.has(site) || shapes[k]);
    this.turning = (this.hasOrientations ? described : []).flatMap((site, place) => {
      const body = sites.body[selected[place]];
      const type = carriers[molecules.type[owners[place]]][local[place]];
      if (!type) return [];
      const carriesSpin = type.sites[0] === local[place] && turnsUnseen(type);
      return [{ place, body, type, dipole: scale(axisOf(site), site.dipole ?? 0), carriesSpin }];
    });
    // A body of one site may have been given its mass outright.
    const masses = Float64Array.from(described, ({ mass }, k) => (types[k].sites.length === 1 ? types[k].mass : mass));
    const elements = new Map(moleculeTypes.map((type) => [type, elementsOfSites(type)]));
    this.labels = {
      ...nameLabels(system, owners, local),
      elements: types.map((type, k) => elements.get(type)?.[local[k]] ?? "X"),
      masses,
      charges: Float64Array.from(described, ({ charge }) => charge),
      ...(shapes.some(Boolean) && { shapes: Float64Array.from(shapes.flatMap((shape) => shape ?? [0, 0, 0])) }),
    };
    this.everySite = new Float64Array(3 * sites.count);
  }

  of(state: Readonly<State>, clock: Pick<Frame, "step" | "time"> = {}, withVelocities = false): Frame {
    placeSites(this.everySite, this.system, state);
    const positions = this.pick();
    if (withVelocities) siteVelocities(this.everySite, this.system, state);
    return {
      positions,
      velocities: withVelocities ? this.pick() : undefined,
      ...(this.hasOrientations && this.directions(state, withVelocities)),
      unwrapped: true,
      box: state.box,
      ...(this.system.dimensions === 2 && { dimensions: 2 }),
      ...clock,
      labels: this.labels,
    };
  }

  private directions(state: Readonly<State>, withSpins: boolean): Partial<Frame> {
    const count = this.selected.length;
    const orientations = new Float64Array(4 * count).map((_, k) => (k % 4 === 0 ? 1 : 0));
    const vectorsIf = (isWanted: (site: Turning) => boolean): Float64Array | undefined =>
      this.turning.some(isWanted) ? new Float64Array(3 * count) : undefined;
    const dipoles = vectorsIf(({ dipole }) => dipole.some((component) => component !== 0));
    const angularMomenta = vectorsIf(({ carriesSpin }) => withSpins && carriesSpin);
    for (const { place, body, type, dipole, carriesSpin } of this.turning) {
      const principal = quaternionAt(state.orientation, body);
      const orientation = multiplyQuaternions(principal, conjugate(type.frame));
      orientations.set(orientation, 4 * place);
      dipoles?.set(rotate(orientation, dipole), 3 * place);
      if (carriesSpin) angularMomenta?.set(rotate(principal, vectorAt(state.angularMomentum, body)), 3 * place);
    }
    return { orientations, dipoles, angularMomenta };
  }

  private pick(): Float64Array {
    const picked = new Float64Array(3 * this.selected.length);
    for (let k = 0; k < picked.length; k++) picked[k] = this.everySite[3 * this.selected[Math.floor(k / 3)] + (k % 3)];
    return picked;
  }
}

/** @param local The place of each site in its molecule, which `owners` gives. */
function nameLabels(system: System, owners: readonly number[], local: readonly number[]): AtomLabels {
  const called = owners.map((m, k) => namesOf(system, m)[local[k]]);
  const moleculeNames = owners.map((m) => system.moleculeTypes[system.molecules.type[m]].name);
  const residueNames = called.map(({ residue }, k) => residue ?? moleculeNames[k]);
  const numbered = (goesOn: (k: number) => boolean): Int32Array => {
    let count = -1;
    return Int32Array.from(owners, (m, k) => (m === owners[k - 1] && goesOn(k) ? count : ++count));
  };
  const moleculeIndex = numbered(() => true);
  const residueIndex = numbered(
    (k) =>
      residueNames[k] === residueNames[k - 1] && (called[k].residueIndex ?? 0) === (called[k - 1].residueIndex ?? 0),
  );
  return {
    names: called.map(({ name }) => name),
    residueNames,
    residueIndex,
    ...(moleculeIndex.at(-1) !== residueIndex.at(-1) && { moleculeIndex }),
    moleculeNames,
  };
}

/** Where a model gives none, they are read from the sites' names and masses as a file's would be. */
function elementsOfSites({ sites, mass: whole }: MoleculeType): readonly string[] {
  const names = sites.map(({ name }) => name);
  const masses = Float64Array.from(sites, ({ mass }) => (sites.length === 1 ? whole : mass));
  const read = elementsOf({ names, masses });
  return sites.map(({ element }, s) => element ?? read[s]);
}

/** Files hold a shape along the model's x, y and z, so an ellipsoid whose axis is none of them has none. */
function semiAxes(site: Site, terms: readonly ForceTerm[]): number[] | undefined {
  const shape = siteShape(site, terms);
  const axis = axisOf(site);
  if (!shape || axis.filter((component) => component !== 0).length > 1) return undefined;
  return axis.map((component) => (component === 0 ? shape.breadth : shape.length) / 2);
}
