import { cellVectors, createBox, type Box, type Model, type State, type System, type Warn } from "@rb/core";
import { dot } from "@rb/math";
import { LARGEST_SHIFT } from "./fit/molecule.js";
import type { ModelLibrary } from "./models/library.js";
import { at } from "./place.js";
import { assemble, type Draft, type Placement } from "./placement.js";
import { settleInPlane } from "./plane.js";

/** In cells: more than a box rounded to three decimals explains. */
const SEAM = 2e-3;

/** A system and its first state, which meets the constraints. */
export interface Start {
  readonly system: System;
  readonly state: State;
  /** The definition of each of the system's molecule types. */
  readonly models: readonly Model[];
  /** How far an atom of the structure moved when rigid bodies and constraints were fitted to it. */
  readonly largestShift?: number;
}

/** @param refit Whether the atoms of a structure may move further than its rounding explains. */
export function finish({ placed, box, origins, largestShift }: Draft, library: ModelLibrary, refit = false): Start {
  const { units, dimensions, warn, prefix, createSolver } = library.context;
  if (placed.length === 0) {
    throw at().error("The system has no molecules.", "Give it a file, bodies, a lattice, or pack and density.");
  }
  const { system: unnamed, state } = assemble(placed, box, units, origins);
  const names = namesOfAll(placed);
  const system = names ? { ...unnamed, names: origins?.flatMap(() => names) ?? names } : unnamed;
  if (dimensions === 2) settleInPlane(system, state);
  const models = system.moleculeTypes.map(({ name }) => library.definition(name));
  library.requireTopologyUsed(models);
  for (const model of models) warnOfSeams(model, box, at("box").warner(warn));
  const solver = system.constraints.length > 0 && at("models").blame(() => createSolver(system, state));
  if (!solver) return { system, state, models, largestShift };
  const { position, momentum } = state;
  const before = position.slice();
  at("models").blame(() => solver.place(position));
  solver.projectMomenta(position, momentum);
  if (largestShift === undefined) return { system, state, models };
  let [worst, shift] = [0, 0];
  for (let k = 0; k < position.length; k += 3) {
    const moved = Math.hypot(position[k] - before[k], position[k + 1] - before[k + 1], position[k + 2] - before[k + 2]);
    if (moved > shift) [worst, shift] = [k / 3, moved];
  }
  if (shift > LARGEST_SHIFT[units.name] && !refit) {
    throw at("file").error(
      `The file does not meet the constraints: an atom of molecule ${system.bodies.molecule[worst]} would move by ${shift.toPrecision(2)}.`,
      `Name the model that the file was made with, or set ${prefix}refit: true to move the atoms.`,
    );
  }
  return { system, state, models, largestShift: Math.max(largestShift, shift) };
}

/** Molecules that are added take the names of the structure's molecules of their model, if those agree. */
function namesOfAll(placed: readonly Placement[]): Placement["names"][] | undefined {
  const usual = new Map<Placement["type"], Placement["names"]>();
  for (const { type, names } of placed) {
    if (names) usual.set(type, !usual.has(type) || usual.get(type) === names ? names : undefined);
  }
  return usual.size > 0 ? placed.map(({ type, names }) => names ?? usual.get(type)) : undefined;
}

/** A framework joins up across the box only if each edge is a whole number of its cells, or leaves a vacuum. */
function warnOfSeams({ name, cell }: Model, box: Box | null, warn: Warn): void {
  if (!cell || !box) return;
  const { reciprocal } = createBox(cell);
  const counts = cellVectors(box).map((edge) => reciprocal.map((dual) => dot(edge, dual)));
  const misfits = counts.filter((edge) => edge.some((count) => Math.abs(count - Math.round(count)) > SEAM));
  // One longer edge makes a slab.
  if (misfits.length === 0 || (misfits.length === 1 && Math.hypot(...misfits[0]) > 1)) return;
  warn({
    reason: `The box is not made of whole cells of "${name}", which therefore does not join up across it.`,
    cure: "Leave out the box, and use replicate for a larger one.",
  });
}
