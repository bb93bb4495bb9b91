import { countDegreesOfFreedom, createMoleculeType, reducedUnits, type Model, type BodyState } from "@rb/core";
import { add, Random, type Vec3 } from "@rb/math";
import { assemble, thermalize } from "@rb/systems";
import type { Potential } from "../plain-forces.js";
import { unitProblem, type TestProblem } from "../problems.js";

// prettier-ignore
const MODELS: readonly Model[] = [
  { name: "triangle", sites: [
    { name: "A", mass: 1.2, position: [0, 0, -0.7] },
    { name: "B", mass: 0.7, position: [1.4, 0, 0.9] },
    { name: "B", mass: 0.7, position: [-1.4, 0, 0.9] },
  ] },
  { name: "rod", sites: [
    { name: "A", mass: 1.1, position: [0, 0, -0.8] },
    { name: "B", mass: 0.7, position: [0, 0, 1.3] },
  ] },
  { name: "atom", sites: [{ name: "A", mass: 0.9, position: [0, 0, 0] }] },
];

/** Each site is tied to those that come this many places later, which are in other molecules. */
const LINKS = [3, 5];
const STIFFNESS = [0.16, 0.22, 0.3];

/**
 * Springs of (Σ k d²)²/4. With no harmonic part the motion is strongly chaotic, so a deterministic bath can sample it.
 * The three axes differ, so that momentum is conserved but angular momentum is not.
 */
const quarticSprings: Potential = ({ sites: { count } }, position, force) => {
  let energy = 0;
  for (let s = 0; s < count; s++) {
    for (let link = 0; link < LINKS.length; link++) {
      const t = (s + LINKS[link]) % count;
      let stretch = 0;
      for (let a = 0; a < 3; a++) {
        const gap = position[3 * s + a] - position[3 * t + a];
        stretch += STIFFNESS[a] * gap * gap;
      }
      energy += (stretch * stretch) / 4;
      for (let a = 0; a < 3; a++) {
        const pull = stretch * STIFFNESS[a] * (position[3 * s + a] - position[3 * t + a]);
        force[3 * s + a] -= pull;
        force[3 * t + a] += pull;
      }
    }
  }
  return energy;
};

/** Two asymmetric molecules, two linear ones and two atoms. Its periods are a few units of time. */
export function network(treatment: "rigid" | "constrained"): TestProblem {
  const types = MODELS.map((model) => createMoleculeType(model.sites.length > 1 ? { ...model, treatment } : model));
  const placed = [...types, ...types].map((type, m) => {
    const place: Vec3 = [Math.cos(m), Math.sin(2 * m), Math.cos(3 * m)];
    const bodies = type.bodies.map(({ centre, frame }): BodyState => ({
      position: add(place, centre),
      orientation: [...frame],
      momentum: [0, 0, 0],
      angularMomentum: [0, 0, 0],
    }));
    return { type, bodies };
  });
  const { system, state } = assemble(placed, null, reducedUnits);
  // Only the centres move at first, which meets any constraint.
  const freedom = { ...countDegreesOfFreedom(system, true), rotational: 0 };
  thermalize(system, state, {
    temperature: 1,
    degreesOfFreedom: freedom,
    random: new Random("network"),
    cluster: false,
  });
  return unitProblem({ name: `a network of ${treatment} molecules`, system, state }, quarticSprings);
}
