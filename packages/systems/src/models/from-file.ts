import { InputError, type Frame, type MoleculeType, type System } from "@rb/core";
import { readAtoms, type Atom, type Source } from "@rb/io";
import { vectorAt, type Vec3 } from "@rb/math";
import type { BuildContext } from "../context.js";
import { residuesOf } from "../fit/names.js";
import { makeWhole, nearestFirst } from "../fit/whole.js";
import type { ModelSettings } from "../options/model.js";
import { at } from "../place.js";
import { watchedStructure } from "../size.js";
import { describeSites } from "./file-sites.js";
import type { FileModel } from "./library.js";

type Models = Readonly<Record<string, ModelSettings>>;

/** Reads the `file` of each model that has one. */
export async function readModelFiles(
  models: Models,
  read: (path: string) => Source,
  { units, warn }: BuildContext,
): Promise<Map<string, FileModel>> {
  const found = new Map<string, FileModel>();
  for (const [name, settings] of Object.entries(models)) {
    const { file } = settings;
    if (file === undefined) continue;
    const place = at("models", name);
    const stray = ["from", "sites"].find((key) => key in settings);
    if (stray) throw place.at(stray).error(`This model has both file and ${stray}.`, "Keep one of them.");
    const { frame, atoms } = await place
      .at("file")
      .blame(() => readAtoms(watchedStructure(read(file)), { units: units.name, warn }));
    const isFixed = settings.treatment === "fixed";
    if (isFixed && frame.withheld?.box) throw new InputError(frame.withheld.box);
    const positions = isFixed ? atoms.map((_, atom) => vectorAt(frame.positions, atom)) : wholeMolecule(frame, atoms);
    const residues = residuesOf(frame.labels, [...atoms.keys()]);
    const sites = describeSites(name, settings, { frame, atoms }, place, warn).map((site, s) => {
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
  models: Models,
  { warn }: BuildContext,
): void {
  const isCharged = ({ sites }: MoleculeType): boolean => sites.some(({ charge, dipole }) => charge !== 0 || dipole);
  const charged = moleculeTypes.find(isCharged);
  for (const { name } of moleculeTypes.filter((type) => files.has(type.name) && !isCharged(type))) {
    const { file = "", charges, types = {} } = models[name];
    const isSaid = charges ?? Object.values(types).some(({ charge }) => charge !== undefined);
    if (isSaid) continue;
    const lack = `${file} has no charges${files.get(name)?.sites[0].charge === undefined ? "" : " but zeros"}`;
    const cure = "Give charges, or a charge under each of types. That may be 0.";
    const place = at("models", name, "file");
    if (charged) throw place.error(`${lack}, so the charges of "${charged.name}" would not feel "${name}".`, cure);
    place.warner(warn)({ reason: `${lack}, so its atoms are neutral.`, cure });
  }
}

/** A file with a box may hold its molecule in pieces. */
function wholeMolecule(frame: Frame, atoms: readonly Atom[]): Vec3[] {
  const points = atoms.map((_, atom) => vectorAt(frame.positions, atom));
  if (!frame.box) return points;
  return makeWhole(nearestFirst(points, frame.box), [...atoms.keys()], frame, frame.box);
}
