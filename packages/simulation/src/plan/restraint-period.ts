import { selectSites, type System } from "@rb/core";
import { kindOf } from "./forces.js";
import type { TermPlan } from "./types.js";

type Selection = string | readonly string[];

interface Springs {
  readonly stiffness?: number | readonly number[];
  readonly angularStiffness?: number;
  readonly on?: "centres" | "sites";
  readonly select: Selection;
  readonly between: readonly Selection[];
}

/** The shortest period of a trap, a harmonic wall or a distance restraint. Infinite for any other term. */
export function restraintPeriod(system: System, { method, options, entry }: TermPlan): number {
  const kind = kindOf(method);
  if (!["trap", "wall", "distance"].includes(kind)) return Infinity;
  const { stiffness = 0, angularStiffness = 0, on, select, between } = options as unknown as Springs;
  const k = Math.max(...[stiffness].flat());
  const sitesOf = (key: string, selection: Selection): Int32Array =>
    entry.at(key).blame(() => selectSites(system, selection));
  const squared =
    kind === "distance"
      ? between.reduce((sum, end) => sum + k * inverseMassOf(system, sitesOf("between", end)), 0)
      : fastestHeld(system, sitesOf("select", select), k, angularStiffness, on === "sites");
  return (2 * Math.PI) / Math.sqrt(squared);
}

/** Of the bodies that carry some sites, moving together. */
function inverseMassOf({ sites, bodies }: System, selected: Int32Array): number {
  const moving = [...new Set(selected.map((s) => sites.body[s]))].filter((i) => bodies.inverseMass[i] > 0);
  return moving.length === 0 ? 0 : 1 / moving.reduce((sum, i) => sum + bodies.mass[i], 0);
}

/** The largest ω² of any body along or about one of its axes. */
function fastestHeld(system: System, selected: Int32Array, k: number, angular: number, isOnSites: boolean): number {
  const { sites, bodies, molecules, moleculeTypes } = system;
  const [along, about] = [new Float64Array(bodies.count), new Float64Array(3 * bodies.count)];
  let fastest = 0;
  for (const s of selected) {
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
  return fastest;
}
