import { cellVectors, createBox, type Box, type Model, type State, type System, type Warn } from "@rb/core";
import type { Source } from "@rb/io";
import { dot, norm, Random, type Vec3 } from "@rb/math";
import type { CheckedRun } from "../run-file/run-file.js";
import type { Clock } from "../stages/stage.js";
import { startFromFile, type FileStart } from "./from-file.js";
import { gatherIntoCell } from "./gather.js";
import { refuseIdleKeys } from "./idle-keys.js";
import { buildLattice, copiesAt, replicate } from "./lattice.js";
import { readModelFiles, requireCharges } from "./model-file.js";
import { ModelLibrary } from "./models.js";
import { namesOfAll } from "./names.js";
import { planPacking } from "./pack-list.js";
import { pack } from "./pack.js";
import { findEndlessModel } from "./periodic.js";
import { assemble, densityShare, nearOrigin, type Placement } from "./placement.js";
import { boxInRun, boxOfShape, checkPlanarSettings, dimensionsOf, settleInPlane } from "./plane.js";
import { pose, unitQuaternion } from "./pose.js";
import { census, checkSize } from "./size.js";
import { loadTopology, requireTopologyUsed } from "./topology.js";

/** In cells: more than a box rounded to three decimals explains. */
const SEAM = 2e-3;
const ROUND_OFF = 1e-14;

/** A run's system and its first state. */
export interface Start {
  readonly system: System;
  readonly state: State;
  /** The definition of each of the system's molecule types. */
  readonly models: readonly Model[];
  readonly clock: Clock;
  /** How far an atom of `system.file` moved when rigid bodies were fitted to it. */
  readonly largestShift?: number;
  readonly assumedUnits?: string;
}

/** Applies the keys of `system` in order, all but `temperature`, which needs the first stage's degrees of freedom. */
export async function buildStart(
  runFile: CheckedRun,
  read?: (path: string) => Source,
  includeFolders?: readonly string[],
): Promise<Start> {
  const { system: settings, precision } = runFile.settings;
  const { units, warn, registry } = runFile.validator;
  const entry = runFile.root.at("system");
  refuseIdleKeys(runFile);
  const dimensions = dimensionsOf(runFile);
  if (dimensions === 2) checkPlanarSettings(runFile);
  const files = await readModelFiles(runFile, read);
  const models = new ModelLibrary(runFile, files);
  const { box: shape = "none", file } = settings;
  const givenBox = shape === "none" ? null : entry.at("box").blame(() => boxOfShape(shape, dimensions));
  let fromFile: FileStart = { placed: [], box: null };
  if (file !== undefined) {
    if (!read) throw entry.at("file").error("No files can be read here.", "Use loadSimulation, or pass `read`.");
    const source = entry.at("file").blame(() => read(file));
    fromFile = await startFromFile(source, runFile, models, givenBox, { read, includeFolders });
  } else await loadTopology(runFile, { read, includeFolders }, models);
  const { placed, box: cell, origins } = arrange(runFile, models, fromFile, givenBox);
  const box = boxInRun(cell, runFile);
  const present = placed.map(({ type }) => type);
  entry.blame(() => checkSize(census(present), "placed", runFile.mostSites));
  const packing = settings.pack && planPacking(runFile, models, present, box);
  const context = { units, precision, warn, find: registry.find };
  const packed = packing
    ? await entry.at("pack").blame(() => pack(packing.added, placed, packing.box, runFile))
    : placed;
  if (packed.length === 0) {
    throw entry.error("The system has no molecules.", "Give it a file, bodies, a lattice, or pack and density.");
  }
  const cluster = packing && settings.box === "none" && packed.map((molecule) => nearOrigin(molecule, packing.box));
  const assembled = cluster ? assemble(cluster, null, units) : assemble(packed, packing?.box ?? box, units, origins);
  const ofCell = namesOfAll(placed, packed);
  const names = ofCell && (origins?.flatMap(() => ofCell) ?? ofCell);
  const { system, state } = { ...assembled, ...(names && { system: { ...assembled.system, names } }) };
  if (dimensions === 2) entry.blame(() => settleInPlane(system, state));
  models.checkExpressions({ ...context, system, start: state });
  const definitions = system.moleculeTypes.map(({ name }) => models.definition(name));
  requireCharges(system, files, runFile);
  requireTopologyUsed(system, models, runFile);
  for (const model of definitions) warnOfSeams(model, state.box, entry.at("box").warner(warn));
  const { clock = { step: 0, time: 0 }, largestShift, assumedUnits } = fromFile;
  return {
    system,
    state,
    models: definitions,
    clock,
    largestShift,
    assumedUnits,
  };
}

/**
 * Adds `bodies` and `lattice` to what the file held, then applies `replicate` and `box`.
 * With `origins`, the molecules are those of one cell, which is to be copied to each of them.
 */
function arrange(
  runFile: CheckedRun,
  models: ModelLibrary,
  fromFile: FileStart,
  givenBox: Box | null,
): { placed: Placement[]; box: Box | null; origins?: Vec3[] } {
  const { system: settings, seed } = runFile.settings;
  const { lattice, density, replicate: copies } = settings;
  const entry = runFile.root.at("system");
  let { box } = fromFile;
  const read =
    box && fromFile.isUnwrapped && settings.box !== undefined
      ? gatherIntoCell(fromFile.placed, box, givenBox, copies)
      : fromFile.placed;
  let placed = [...read, ...listedBodies(runFile, models)];
  if (lattice) {
    const type = models.get(lattice.model, entry.at("lattice", "model"));
    const room = density && densityShare(type, runFile.validator.units) / density;
    const built = entry
      .at("lattice")
      .blame(() => buildLattice(type, lattice, room, new Random(seed, "lattice"), runFile.mostSites));
    placed = placed.concat(built.placed);
    box ??= built.box;
  }
  const framework = [...new Set(placed.map(({ type }) => type))]
    .map(({ name }) => models.definition(name))
    .find(({ cell }) => cell);
  box ??= framework?.cell ? createBox(framework.cell) : null;
  const cell = box ?? givenBox;
  for (const type of new Set(placed.slice(fromFile.placed.length).map((molecule) => molecule.type))) {
    const within = copies || settings.box === undefined ? cell : givenBox;
    const endless = within && findEndlessModel(models.definition(type.name), type, within);
    if (endless) throw runFile.root.at("models", type.name).error(endless.reason, endless.cure);
  }
  if (copies) {
    if (!cell || placed.length === 0) {
      const [reason, cure] = cell
        ? ["There is nothing to replicate, as pack comes later.", "Give a file, bodies or a lattice."]
        : ["There is no cell to replicate.", "Give it as system.box, or start from a file that has one."];
      throw entry.at("replicate").error(reason, cure);
    }
    const all = census(
      placed.map(({ type }) => type),
      copies[0] * copies[1] * copies[2],
    );
    entry.at("replicate").blame(() => checkSize(all, settings.pack ? "packed" : "copied", runFile.mostSites));
    const { origins, box: supercell } = replicate(cell, copies);
    // With no cell before it, `box` was the cell.
    const outer = !box || settings.box === undefined ? supercell : givenBox;
    return settings.pack ? { placed: copiesAt(placed, origins), box: outer } : { placed, box: outer, origins };
  }
  return { placed, box: settings.box === undefined ? box : givenBox };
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

function listedBodies({ settings, root }: CheckedRun, models: ModelLibrary): Placement[] {
  return (settings.system.bodies ?? []).map((body, index) => {
    const entry = root.at("system", "bodies", index);
    const type = models.get(body.model, entry.at("model"));
    const orientation = entry.blame(() => unitQuaternion(body.orientation));
    const moving = (["velocity", "angularVelocity"] as const).find((key) => norm(body[key]) > 0);
    if (type.fixed && moving) throw entry.at(moving).error(`"${type.name}" is fixed.`, `Remove the ${moving}.`);
    const spun = pose(type, { position: [0, 0, 0], orientation, angularVelocity: body.angularVelocity }).bodies;
    const motion = spun.reduce((sum, each) => sum + norm(each.momentum) + norm(each.angularMomentum), 0);
    if (motion < ROUND_OFF * type.mass * norm(body.angularVelocity)) {
      const reason = `"${type.name}" has no moment of inertia about this axis.`;
      throw entry.at("angularVelocity").error(reason, "Remove the angularVelocity.");
    }
    if (type.bodies.some(({ pivoted }) => pivoted) && norm(body.velocity) > 0) {
      throw entry.at("velocity").error(`"${type.name}" has a pivot, which cannot move.`, "Remove the velocity.");
    }
    return pose(type, {
      ...body,
      orientation,
      position: body.position ?? (type.fixed ? type.bodies[0].centre : [0, 0, 0]),
    });
  });
}
