import { InputError, type Box, type Frame, type Model, type MoleculeType } from "@rb/core";
import type { Source, Topology } from "@rb/io";
import { holdsCheckpoint, readCheckpoint, systemOf } from "../checkpoint/checkpoint.js";
import { differences } from "../checkpoint/difference.js";
import { readBytes } from "../host.js";
import { inspectFile } from "../inspect.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { SiteFrames } from "../site-frame.js";
import type { Clock } from "../stages/stage.js";
import { Assigner } from "./assign.js";
import { findCutName } from "./cut-names.js";
import { findMisdirected } from "./directions.js";
import { brokenBond, unwrapped } from "./file-groups.js";
import { settleFileValues } from "./file-values.js";
import { fitMolecule } from "./fit.js";
import type { ModelLibrary } from "./models.js";
import { namesInFile } from "./names.js";
import { findEndless } from "./periodic.js";
import { bodiesOf, type Placement } from "./placement.js";
import { census, checkSize, watchedStructure } from "./size.js";
import { assignInOrder, loadTopology, type InputFiles } from "./topology.js";
import { makeWhole, walkOf, type Walk } from "./whole.js";

/** Three decimals in nm move an atom by under 0.002 nm; SPC and TIP3P differ by 0.006. In reduced units, in σ. */
export const LARGEST_SHIFT = { md: 0.003, reduced: 0.01 };

export interface FileStart {
  readonly placed: Placement[];
  readonly box: Box | null;
  /** Whether the molecules lie where their paths led, in any image of the box. */
  readonly isUnwrapped?: boolean;
  readonly clock?: Clock;
  readonly largestShift?: number;
  readonly assumedUnits?: string;
}

/** The file that a frame is from. */
interface Origin {
  readonly name: string;
  readonly format: string;
  readonly isKnownToCut?: boolean;
}

/** @param givenBox The run file's box, which makes molecules whole if the file has none. */
export async function startFromFile(
  source: Source,
  runFile: CheckedRun,
  models: ModelLibrary,
  givenBox: Box | null,
  files: InputFiles,
): Promise<FileStart> {
  const { frame: index } = runFile.settings.system;
  const { units, warn } = runFile.validator;
  const entry = runFile.root.at("system", "file");
  if (await holdsCheckpoint(source)) return startFromCheckpoint(source, runFile, models, files);
  const { frame, frames, format, assumedUnits } = await inspectFile(watchedStructure(source), {
    units: units.name,
    warn,
    frame: index,
  });
  if (frames > 1 && index === undefined) {
    const reason = `${source.name} holds ${frames} frames, and the run starts from the first.`;
    entry.warner(warn)({ reason, cure: "Choose one with system.frame; -1 is the last." });
  }
  if (frame.dimensions !== undefined) requireDimensions(frame.dimensions, source, runFile);
  const { box, velocities } = frame.withheld ?? {};
  if (box && !givenBox) throw new InputError({ ...box, cure: `${box.cure} Or give system.box.` });
  if (velocities && runFile.settings.system.temperature === undefined) {
    throw new InputError({ ...velocities, cure: `${velocities.cure} Or draw new velocities with system.temperature.` });
  }
  const whole = { ...unwrapped(frame), box: frame.box ?? givenBox };
  const topology = await loadTopology(runFile, files, models, whole);
  if (topology?.periodic && !whole.box && runFile.settings.system.box === undefined) {
    throw entry.error(
      `The topology is of a periodic system, but ${source.name} has no box.`,
      "Use coordinates with their box, or give system.box. For a cluster in open space, set box: none.",
    );
  }
  const isOurs = new TextDecoder().decode(await readBytes(source, 200)).includes("Written by rb");
  // Without a legend, which the reader turns into the molecules' names, rb's title leaves open whether names were cut.
  const origin = { name: source.name, format, isKnownToCut: isOurs && !frame.labels?.moleculeNames };
  const isUnwrapped = frame.box !== null && (isOurs || frame.images !== undefined || frame.unwrapped);
  return { ...fitFrame(whole, origin, runFile, models, topology?.molecules), isUnwrapped, assumedUnits };
}

function requireDimensions(found: number, { name }: Source, { settings, root }: CheckedRun): void {
  if (found === settings.dimensions) return;
  const reason = `${name} is in ${found} dimensions, and the run in ${settings.dimensions}.`;
  throw root.at("system", "file").error(reason, `Set dimensions: ${found}, or use another file.`);
}

/** The bodies come over unchanged, unless the run file gives their molecules other models. */
async function startFromCheckpoint(
  source: Source,
  runFile: CheckedRun,
  models: ModelLibrary,
  files: InputFiles,
): Promise<FileStart> {
  const checkpoint = await readCheckpoint(source);
  const { clock } = checkpoint;
  const entry = runFile.root.at("system", "file");
  if (checkpoint.units !== runFile.settings.units) {
    throw entry.error(`The checkpoint is in ${checkpoint.units} units.`, `Set units: ${checkpoint.units}.`);
  }
  const { system, state } = systemOf(checkpoint);
  requireDimensions(system.dimensions, source, runFile);
  const frame = new SiteFrames(system).of(state, clock, true);
  const { frame: index = 0, residues, molecules, charges, masses } = runFile.settings.system;
  if (index !== 0 && index !== -1) {
    throw runFile.root.at("system", "frame").error(`A checkpoint has no frame ${index}.`, "Remove it.");
  }
  const listed = (await loadTopology(runFile, files, models, frame))?.molecules;
  models.inherit(checkpoint.models);
  for (const { name, sites } of system.moleculeTypes)
    models.supplyShape(
      name,
      sites.map(({ position }) => position),
    );
  const types = system.moleculeTypes.map(({ name }) => models.get(name, entry));
  const hasSameBodies = types.every(
    (type, t) => differences(mechanicsOf(system.moleculeTypes[t]), mechanicsOf(type)).length === 0,
  );
  if (residues || molecules || !hasSameBodies || charges === "file" || masses === "file") {
    return {
      ...fitFrame(
        { ...frame, dipoles: undefined },
        { name: source.name, format: "checkpoint" },
        runFile,
        models,
        listed,
      ),
      clock,
      isUnwrapped: true,
    };
  }
  const placed = Array.from(system.molecules.type, (t, m) => {
    // A model of the same mechanics may have other massless sites.
    const names = system.names?.[m]?.length === types[t].sites.length ? system.names[m] : undefined;
    return { type: types[t], bodies: bodiesOf(system, state, m), names };
  });
  return { placed, box: state.box, clock, isUnwrapped: true };
}

/** What a state depends on for its meaning. Where in the model a body lies is no part of that. */
function mechanicsOf({ bodies, constraints }: MoleculeType): object {
  return { bodies: bodies.map((body) => ({ ...body, centre: undefined })), constraints };
}

function fitFrame(
  frame: Frame,
  { name: file, format, isKnownToCut = false }: Origin,
  runFile: CheckedRun,
  models: ModelLibrary,
  listed: Topology["molecules"] = [],
): FileStart {
  const { box } = frame;
  const settings = runFile.settings.system;
  const entry = runFile.root.at("system");
  const { units, warn } = runFile.validator;
  const assigner = new Assigner(frame, { ...settings, file }, entry, models, warn);
  const seen = new Map<Model, { walk: Walk; type: MoleculeType }>();
  // The first molecule of each model gives it a shape, if it has none.
  const prepare = (model: Model, atoms: readonly number[]): { walk: Walk; type: MoleculeType } => {
    const walk = walkOf(model);
    // A massless site in a file is rounded, and often a step out of date.
    const shape = makeWhole(walk, atoms, frame, box).map((point, s) => (model.sites[s].mass ? point : undefined));
    models.supplyShape(model.name, shape);
    const prepared = { walk, type: models.get(model.name, entry) };
    seen.set(model, prepared);
    return prepared;
  };
  const isListed = listed.length > 0 && !settings.residues && !settings.molecules;
  const assigned = isListed ? assignInOrder(listed, frame, file, runFile, models) : assigner.assign();
  // As in GROMACS, a topology's names go before a structure's.
  const names = isListed ? [] : namesInFile(frame.labels, assigned, models);
  const bond = brokenBond(
    frame,
    assigned.map(({ atoms }) => atoms),
  );
  if (bond) {
    const reason = `The file bonds atoms ${bond[0] + 1} and ${bond[1] + 1}, but the models put them in different molecules.`;
    throw assigner.errorAt(bond[0], reason, "Name models of the file's whole molecules, in its order.");
  }
  const byName = assigned.filter(({ isByName }) => isByName);
  const cut = findCutName(frame, format, byName, models, isKnownToCut);
  if (cut) throw entry.at("file").error(cut.reason, cut.cure);
  // A checkpoint of another model holds that model's values, and only the run file can have named another.
  settleFileValues(frame, assigned, runFile, models, settings.refit || format === "checkpoint");
  const endless = findEndless(frame, assigned);
  if (endless) throw assigner.errorAt(endless.atom, endless.reason, endless.cure);
  const prepared = assigned.map(({ model, atoms }) => seen.get(model) ?? prepare(model, atoms));
  entry.at("file").blame(() => checkSize(census(prepared.map(({ type }) => type)), "read", runFile.mostSites));
  const placed = prepared.map(({ type, walk }, m) =>
    Object.assign(fitMolecule(type, assigned[m], frame, walk), { names: names.at(m) }),
  );
  if (placed.length === 0) return { placed, box };
  const worst = placed.reduce((a, b) => (b.shift > a.shift ? b : a));
  if (worst.shift > LARGEST_SHIFT[units.name] && !settings.refit) {
    throw assigner.errorAt(
      worst.atom,
      `The model "${worst.type.name}" does not fit the file: atom ${worst.atom + 1} would move by ${worst.shift.toPrecision(2)}${units.name === "md" ? " nm" : ""}, more than rounding explains.`,
      "Name the model that the file was made with, or set system.refit: true to put this model in its place.",
    );
  }
  placed.forEach((molecule, m) => {
    const odd = settings.refit ? undefined : findMisdirected(molecule, assigned[m].atoms, frame);
    if (!odd) return;
    const cure = `Give "${molecule.type.name}" the file's dipole and axis, or set system.refit: true to use the model's.`;
    throw assigner.errorAt(odd.atom, `Atom ${odd.atom + 1} ${odd.fault}.`, cure);
  });
  for (const { name } of new Set(placed.filter(({ isOriented }) => !isOriented).map(({ type }) => type))) {
    const reason = `The file gives no orientation for "${name}", so all start aligned with the model's frame.`;
    entry.at("file").warner(warn)({ reason, cure: "To keep orientations, use extended XYZ, GSD or a checkpoint." });
  }
  return { placed, box, largestShift: worst.shift };
}
