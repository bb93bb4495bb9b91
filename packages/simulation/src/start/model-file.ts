import { InputError, type Frame, type Model, type MoleculeType, type System } from "@rb/core";
import { readAtoms, type Atom } from "@rb/io";
import { vectorAt, type Vec3 } from "@rb/math";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { describeSites, type ModelSettings } from "./file-sites.js";
import { residuesOf } from "./names.js";
import { watchedStructure } from "./size.js";
import type { InputFiles } from "./topology.js";
import { makeWhole, nearestFirst } from "./whole.js";

/** What a model takes from its `file`. */
export type FileModel = Pick<Model, "sites" | "cell">;

/** Reads the `file` of each model that has one. */
export async function readModelFiles(runFile: CheckedRun, read: InputFiles["read"]): Promise<Map<string, FileModel>> {
  const { units, warn } = runFile.validator;
  const found = new Map<string, FileModel>();
  for (const [name, settings] of Object.entries(runFile.settings.models)) {
    const entry = runFile.root.at("models", name);
    const { file } = settings;
    checkKeys(settings, entry);
    if (file === undefined) continue;
    if (!read) throw entry.at("file").error("No files can be read here.", "Use loadSimulation, or pass `read`.");
    const { frame, atoms } = await entry
      .at("file")
      .blame(() => readAtoms(watchedStructure(read(file)), { units: units.name, warn }));
    const isFixed = settings.treatment === "fixed";
    if (isFixed && frame.withheld?.box) throw new InputError(frame.withheld.box);
    const positions = isFixed ? atoms.map((_, atom) => vectorAt(frame.positions, atom)) : wholeMolecule(frame, atoms);
    const residues = residuesOf(frame.labels, [...atoms.keys()]);
    const sites = describeSites(name, settings, { frame, atoms }, entry, warn).map((site, s) => {
      return { ...site, ...residues.at(s), position: positions[s] };
    });
    found.set(name, { sites, ...(isFixed && frame.box && { cell: frame.box.vectors }) });
  }
  return withDistinctResidues(found);
}

/** Programs call any lone molecule UNL or MOL. Two models with one such name could not be told apart in a trajectory. */
function withDistinctResidues(models: ReadonlyMap<string, FileModel>): Map<string, FileModel> {
  const lone = [...models.values()].map(({ sites }) => (sites.at(-1)?.residueIndex ? undefined : sites[0].residue));
  return new Map(
    [...models].map(([name, model], k) => {
      const isShared = lone[k] !== undefined && lone.indexOf(lone[k]) !== lone.lastIndexOf(lone[k]);
      return [name, isShared ? { ...model, sites: model.sites.map((site) => ({ ...site, residue: name })) } : model];
    }),
  );
}

/** A file without charges, or with only zeros, does not say that its atoms are neutral. Beside charges, the user must. */
export function requireCharges(
  { moleculeTypes }: System,
  files: ReadonlyMap<string, FileModel>,
  runFile: CheckedRun,
): void {
  const { settings, root, validator } = runFile;
  const isCharged = ({ sites }: MoleculeType): boolean => sites.some(({ charge, dipole }) => charge !== 0 || dipole);
  const charged = moleculeTypes.find(isCharged);
  for (const { name } of moleculeTypes.filter((type) => files.has(type.name) && !isCharged(type))) {
    const { file = "", charges, types = {} } = settings.models[name];
    const isSaid = charges ?? Object.values(types).some(({ charge }) => charge !== undefined);
    if (isSaid || settings.system.charges === "file" || root.at("forces", "coulomb").value === false) continue;
    const lack = `${file} has no charges${files.get(name)?.sites[0].charge === undefined ? "" : " but zeros"}`;
    const cure = "Give charges, or a charge under each of types. That may be 0.";
    const entry = root.at("models", name, "file");
    if (charged) throw entry.error(`${lack}, so the charges of "${charged.name}" would not feel "${name}".`, cure);
    entry.warner(validator.warn)({ reason: `${lack}, so its atoms are neutral.`, cure });
  }
}

function checkKeys(settings: ModelSettings, entry: Entry): void {
  const hasFile = settings.file !== undefined;
  const stray = (hasFile ? ["from", "sites"] : ["types", "charges"]).find((key) => entry.fields.has(key));
  if (stray === undefined) return;
  throw hasFile
    ? entry.at(stray).error(`This model has both file and ${stray}.`, "Keep one of them.")
    : entry.at(stray).error(`${stray} is for the atoms of a file.`, "Add file, or give each site its own values.");
}

/** A file with a box may hold its molecule in pieces. */
function wholeMolecule(frame: Frame, atoms: readonly Atom[]): Vec3[] {
  const points = atoms.map((_, atom) => vectorAt(frame.positions, atom));
  if (!frame.box) return points;
  return makeWhole(nearestFirst(points, frame.box), [...atoms.keys()], frame, frame.box);
}
