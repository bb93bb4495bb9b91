import {
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  potentialEnergy,
  type PairPart,
  type Site,
  type System,
} from "@rb/core";
import { quaternionFromRotationVector } from "@rb/math";
import { joinForces } from "./join-forces.js";

/** The work grows as the cube of this. The commonest kinds of site are kept. */
const MOST_KINDS = 24;

/** Two sites, alone in space, with their axes askew. */
export interface ProbedPair {
  /** Like `tip4p.O and tip4p.H`. */
  readonly name: string;
  /** How many ordered pairs of this kind the system has. */
  readonly count: number;
  /** NaN if the force is. */
  energy(distance: number): number;
}

/** Runs pair parts with finite cut-offs through the real kernels, for every two kinds of site of a system. */
export function probePairs(label: string, parts: readonly PairPart[], system: System): ProbedPair[] {
  const kinds = kindsOfSite(system);
  const molecules = kinds.flatMap(({ site }) => {
    const { name, axis } = site;
    const carrier = createMoleculeType({
      name,
      mass: 1,
      inertia: [1, 1, 1],
      sites: [{ name, axis, position: [0, 0, 0] }],
    });
    const molecule = { ...carrier, sites: [site] };
    return [molecule, molecule];
  });
  const lone = createSystem(molecules, system.units);
  const start = createState(lone, null);
  const spacing = 3 * Math.max(...parts.map(({ cutoff }) => cutoff));
  molecules.forEach((_, i) => {
    start.position[3 * i + 1] = i * spacing;
    start.orientation.set(quaternionFromRotationVector(i % 2 ? [0.3, 0.9, 0.2] : [-0.7, 0.4, 0.5]), 4 * i);
  });
  const forces = joinForces({ [label]: { parts } }, { system: lone, start, precision: "double" });
  const out = createForceBuffer(lone, forces);
  return kinds.flatMap((first, a) =>
    kinds.slice(a).map((second, offset): ProbedPair => {
      const moved = 2 * (a + offset) + 1;
      return {
        name: `${first.site.type} and ${second.site.type}`,
        count: first.count * second.count * (offset === 0 ? 1 : 2),
        energy(distance) {
          start.position.set([distance, 2 * a * spacing], 3 * moved);
          forces.evaluate(start, out, "all");
          start.position.set([0, moved * spacing], 3 * moved);
          return out.force.includes(NaN) ? NaN : potentialEnergy(out);
        },
      };
    }),
  );
}

function kindsOfSite({ molecules, moleculeTypes }: System): { site: Site; count: number }[] {
  const kinds = new Map<string, { site: Site; count: number }>();
  moleculeTypes.forEach(({ sites }, t) => {
    const count = molecules.type.filter((type) => type === t).length;
    for (const site of sites) {
      const key = JSON.stringify({ ...site, position: undefined, residue: undefined, residueIndex: undefined });
      kinds.set(key, { site, count: count + (kinds.get(key)?.count ?? 0) });
    }
  });
  return [...kinds.values()].sort((a, b) => b.count - a.count).slice(0, MOST_KINDS);
}
