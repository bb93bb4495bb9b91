import {
  createMoleculeType,
  InputError,
  type Box,
  type MoleculeType,
  type PairPart,
  type Plan,
  type Site,
  type State,
  type Units,
} from "@rb/core";
import { createForces } from "@rb/forcefields";
import { Minimizer } from "@rb/integrators";
import {
  add,
  conjugate,
  multiplyQuaternions,
  normalizeQuaternion,
  quaternionAt,
  scale,
  vectorAt,
  type Random,
  type Vec3,
} from "@rb/math";
import { assemble, bodiesOf, type Placement } from "./placement.js";
import { pose } from "./pose.js";

/** Sites are kept this share of σ apart: the Lennard-Jones energy there is a few ε, and dense liquids still fit. */
const CONTACT = 0.92;
/** A charge with no core of its own, like water's hydrogen, gets this share of the largest σ. */
const BARE_CHARGE = 0.4;
/** The sum of all squared relative overlaps. Below it no single overlap exceeds 5%. */
const CLEAR = 0.05 ** 2;
const MAX_ITERATIONS = 1000;

/** Places molecules at random among those that are there, without overlap. Each keeps the shape of its model. */
export async function pack(
  types: readonly MoleculeType[],
  present: readonly Placement[],
  box: Box,
  random: Random,
  context: Omit<Plan, "system" | "start"> & { readonly units: Units },
): Promise<Placement[]> {
  const rigid = new Map([...new Set(types)].map((type) => [type, asOneBody(type)]));
  const shapes = types.map((type) => rigid.get(type) ?? type);
  const { system, state } = assemble([...present, ...scatter(shapes, box, random)], box, context.units);
  const firstBody = system.molecules.firstBody[present.length];
  await removeOverlaps({ ...context, system, start: state }, state, box, firstBody);
  return types.map((type, k) => {
    if (type === shapes[k]) return { type, bodies: bodiesOf(system, state, present.length + k) };
    const turned = quaternionAt(state.orientation, firstBody + k);
    const orientation = multiplyQuaternions(turned, conjugate(shapes[k].bodies[0].frame));
    return pose(type, { position: vectorAt(state.position, firstBody + k), orientation });
  });
}

function asOneBody(type: MoleculeType): MoleculeType {
  return type.bodies.length === 1 ? type : createMoleculeType({ name: type.name, sites: type.sites });
}

/** Molecules at random places and orientations. They may overlap. */
function scatter(types: readonly MoleculeType[], box: Box, random: Random): Placement[] {
  return types.map((type, m) => {
    random.seek(0, m);
    const position = box.vectors.reduce<Vec3>((sum, edge) => add(sum, scale(edge, random.uniform())), [0, 0, 0]);
    const orientation = normalizeQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]);
    return pose(type, { position, orientation });
  });
}

/** Pushes the bodies from `firstBody` on apart with a soft repulsion, until they overlap nothing. */
async function removeOverlaps(plan: Plan, state: State, box: Box, firstBody: number): Promise<void> {
  const { system } = plan;
  const sites = system.moleculeTypes.flatMap((type) => type.sites);
  const largest = Math.max(...sites.map(({ sigma }) => sigma));
  if (largest === 0) return;
  const diameter = ({ sigma, charge }: Site): number => CONTACT * (sigma || (charge === 0 ? 0 : BARE_CHARGE * largest));
  const overlap: PairPart = {
    kind: "pair",
    name: "overlap",
    energy: "max(0, 1 - r * inverseContact)^2",
    cutoff: Math.min(CONTACT * largest, ...box.widths.map((width) => width / 2)),
    parameters: (a, b) =>
      diameter(a) > 0 && diameter(b) > 0 ? { inverseContact: 2 / (diameter(a) + diameter(b)) } : undefined,
  };
  const forces = await createForces({ pack: { parts: [overlap] } }, { ...plan, precision: "mixed" });
  const minimizer = new Minimizer(system, forces, state, { maxMove: largest / 2, firstBody });
  // What was there before may overlap itself, so forces that have died away count as clear too.
  const isClear = (): boolean => minimizer.energy < CLEAR || (firstBody > 0 && minimizer.largestForce * largest < 1e-4);
  for (let iteration = 0; !isClear(); iteration++) {
    if (iteration < MAX_ITERATIONS && minimizer.iterate()) continue;
    throw new InputError({
      reason: `The ${system.molecules.count} molecules do not fit into the box without overlap.`,
      cure: "Lower the density or the count, or enlarge the box.",
    });
  }
}
