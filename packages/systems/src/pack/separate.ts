import { cellVectors, type Box, type MoleculeType } from "@rb/core";
import { add, conjugate, multiplyQuaternions, scale, type Random, type Vec3 } from "@rb/math";
import { asOneBody, createCrowd, OVERLAP, type Crowd, type Crowding } from "./overlap.js";
import { bodiesOf, type Placement } from "../placement.js";
import { pose, randomOrientation, type Pose } from "../pose.js";

/** Caught molecules are thrown in anew until so many rounds, and so many throws, have freed under 5% of them. */
const PATIENCE = { rounds: 3, throws: 200, share: 0.95 };
/** A round costs as much as a throw for each so many molecules. */
const MOLECULES_PER_THROW = 100;
/** Of the molecules that overlap, this share is taken out first, and in each later round a share so much larger. */
const THINNING = { first: 0.1, growth: 1.3 };

/** Anywhere in the box, and turned any way. */
export function throwIn(box: Box, random: Random, round: number, molecule: number): Pose {
  random.seek(round, molecule);
  const position = cellVectors(box).reduce<Vec3>((sum, edge) => add(sum, scale(edge, random.uniform())), [0, 0, 0]);
  return { position, orientation: randomOrientation(random, box.dimensions) };
}

/**
 * The molecules that were present, then as many of `all` as can be freed of overlap. Each means is tried only if the
 * one before fails: moving them as rigid bodies, bending them, and moving what was present too.
 */
export async function separate(crowding: Crowding, all: Placement[], random: Random): Promise<Placement[]> {
  const canBend = all.some(({ type }) => type.ownPairs);
  const within = withinVolume(crowding, all, random);
  const mayFit = within.length === all.length;
  let { added, caught } = await pushRigid(crowding, within, mayFit ? random : undefined);
  if (caught.length > 0 && canBend) ({ added, caught } = await pushJointed(crowding, added));
  const withRoomMade = caught.length > 0 && mayFit ? await makeRoom(crowding, added) : undefined;
  if (withRoomMade) return withRoomMade;
  for (let share = THINNING.first; caught.length > 0; share *= THINNING.growth) {
    const leaving = new Set(shuffled(caught, random).slice(0, Math.ceil(share * caught.length)));
    added = added.filter((_, k) => !leaving.has(k));
    if (share >= 1 || added.length === 0) break;
    ({ added, caught } = await (canBend ? pushJointed(crowding, added) : pushRigid(crowding, added)));
  }
  return [...crowding.present, ...added];
}

/** A liquid has no hole for a large ion, so its own molecules must give way. Gives all molecules, if that works. */
async function makeRoom(crowding: Crowding, added: Placement[]): Promise<Placement[] | undefined> {
  const isHeld = ({ type }: Placement): boolean => type.bodies[0].pivoted;
  const [held, yielding] = [true, false].map((is) => crowding.present.filter((each) => isHeld(each) === is));
  if (yielding.length === 0) return undefined;
  const { added: moved, caught } = await pushJointed({ ...crowding, present: held }, [...yielding, ...added]);
  if (caught.length > 0) return undefined;
  crowding.warn({
    reason: "There was no room to pack into, so the molecules that were there have been pushed aside.",
    cure: "Relax the system before sampling. To keep a molecule in its place, give its model treatment: fixed.",
  });
  let next = 0;
  return [...crowding.present.map((each) => (isHeld(each) ? each : moved[next++])), ...moved.slice(yielding.length)];
}

interface Attempt {
  readonly added: Placement[];
  /** Those that still overlap. */
  readonly caught: number[];
}

/** @param random To throw in anew the molecules that are caught, as in a ring or in the wall of a framework. */
async function pushRigid(crowding: Crowding, given: readonly Placement[], random?: Random): Promise<Attempt> {
  const rigid = new Map([...new Set(given.map(({ type }) => type))].map((type) => [type, asOneBody(type)]));
  const shapes = given.map(({ type }) => rigid.get(type) ?? type);
  const crowd = await createCrowd(
    crowding,
    given.map((placement, k) => pose(shapes[k], poseOf(placement))),
  );
  const caught = random ? await rethrow(crowd, crowding.box, shapes, random) : await crowd.relax();
  const added = given.map(({ type }, k) => {
    const bodies = bodiesOf(crowd.plan.system, crowd.state, crowding.present.length + k);
    return pose(type, poseOf({ type: shapes[k], bodies }));
  });
  return { added, caught };
}

async function rethrow(crowd: Crowd, box: Box, shapes: readonly MoleculeType[], random: Random): Promise<number[]> {
  let fewest = Infinity;
  let idle = { rounds: 0, throws: 0 };
  for (let round = 1; ; round++) {
    const caught = await crowd.relax();
    if (caught.length < PATIENCE.share * fewest) [fewest, idle] = [caught.length, { rounds: 0, throws: 0 }];
    const isJammed = caught.length > Math.max(PATIENCE.throws, shapes.length / 2) && crowd.firstBody === 0;
    if (caught.length === 0 || isJammed || (idle.rounds >= PATIENCE.rounds && idle.throws >= PATIENCE.throws)) {
      return caught;
    }
    idle = {
      rounds: idle.rounds + 1,
      throws: idle.throws + caught.length + crowd.plan.system.molecules.count / MOLECULES_PER_THROW,
    };
    for (const k of caught) {
      const [{ position, orientation }] = pose(shapes[k], throwIn(box, random, round, k)).bodies;
      crowd.state.position.set(position, 3 * (crowd.firstBody + k));
      crowd.state.orientation.set(orientation, 4 * (crowd.firstBody + k));
    }
  }
}

/** Long chains jam as rigid rods well below the density of their melt, so here they give way, under their own terms. */
async function pushJointed(crowding: Crowding, given: readonly Placement[]): Promise<Attempt> {
  const shapes = new Map(given.map(({ type }) => [type, type]));
  for (const type of shapes.keys()) if (type.bodies.length === 1) shapes.set(type, asOneBody(type));
  const movable = given.map(({ type, bodies }) => ({ type: shapes.get(type) ?? type, bodies }));
  const { plan, state, relax } = await createCrowd(crowding, movable, true);
  const caught = await relax();
  const added = given.map(({ type }, k) => ({
    type,
    bodies: bodiesOf(plan.system, state, crowding.present.length + k),
  }));
  return { added, caught };
}

/** The inverse of `pose`, for a molecule that has the shape of its model. */
function poseOf({ type, bodies }: Placement): Pose {
  const position = bodies.reduce<Vec3>(
    (sum, body, b) => add(sum, scale(body.position, type.bodies[b].mass / type.mass)),
    [0, 0, 0],
  );
  return { position, orientation: multiplyQuaternions(bodies[0].orientation, conjugate(type.bodies[0].frame)) };
}

/** No more molecules than the box has room for cores, as pushing a far denser crowd would take a time of N². */
function withinVolume({ box, cores }: Crowding, all: Placement[], random: Random): Placement[] {
  const volumeOf = (type: MoleculeType): number =>
    type.sites.reduce((most, site) => {
      const { breadth = 0, length = 0 } = cores.get(site) ?? {};
      if (box.dimensions === 2)
        return Math.max(most, (Math.PI / 4) * OVERLAP ** 2 * breadth * Math.min(breadth, length));
      return Math.max(most, (Math.PI / 6) * OVERLAP ** 3 * breadth ** 2 * length);
    }, 0);
  const volumes = new Map([...new Set(all.map(({ type }) => type))].map((type) => [type, volumeOf(type)]));
  const share = box.volume / all.reduce((sum, { type }) => sum + (volumes.get(type) ?? 0), 0);
  return share >= 1 ? all : shuffled(all, random).slice(0, Math.ceil(share * all.length));
}

function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const keyed = items.map((item) => ({ item, key: random.uniform() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}
