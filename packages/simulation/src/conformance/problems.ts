import {
  createMoleculeType,
  mdUnits,
  reducedUnits,
  type BodyState,
  type Memory,
  type MoleculeType,
  type State,
  type System,
} from "@rb/core";
import { normalizeQuaternion, type Quat, type Vec3 } from "@rb/math";
import { assemble, fromArrays } from "@rb/systems";
import { CLUSTER } from "./cluster-values.js";
import { convergedMotion } from "./converged-motion.js";
import { noPotential, PlainForces, softSprings, waterPotential, weight, type Potential } from "./plain-forces.js";
import { siteMotion, type SiteMotion } from "./site-motion.js";
import { FREE_BODY, HEAVY_TOP, type SpinCase } from "./spin-values.js";

/** A small system whose motion is known. */
export interface TestProblem {
  readonly name: string;
  readonly system: System;
  readonly state: Readonly<State>;
  readonly potential: Potential;
  /** The same potential shared out, innermost first, for multiple time steps. */
  readonly levels?: readonly { readonly potential: Potential; readonly substeps: number }[];
  /** With one, the built-in methods run as kernels. */
  readonly memory?: Memory;
  readonly duration: number;
  /** The order is measured by doubling the number of steps within these bounds. */
  readonly steps: readonly [fewest: number, most: number];
  /** The true motion at the end, of all sites or of the first few. */
  expected(): SiteMotion;
}

/** The moments of two bodies for each shape, on different axes. */
// prettier-ignore
const SHAPES: Readonly<Record<string, readonly Vec3[]>> = {
  asymmetric: [[0.5, 0.8, 1.1], [1.2, 0.6, 0.9]],
  planar: [[0.5, 0.75, 1.25], [0.5, 1.125, 0.625]],
  symmetric: [[0.6, 0.6, 1], [0.5, 0.9, 0.9]],
  spherical: [[0.7, 0.7, 0.7], [0.9, 0.9, 0.9]],
  linear: [[0.7, 0.7, 0], [0, 0.9, 0.9]],
  point: [[0, 0, 0], [0, 0, 0]],
  mixed: [[0.8, 0.5, 1.1], [0.9, 0, 0.9], [0, 0, 0]],
};
const CHARGES = [0.9, -0.4, 0.6, -0.2, -0.3, 0.5];
const STARTS: readonly BodyState[] = [
  {
    position: [0.6, 0.2, -0.1],
    orientation: [0.8, 0.2, -0.4, 0.4],
    momentum: [0.3, 0.7, -0.2],
    angularMomentum: [0.5, -0.6, 0.7],
  },
  {
    position: [-0.7, 0.1, 0.4],
    orientation: [0.1, -0.7, 0.5, 0.5],
    momentum: [0.4, -0.5, 0.6],
    angularMomentum: [-0.8, 0.4, 0.5],
  },
  {
    position: [0.1, -0.9, 0.3],
    orientation: [0.5, 0.5, -0.1, 0.7],
    momentum: [-0.9, 0.2, 0.3],
    angularMomentum: [0.3, 0.9, -0.4],
  },
];

export function freeBody(): TestProblem {
  return spinProblem("free body", FREE_BODY, noPotential, [20, 640]);
}

export function heavyTop(): TestProblem {
  return spinProblem("heavy top", HEAVY_TOP, weight, [4, 256]);
}

export function waterCluster(): TestProblem {
  const hydrogen = (x: number) => ({
    name: "H",
    position: [x, 0, 0.058588227661829494] as Vec3,
    mass: 1.008,
    charge: 0.417,
  });
  const oxygen = { name: "O", position: [0, 0, 0] as Vec3, mass: 15.9994, charge: -0.834 };
  const sites = [oxygen, hydrogen(0.07569503272636612), hydrogen(-0.07569503272636612)];
  const { system, state } = fromArrays({ ...CLUSTER.start, model: { name: "tip3p", sites } });
  return {
    name: "water cluster",
    system,
    state,
    potential: waterPotential(mdUnits.coulomb, 0.315061, 0.636386),
    duration: CLUSTER.duration,
    steps: [1, 32],
    expected: () => CLUSTER.end,
  };
}

/** A few bodies of each shape, in open space, of unit size. Each of their sites stands for a sixth of the mass. */
export function shapeProblems(areFree: boolean): TestProblem[] {
  const potential = areFree ? noPotential : softSprings;
  const moving = Object.entries(SHAPES).map(([shape, moments]) => {
    const bodies = moments.map((inertia, i) => {
      const angularMomentum = STARTS[i].angularMomentum.map((m, k) => (inertia[k] > 0 ? m : 0)) as Vec3;
      return { type: sixPointBody(1 + i / 2, inertia, () => CHARGES), bodies: [{ ...STARTS[i], angularMomentum }] };
    });
    return { name: `${shape} bodies`, ...assemble(bodies, null, reducedUnits) };
  });
  // Two start at rest, and the one of them with no charge stays so.
  const rest: Pick<BodyState, "momentum" | "angularMomentum"> = { momentum: [0, 0, 0], angularMomentum: [0, 0, 0] };
  const resting = STARTS.map((start, i) => ({
    type: sixPointBody(1, SHAPES.asymmetric[0], () => CHARGES.map((charge) => (i < 2 ? charge : 0))),
    bodies: [i === 0 ? start : { ...start, ...rest }],
  }));
  const starts = [...moving, { name: "resting bodies", ...assemble(resting, null, reducedUnits) }];
  return starts.map((start) => unitProblem(start, potential));
}

/** A problem of unit size, whose true motion is worked out when it is asked for. */
export function unitProblem(
  { name, system, state }: Pick<TestProblem, "name" | "system" | "state">,
  potential: Potential,
): TestProblem {
  const expected = (): SiteMotion =>
    siteMotion(system, convergedMotion(system, new PlainForces(system, potential), state, 1));
  return { name, system, state, potential, duration: 1, steps: [2, 64], expected };
}

function spinProblem(name: string, values: SpinCase, potential: Potential, steps: TestProblem["steps"]): TestProblem {
  const { inertia, gravity } = values;
  const charges = (arms: number[]): number[] => arms.flatMap((arm, k) => [gravity[k] / arm, 0]);
  const type = sixPointBody(1, inertia, charges, potential === weight);
  const place = (q: Quat, angularMomentum: Vec3): { system: System; state: State } => {
    const body: BodyState = {
      position: [0, 0, 0],
      orientation: normalizeQuaternion(q),
      momentum: [0, 0, 0],
      angularMomentum,
    };
    return assemble([{ type, bodies: [body] }], null, reducedUnits);
  };
  const { system, state } = place(values.q0, values.m0);
  const expected = (): SiteMotion => siteMotion(system, place(values.q, values.m).state);
  return { name, system, state, potential, duration: values.t, steps, expected };
}

/** Sites at ± an arm on each axis, where six equal masses would have these moments. */
function sixPointBody(
  mass: number,
  inertia: Vec3,
  charges: (arms: number[]) => number[],
  pivoted = false,
): MoleculeType {
  const arms = inertia.map((moment, l) =>
    Math.sqrt((1.5 * (inertia[(l + 1) % 3] + inertia[(l + 2) % 3] - moment)) / mass),
  );
  const sites = charges(arms).map((charge, s) => {
    const position: Vec3 = [0, 0, 0];
    position[s >> 1] = s % 2 === 0 ? arms[s >> 1] : -arms[s >> 1];
    return { name: `S${s}`, position, charge };
  });
  return createMoleculeType({ name: "test", mass, inertia, sites, pivot: pivoted ? [0, 0, 0] : undefined });
}
