import type { DirectPart, MoleculeType, System } from "@rb/core";
import type { Team } from "@rb/simd";
import { bodyFixedForces } from "../bodies/body-fixed-forces.js";
import { onTeam } from "../on-team.js";
import { bodyField } from "./body-field.js";
import { boysFunctions } from "./boys-kernel.js";
import { distance } from "./coordinates.js";
import { listedSum, type Batch } from "./listed-sum.js";

/** The share of the sum's tolerance that the pairs within a large rigid body may use up. */
const BODY_SHARE = 0.1;

/**
 * Takes out what the reciprocal sum gives the excluded and 1-4 pairs of a molecule: q q erf(αr)/r.
 * That is (2α/√π) F₀(α²r²) with Boys's function F₀, which is smooth through r = 0 and needs no square root.
 */
export function excludedPart(system: System, alpha: number, tolerance: number): DirectPart {
  const scale = (-2 * alpha * system.units.coulomb) / Math.sqrt(Math.PI);
  const byType = system.moleculeTypes.map((type) => pairsBetweenBodies(type, scale));
  const batch = { key: "excluded", width: 1, byType, scalar: alpha * alpha, potential };
  const hasInnerPairs = ({ bodies, sites }: MoleculeType): boolean =>
    bodies.some((body) => body.sites.filter((s) => sites[s].charge !== 0).length > 1);
  return {
    kind: "direct",
    name: "excluded",
    threaded: true,
    add: byType.some((pairs) => pairs.length > 0) ? listedSum(distance, system, [batch]) : () => 0,
    ...(system.moleculeTypes.some(hasInnerPairs) && {
      addWithinBodies: withinBodies(system, scale, alpha, BODY_SHARE * tolerance),
    }),
  };
}

/** The two sites of each pair, and the factor of F₀ in its energy. */
function pairsBetweenBodies({ sites, bodies, ownPairs }: MoleculeType, scale: number): number[] {
  const pairs: number[] = [];
  if (bodies[0].sites.length === sites.length) return pairs;
  const bodyOf = sites.map((_, s) => -1 - s);
  bodies.forEach((body, b) => body.sites.forEach((s) => (bodyOf[s] = b)));
  sites.forEach(({ charge }, a) => {
    for (const b of ownPairs?.excluded[a] ?? sites.keys()) {
      const product = charge * sites[b].charge;
      if (b > a && product !== 0 && bodyOf[a] !== bodyOf[b]) pairs.push(a, b, scale * product);
    }
  });
  return pairs;
}

const potential: Batch["potential"] = ({ value }, { code, parameters: [strength] }, alphaSquared) => {
  const { f0, f1 } = boysFunctions(code, value.mul(alphaSquared));
  return { slope: f1.mul(strength.mul(alphaSquared.neg())), energy: () => f0().mul(strength) };
};

/** The energy within a body is a constant, and so are the forces in its own frame. They are summed on first use. */
function withinBodies(system: System, scale: number, alpha: number, accuracy: number): DirectPart["add"] {
  const sumType = ({ sites, bodies }: MoleculeType, fieldOf: (points: Float64Array) => Float64Array) => {
    const force = new Float64Array(3 * sites.length);
    let energy = 0;
    for (const body of bodies) {
      const charged = [...body.sites.keys()].filter((k) => sites[body.sites[k]].charge !== 0);
      if (charged.length < 2) continue;
      const points = Float64Array.from(charged.flatMap((k) => [...body.offsets[k], sites[body.sites[k]].charge]));
      const field = fieldOf(points);
      charged.forEach((k, n) => {
        const strength = scale * points[4 * n + 3];
        for (let a = 0; a < 3; a++) force[3 * body.sites[k] + a] = -strength * field[4 * n + a];
        energy += (strength * field[4 * n + 3]) / 2;
      });
    }
    return { force, energy };
  };
  const sumTypes = (team: Team) => {
    const fieldOf = bodyField(team, alpha, accuracy);
    return system.moleculeTypes.map((type) => sumType(type, fieldOf));
  };
  let sums: ReturnType<typeof sumTypes> | undefined;
  return onTeam((team) => {
    const ofType = (sums ??= sumTypes(team));
    const counts = ofType.map(() => 0);
    for (const t of system.molecules.type) counts[t]++;
    const energy = ofType.reduce((sum, each, t) => sum + counts[t] * each.energy, 0);
    const add = bodyFixedForces(team, system, (t) => ofType[t].force);
    return ({ orientation }, { siteForce }) => {
      add(orientation, siteForce);
      return energy;
    };
  });
}
