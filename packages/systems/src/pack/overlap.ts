import {
  createForceBuffer,
  createMoleculeType,
  nextTurn,
  type Box,
  type Forces,
  type MoleculeType,
  type PairPart,
  type Plan,
  type Site,
  type State,
  type Units,
  type Warn,
} from "@rb/core";
import { bonded, joinForces } from "@rb/forcefields";
import { Minimizer } from "@rb/integrators";
import type { Core } from "./cores.js";
import { assemble, type Placement } from "../placement.js";
import { planOf, solverOf } from "../solver.js";

/** Sites are pushed to this share of σ apart: the Lennard-Jones energy there is a few ε, and dense liquids still fit. */
const CONTACT = 0.92;
/** Closer than this, they overlap. */
export const OVERLAP = 0.875;
/** In kT, so that two sites on the verge of overlap have about 2 kT to bend a molecule with. */
const STIFFNESS = 1000;
/** The pushing has stalled when so many iterations leave more than this share of the energy. */
const STALL = { iterations: 20, share: 0.8 };
const MAX_ITERATIONS = 1000;
const TURN_MILLISECONDS = 50;

/** What all attempts at one packing share. */
export interface Crowding {
  readonly warn: Warn;
  readonly units: Units;
  readonly box: Box;
  /** They stay where they are, and may overlap each other. */
  readonly present: readonly Placement[];
  readonly cores: ReadonlyMap<Site, Core>;
  readonly kT: number;
}

/** The molecules that are present, followed by some that a soft repulsion between cores pushes apart. */
export interface Crowd {
  readonly plan: Plan;
  readonly state: State;
  readonly firstBody: number;
  /** Pushes until nothing overlaps or nothing more is gained. Gives the added molecules that overlap still. */
  readonly relax: () => Promise<number[]>;
}

/** A molecule in the shape of its model, whatever its joints. */
export function asOneBody(type: MoleculeType): MoleculeType {
  const rigid =
    type.bodies.length === 1
      ? type
      : createMoleculeType({ name: type.name, sites: type.sites }, undefined, type.dimensions);
  // Fixed and pivoted molecules move until they have their places.
  const [body] = rigid.bodies;
  const inertia = type.fixed && type.sites.length > 1 ? ([1, 1, 1] as const) : body.inertia;
  return { ...rigid, sites: type.sites, fixed: false, bodies: [{ ...body, inertia, pivoted: false }] };
}

/** @param isBending Lets molecules of several bodies change their shape, under their bonded terms and constraints. */
export async function createCrowd(crowding: Crowding, added: readonly Placement[], isBending = false): Promise<Crowd> {
  const { present, box, units, kT } = crowding;
  const coreOf = new Map<Site, Core & { isHeld: boolean }>();
  const standIns = (placed: readonly Placement[], isHeld: boolean): Placement[] => {
    const types = new Map(
      [...new Set(placed.map(({ type }) => type))].map((type) => {
        // The kernels tell sites apart by their fields, so only what matters here is left in those.
        const sites = type.sites.map((site): Site => {
          const { position, mass, axis } = site;
          const core = crowding.cores.get(site);
          const name = JSON.stringify([core, isHeld]);
          const standIn = { name, type: name, position, mass, axis, charge: 0, sigma: 0, epsilon: 0 };
          if (core) coreOf.set(standIn, { ...core, isHeld });
          return standIn;
        });
        const name = isBending && !isHeld ? type.name : "";
        return [type, { ...type, name, sites, ...(isHeld && { fixed: true, bonded: undefined, ownPairs: undefined }) }];
      }),
    );
    return placed.map(({ type, bodies }) => ({ type: types.get(type) ?? type, bodies }));
  };
  const held = standIns(present, true);
  const { system, state } = assemble([...held, ...standIns(added, false)], box, units);
  const plan = planOf(system, state, crowding.warn);
  const firstBody = system.molecules.firstBody[present.length];
  const [push, overlap] = [CONTACT, OVERLAP].map((share) => repulsion(coreOf, share, STIFFNESS * kT, box));
  const hasBonds = isBending && system.moleculeTypes.some((type) => type.bonded?.length);
  // An energy that cannot be read is reported with the forces of the run.
  const bonds = hasBonds &&
    !bonded.refuse?.({}, plan) && { bonded: await bonded.create(bonded(), planOf(system, state)) };
  const forces = joinForces({ pack: { parts: [overlap, push] }, ...bonds }, plan);
  const mobile = { ...system, constraints: system.constraints.filter(({ points }) => points[0] >= firstBody) };
  const constraints = isBending ? solverOf(mobile, state) : undefined;
  constraints?.place(state.position);
  const maxMove = [...coreOf.values()].reduce((most, { breadth }) => Math.max(most, breadth), 0) / 2;
  let overlapsAlone: Forces | undefined;

  async function relax(): Promise<number[]> {
    const minimizer = new Minimizer(system, forces, state, { maxMove, firstBody, constraints });
    let [earlier, turnBegan] = [Infinity, performance.now()];
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      const [overlapping, pushing] = minimizer.buffer.energy;
      if (overlapping === 0) return [];
      if (iteration % STALL.iterations === 0) {
        if (pushing > STALL.share * earlier) break;
        earlier = pushing;
      }
      if (!minimizer.iterate()) break;
      if (performance.now() - turnBegan < TURN_MILLISECONDS) continue;
      await nextTurn();
      turnBegan = performance.now();
    }
    const alone = (overlapsAlone ??= joinForces({ pack: { parts: [overlap] } }, plan));
    const out = createForceBuffer(system, alone);
    alone.evaluate(state, out, "all");
    if (out.energy[0] === 0) return [];
    const { firstSite } = system.molecules;
    const isPushed = (m: number): boolean =>
      alone.siteForce.subarray(3 * firstSite[m], 3 * firstSite[m + 1]).some((force) => force !== 0);
    const pushed = [...added.keys()].filter((k) => isPushed(present.length + k));
    // A molecule that overlaps its own periodic images is pushed equally both ways.
    return pushed.length > 0 ? pushed : [...added.keys()];
  }

  return { plan, state, firstBody, relax };
}

/** Zero unless two cores are closer than `share`. For ellipsoids, that is measured as in the Gay–Berne potential. */
function repulsion(
  coreOf: ReadonlyMap<Site, Core & { isHeld: boolean }>,
  share: number,
  stiffness: number,
  box: Box,
): PairPart {
  const cores = [...coreOf.values()];
  const isRound = ({ breadth, length }: Core): boolean => breadth === length;
  const largest = cores.reduce((most, { breadth, length }) => Math.max(most, breadth, length), 0);
  const allRound = cores.every(isRound);
  const form = "(chiI * cosI^2 + chiJ * cosJ^2 - 2 * chiI * chiJ * cosI * cosJ * cosIJ) / (1 - chiI * chiJ * cosIJ^2)";
  const contact = allRound ? "contact" : `contact * (1 - ${form})^-0.5`;
  const chi = (i: Core, j: Core): number => (i.length ** 2 - i.breadth ** 2) / (i.length ** 2 + j.breadth ** 2);
  return {
    kind: "pair",
    name: String(share),
    scale14: 0,
    energy: `${stiffness} * max(0, (${contact} - r) * inverseWidth - ${1 - share})^2`,
    cutoff: Math.min(allRound ? share * largest : largest, ...box.widths.map((width) => width / 2)),
    reach: ({ contact }) => (allRound ? share * contact : Infinity),
    parameters(a, b) {
      const [i, j] = [coreOf.get(a), coreOf.get(b)];
      if (!i || !j || (i.isHeld && j.isHeld)) return undefined;
      const mean = (x: number, y: number): number =>
        isRound(i) && isRound(j) ? (x + y) / 2 : Math.hypot(x, y) / Math.SQRT2;
      const width = mean(Math.min(i.breadth, i.length), Math.min(j.breadth, j.length));
      const radial = { contact: mean(i.breadth, j.breadth), inverseWidth: 1 / width };
      return allRound ? radial : { ...radial, chiI: chi(i, j), chiJ: chi(j, i) };
    },
  };
}
