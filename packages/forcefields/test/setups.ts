import {
  createBox,
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  findMethod,
  mdUnits,
  minimumImage,
  reducedUnits,
  type MoleculeType,
  type Configuration,
  type Model,
  type Plan,
  type Precision,
  type System,
  type Want,
} from "@rb/core";
import {
  add,
  bestRotation,
  multiplyQuaternions,
  norm,
  normalizeQuaternion,
  quaternionAt,
  quaternionFromRotationVector,
  Random,
  rotate,
  scale,
  subtract,
  vectorAt,
  type Vec3,
} from "@rb/math";
import { reference } from "#testing";
import { createForces, createTerms, forceMethods, planForces } from "../src/index.js";

/** By label: a method's name and options, or a finished term. */
export type Terms = Record<string, Record<string, unknown>>;

export function planOf(system: System, start: Configuration, precision: Precision = "double"): Plan {
  return { system, start, precision, warn: () => undefined, find: findMethod };
}

const NO_DEFAULTS = { bonded: false, lj: false, coulomb: false, dipole: false } as const;

/** A term alone, from its options as a run file has them. `kind` is its key, where the method's name is not enough. */
export async function makeTerm({ kind, method: name = kind, ...options }: Record<string, unknown>, plan: Plan) {
  const factory = forceMethods.find((each) => each.name === name && (!kind || (each.term ?? name) === kind));
  return (await createTerms(await planForces({ ...NO_DEFAULTS, term: factory(options) }, plan), plan)).term;
}

export async function setUp(terms: Terms, plan: Plan) {
  const made = await Promise.all(
    Object.entries(terms).map(async ([label, term]) => [label, term.parts ? term : await makeTerm(term, plan)]),
  );
  const forces = await createForces(Object.fromEntries(made), plan);
  const at = (configuration = plan.start, want: Want = "all", how: "evaluate" | "probe" = "evaluate") => {
    const out = createForceBuffer(plan.system, forces);
    forces[how](configuration, out, want);
    return out;
  };
  return { forces, at };
}

/** Fits bodies to the positions of their sites. */
export function fitBodies(system: System, box: Configuration["box"], positions: Vec3[]) {
  const state = createState(system, box);
  system.molecules.type.forEach((t, m) => {
    const type = system.moleculeTypes[t];
    const own = positions.slice(system.molecules.firstSite[m], system.molecules.firstSite[m + 1]);
    const centre = own.reduce<Vec3>((sum, x, s) => add(sum, scale(x, type.sites[s].mass / type.mass)), [0, 0, 0]);
    const arms = own.map((x) => subtract(x, centre));
    state.position.set(centre, 3 * m);
    if (own.length > 1) state.orientation.set(bestRotation(type.bodies[0].offsets, arms), 4 * m);
  });
  return state;
}

type Numbers = Record<string, number>;
interface PeerFile {
  model: { moleculeTypes: Record<string, Omit<Model, "name">>; lj: { cutoff: number | null } };
  molecules: string[];
  box: number[][] | null;
  positions: Vec3[];
  expected: { energy: Numbers; tailCorrection: Numbers; forces: Vec3[]; torques: Vec3[]; virial: Vec3[] };
  tolerance: Numbers;
}

export function peerCase(name: string) {
  const file = reference(`peers/${name}`) as PeerFile;
  const types = Object.entries(file.model.moleculeTypes).map(([name, model]) => createMoleculeType({ ...model, name }));
  const system = createSystem(
    file.molecules.map((name) => types.find((type) => type.name === name)!),
    mdUnits,
  );
  return { file, system, state: fitBodies(system, file.box && createBox(file.box), file.positions) };
}

/** A zigzag chain with sites 0.1 apart, some with no charge, some with no ε, and some with neither. */
function randomModel(random: Random, name: string, siteCount: number): Model {
  const sites = Array.from({ length: siteCount }, (_, s) => ({
    name: `S${s}`,
    position: [0.07 * s, 0.07 * (s % 2), 0.03 * random.normal()] as Vec3,
    mass: 1 + 10 * random.uniform(),
    charge: s > 0 && random.uniform() < 0.3 ? 0 : 0.4 * random.normal(),
    sigma: 0.08 + 0.04 * random.uniform(),
    epsilon: s > 0 && random.uniform() < 0.4 ? 0 : 0.2 + random.uniform(),
  }));
  return { name, sites };
}

function randomPose(random: Random, state: Configuration, body: number, extent: number) {
  const vectors = (state.box ?? createBox(extent)).vectors;
  const position = vectors.reduce<Vec3>((sum, vector) => add(sum, scale(vector, random.uniform())), [0, 0, 0]);
  state.position.set(position, 3 * body);
  state.orientation.set(
    normalizeQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]),
    4 * body,
  );
}

/** Random molecules of these sizes and counts, in reduced units, with no two sites closer than 0.09 at the start. */
export function randomSystem(
  seed: string,
  kinds: [sites: number, count: number][],
  box: Configuration["box"],
  extent = 1,
) {
  const random = new Random(seed);
  const molecules = kinds
    .flatMap(([sites, count], k) => Array(count).fill(createMoleculeType(randomModel(random, `kind${k}`, sites))))
    .map((type) => ({ type, place: random.uniform() }))
    .sort((a, b) => a.place - b.place);
  const system = createSystem(
    molecules.map(({ type }) => type),
    reducedUnits,
  );
  const state = createState(system, box);
  const placed: Vec3[] = [];
  for (let m = 0; m < system.molecules.count;) {
    randomPose(random, state, m, extent);
    const own = (molecules[m].type as MoleculeType).bodies[0].offsets.map((offset) =>
      add(vectorAt(state.position, m), rotate(quaternionAt(state.orientation, m), offset)),
    );
    const clashes = (a: Vec3, b: Vec3) => norm(minimumImage(box, subtract(a, b))) < 0.09;
    if (own.some((a) => placed.some((b) => clashes(a, b)))) continue;
    placed.push(...own);
    m++;
  }
  return { system, state, random };
}

/** Turns a body about the lab's axes. */
export function turn(state: Configuration, body: number, angles: Vec3) {
  const turned = multiplyQuaternions(quaternionFromRotationVector(angles), quaternionAt(state.orientation, body));
  state.orientation.set(turned, 4 * body);
}

/** Moves the centres and the box by x[b] += x[a] strain[a][b]. */
export function strained(at: Configuration, strain: number[][]): Configuration {
  const map = (x: Readonly<Vec3>) =>
    x.map((value, b) => value + x.reduce((sum, along, a) => sum + along * strain[a][b], 0));
  const position = at.position.slice();
  for (let i = 0; i < position.length / 3; i++) position.set(map(vectorAt(position, i)), 3 * i);
  return { box: at.box && createBox(at.box.vectors.map(map)), position, orientation: at.orientation.slice() };
}
