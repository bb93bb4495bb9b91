import { applyImages, InputError, type Frame, type Model, type MoleculeType } from "@rb/core";
import type { Topology } from "@rb/io";
import type { BuildContext } from "../context.js";
import type { ModelLibrary } from "../models/library.js";
import type { FrameSettings } from "../options/frame.js";
import { at } from "../place.js";
import type { Draft } from "../placement.js";
import { givenBox } from "../plane.js";
import { census, checkSize } from "../size.js";
import { Assigner } from "./assign.js";
import { findCutName } from "./cut-names.js";
import { findMisdirected } from "./directions.js";
import { brokenBond, errorAt, fileOf } from "./file-groups.js";
import { settleFileValues } from "./file-values.js";
import { gatherIntoCell } from "./gather.js";
import { fitMolecule, LARGEST_SHIFT } from "./molecule.js";
import { namesInFile } from "./names.js";
import { findEndless } from "./periodic.js";
import { assignInOrder } from "./topology.js";
import { makeWhole, walkOf, type Walk } from "./whole.js";

/** Finds the molecules of a structure, and fits their models to them. */
export function fitFrame(given: Frame, settings: FrameSettings, models: ModelLibrary, topology?: Topology): Draft {
  const { dimensions, prefix } = models.context;
  checkFrame(given, models.context);
  // A box that is given makes molecules whole if the file has none.
  const frame = { ...applyImages(given), box: given.box ?? givenBox(settings, dimensions) };
  const { box, velocities } = frame.withheld ?? {};
  if (box && !givenBox(settings, dimensions))
    throw new InputError({ ...box, cure: `${box.cure} Or give ${prefix}box.` });
  if (velocities && settings.temperature === undefined) {
    throw new InputError({
      ...velocities,
      cure: `${velocities.cure} Or draw new velocities with ${prefix}temperature.`,
    });
  }
  if (topology?.periodic && !frame.box && settings.box === undefined) {
    throw at("file").error(
      `The topology is of a periodic system, but ${fileOf(frame)} has no box.`,
      `Use coordinates with their box, or give ${prefix}box. For a cluster in open space, set box: none.`,
    );
  }
  const draft = fitMolecules(frame, settings, models, topology?.molecules);
  const isUnwrapped = given.box && (given.source?.isOurs === true || given.images !== undefined || given.unwrapped);
  return isUnwrapped ? gatherIntoCell(draft, settings, dimensions) : draft;
}

export function checkFrame(frame: Frame, { units, dimensions }: BuildContext): void {
  const [file, found] = [fileOf(frame, "The"), frame.source?.units ?? units.name];
  if (found !== units.name) {
    const subject = frame.source?.format === "checkpoint" ? "The checkpoint" : file;
    throw at("file").error(`${subject} is in ${found} units.`, `Set units: ${found}.`);
  }
  if ((frame.dimensions ?? dimensions) === dimensions) return;
  const reason = `${file} is in ${frame.dimensions} dimensions, and the run in ${dimensions}.`;
  throw at("file").error(reason, `Set dimensions: ${frame.dimensions}, or use another file.`);
}

function fitMolecules(
  frame: Frame,
  settings: FrameSettings,
  models: ModelLibrary,
  listed: Topology["molecules"] = [],
): Draft {
  const { box } = frame;
  const { units, warn, prefix, mostSites } = models.context;
  const seen = new Map<Model, { walk: Walk; type: MoleculeType }>();
  // The first molecule of each model gives it a shape, if it has none.
  const prepare = (model: Model, atoms: readonly number[]): { walk: Walk; type: MoleculeType } => {
    const walk = walkOf(model);
    // A massless site in a file is rounded, and often a step out of date.
    const shape = makeWhole(walk, atoms, frame, box).map((point, s) => (model.sites[s].mass ? point : undefined));
    models.supplyShape(model.name, shape);
    const prepared = { walk, type: models.get(model.name, at()) };
    seen.set(model, prepared);
    return prepared;
  };
  const isListed = listed.length > 0 && !settings.residues && !settings.molecules;
  const assigned = isListed ? assignInOrder(listed, frame, models) : new Assigner(frame, settings, models).assign();
  // As in GROMACS, a topology's names go before a structure's.
  const names = isListed ? [] : namesInFile(frame.labels, assigned, models);
  const bond = brokenBond(
    frame,
    assigned.map(({ atoms }) => atoms),
  );
  if (bond) {
    const reason = `The file bonds atoms ${bond[0] + 1} and ${bond[1] + 1}, but the models put them in different molecules.`;
    throw errorAt(frame, bond[0], reason, "Name models of the file's whole molecules, in its order.");
  }
  const byName = assigned.filter(({ isByName }) => isByName);
  const cut = findCutName(frame, byName, models);
  if (cut) throw at("file").error(cut.reason, cut.cure);
  settleFileValues(frame, assigned, settings, models);
  const endless = findEndless(frame, assigned);
  if (endless) throw errorAt(frame, endless.atom, endless.reason, endless.cure);
  const prepared = assigned.map(({ model, atoms }) => seen.get(model) ?? prepare(model, atoms));
  at("file").blame(() => checkSize(census(prepared.map(({ type }) => type)), "read", mostSites));
  const placed = prepared.map(({ type, walk }, m) =>
    Object.assign(fitMolecule(type, assigned[m], frame, walk), { names: names.at(m) }),
  );
  if (placed.length === 0) return { placed, box };
  const worst = placed.reduce((a, b) => (b.shift > a.shift ? b : a));
  if (worst.shift > LARGEST_SHIFT[units.name] && !settings.refit) {
    throw errorAt(
      frame,
      worst.atom,
      `The model "${worst.type.name}" does not fit the file: atom ${worst.atom + 1} would move by ${worst.shift.toPrecision(2)}${units.name === "md" ? " nm" : ""}, more than rounding explains.`,
      `Name the model that the file was made with, or set ${prefix}refit: true to put this model in its place.`,
    );
  }
  placed.forEach((molecule, m) => {
    const odd = settings.refit ? undefined : findMisdirected(molecule, assigned[m].atoms, frame);
    if (!odd) return;
    const cure = `Give "${molecule.type.name}" the file's dipole and axis, or set ${prefix}refit: true to use the model's.`;
    throw errorAt(frame, odd.atom, `Atom ${odd.atom + 1} ${odd.fault}.`, cure);
  });
  for (const { name } of new Set(placed.filter(({ isOriented }) => !isOriented).map(({ type }) => type))) {
    const reason = `The file gives no orientation for "${name}", so all start aligned with the model's frame.`;
    at("file").warner(warn)({ reason, cure: "To keep orientations, use extended XYZ, GSD or a checkpoint." });
  }
  return { placed, box, largestShift: worst.shift };
}
