import type { System } from "@rb/core";
import { selected } from "./held.js";

type Selection = string | readonly string[];

interface Springs {
  readonly stiffness?: number | readonly number[];
  readonly angularStiffness?: number;
  readonly on: "centres" | "sites";
  readonly select: Selection;
}

/** Of a spring between two selections. */
export function springPeriod(system: System, ends: readonly Selection[], k: number): number {
  const squared = ends.reduce<number>(
    (sum, end, e) => sum + k * inverseMassOf(system, selected(system, end, ["between", e])),
    0,
  );
  return (2 * Math.PI) / Math.sqrt(squared);
}

/** Of the bodies that carry some sites, moving together. */
function inverseMassOf({ sites, bodies }: System, carried: Int32Array): number {
  const moving = [...new Set(carried.map((s) => sites.body[s]))].filter((i) => bodies.inverseMass[i] > 0);
  return moving.length === 0 ? 0 : 1 / moving.reduce((sum, i) => sum + bodies.mass[i], 0);
}

/** The shortest period of any held body along or about one of its axes. */
export function heldPeriod(
  system: System,
  { stiffness = 0, angularStiffness: angular = 0, on, select }: Springs,
): number {
  const [k, isOnSites] = [Math.max(...[stiffness].flat()), on === "sites"];
  const { sites, bodies, molecules, moleculeTypes } = system;
  const [along, about] = [new Float64Array(bodies.count), new Float64Array(3 * bodies.count)];
  let fastest = 0;
  for (const s of selected(system, select)) {
    const i = sites.body[s];
    const { mass } = moleculeTypes[molecules.type[sites.molecule[s]]];
    along[i] = isOnSites ? along[i] + k : (k * bodies.mass[i]) / mass;
    fastest = Math.max(fastest, along[i] * bodies.inverseMass[i]);
    for (let axis = 0; axis < 3; axis++) {
      const [one, other] = [1, 2].map((next) => sites.offset[3 * s + ((axis + next) % 3)]);
      const at = 3 * i + axis;
      if (isOnSites) about[at] += k * (one * one + other * other);
      if (bodies.inertia[at] > 0) fastest = Math.max(fastest, (about[at] + angular) / bodies.inertia[at]);
    }
  }
  return (2 * Math.PI) / Math.sqrt(fastest);
}
