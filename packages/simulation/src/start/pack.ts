import { InputError, type Box, type ForceTerm, type MoleculeType, type Plan } from "@rb/core";
import { add, conjugate, multiplyQuaternions, Random, scale, type Vec3 } from "@rb/math";
import { createTerms, kindOf, planTerms, type TermPlan } from "../plan/forces.js";
import { Entry } from "../run-file/entry.js";
import type { RunFile } from "../run-file/run-file.js";
import { STAGE } from "../spec/stage.js";
import { findCores, warnOfStrain } from "./cores.js";
import { asOneBody, createCrowd, OVERLAP, type Bending, type Crowd, type Crowding } from "./overlap.js";
import { assemble, bodiesOf, type Placement } from "./placement.js";
import { pose, randomOrientation, type Pose } from "./pose.js";

/** What "a few kT" means if `system` has no temperature. */
const USUAL_TEMPERATURE = { md: 300, reduced: 1 };
/** Caught molecules are thrown in anew until so many rounds, and so many throws, have freed under 5% of them. */
const PATIENCE = { rounds: 3, throws: 200, share: 0.95 };
/** A round costs as much as a throw for each so many molecules. */
const MOLECULES_PER_THROW = 100;
/** Of the molecules that overlap, this share is taken out first, and in each later round a share so much larger. */
const THINNING = { first: 0.1, growth: 1.3 };

/** Terms that repel just as the sites' σ say, and terms that make no wall. */
const BY_SIGMA = ["lj", "wca", "softSphere"];
const NO_WALL = ["coulomb", "dipole", "bonded"];

/** Places molecules at random among those that are there, without overlap, or says how many fit. */
export async function pack(
  types: readonly MoleculeType[],
  present: readonly Placement[],
  box: Box,
  runFile: RunFile,
): Promise<Placement[]> {
  if (types.length === 0) return [];
  const { root, settings, validator } = runFile;
  const { units, warn } = validator;
  const random = new Random(settings.seed, "pack");
  const kT = units.boltzmann * (settings.system.temperature ?? 0) || units.boltzmann * USUAL_TEMPERATURE[units.name];
  const context = { units, precision: settings.precision, warn, find: validator.registry.find };
  const planOf = (added: readonly Placement[]): Plan => {
    const { system, state } = assemble([...present, ...added], box, units);
    return { ...context, system, start: state };
  };
  const scattered = types.map((type, m) => pose(type, throwIn(box, random, 0, m)));
  const plan = planOf(scattered);
  const walls = Object.values(await termsOf(runFile, plan, makesOwnWall));
  const cores = await findCores(plan, walls, kT);
  const crowding = { ...context, box, present, cores, kT };
  const bending: Bending = {
    bonded: (crowded) => termsOf(runFile, crowded, ({ method }) => kindOf(method) === "bonded", true),
    constraints: validator.fields(root.with(null), STAGE).constraints,
  };
  const packed = cores.size > 0 ? await separate(crowding, scattered, bending, random) : scattered;
  if (packed.length < types.length) {
    throw new InputError({
      reason: `Only ${packed.length} of the ${types.length} molecules fit into the box without overlap.`,
      cure: "Lower the density or the count, or enlarge the box. A dense phase can start from a lattice.",
    });
  }
  const firstSite = plan.system.molecules.firstSite[present.length];
  if (walls.length > 0) await warnOfStrain(planOf(packed), walls, cores, { kT, firstSite });
  return packed;
}

/** Anywhere in the box, and turned any way. */
function throwIn(box: Box, random: Random, round: number, molecule: number): Pose {
  random.seek(round, molecule);
  const position = box.vectors.reduce<Vec3>((sum, edge) => add(sum, scale(edge, random.uniform())), [0, 0, 0]);
  return { position, orientation: randomOrientation(random) };
}

/** As many of the molecules as can be freed of all overlap. They keep the shapes of their models if that will do. */
async function separate(crowding: Crowding, all: Placement[], bending: Bending, random: Random): Promise<Placement[]> {
  const canBend = all.some(({ type }) => type.ownPairs);
  let added = withinVolume(crowding, all, random);
  let caught: number[];
  ({ added, caught } = await pushRigid(crowding, added, added.length === all.length ? random : undefined));
  for (let round = 0; caught.length > 0; round++) {
    if (round > 0 || !canBend) {
      const share = Math.min(1, THINNING.first * THINNING.growth ** round);
      const leaving = new Set(shuffled(caught, random).slice(0, Math.ceil(share * caught.length)));
      added = added.filter((_, k) => !leaving.has(k));
      if (share === 1 || added.length === 0) break;
    }
    ({ added, caught } = await (canBend ? pushJointed(crowding, added, bending) : pushRigid(crowding, added)));
  }
  return added;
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
    idle = { rounds: idle.rounds + 1, throws: idle.throws + caught.length + shapes.length / MOLECULES_PER_THROW };
    for (const k of caught) {
      const [{ position, orientation }] = pose(shapes[k], throwIn(box, random, round, k)).bodies;
      crowd.state.position.set(position, 3 * (crowd.firstBody + k));
      crowd.state.orientation.set(orientation, 4 * (crowd.firstBody + k));
    }
  }
}

/** Long chains jam as rigid rods well below the density of their melt, so here they give way, under their own terms. */
async function pushJointed(crowding: Crowding, given: readonly Placement[], bending: Bending): Promise<Attempt> {
  const shapes = new Map(given.map(({ type }) => [type, type]));
  for (const type of shapes.keys()) if (type.bodies.length === 1) shapes.set(type, asOneBody(type));
  const movable = given.map(({ type, bodies }) => ({ type: shapes.get(type) ?? type, bodies }));
  const { plan, state, relax } = await createCrowd(crowding, movable, bending);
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

function makesOwnWall({ method, options }: TermPlan): boolean {
  const hasOverrides = Array.isArray(options.overrides) && options.overrides.length > 0;
  return hasOverrides || ![...BY_SIGMA, ...NO_WALL].includes(kindOf(method));
}

/**
 * Some terms of the first stage. None if its terms are refused, which is reported when the stage is planned.
 * @param impliedOnly Just the terms that the models bring with them.
 */
async function termsOf(
  { root, validator }: RunFile,
  plan: Plan,
  isWanted: (term: TermPlan) => boolean,
  impliedOnly = false,
): Promise<Record<string, ForceTerm>> {
  const quiet = { ...plan, warn: () => undefined };
  const [shared, own] = [root.at("forces"), root.at("stages", 0, "forces")].map((entry) =>
    impliedOnly ? Entry.of({}) : entry.without(...NO_WALL),
  );
  try {
    return await createTerms(planTerms(shared, own, validator, quiet).filter(isWanted), quiet);
  } catch (error) {
    if (error instanceof InputError) return {};
    throw error;
  }
}
