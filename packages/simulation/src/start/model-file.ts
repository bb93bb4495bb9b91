import {
  InputError,
  minimumImage,
  type Frame,
  type Model,
  type MoleculeType,
  type Problem,
  type SiteDefinition,
  type System,
} from "@rb/core";
import { readAtoms, type Atom } from "@rb/io";
import { norm, subtract, vectorAt, type Vec3 } from "@rb/math";
import type { Entry } from "../run-file/entry.js";
import type { RunFile } from "../run-file/run-file.js";
import { residuesOf } from "./names.js";
import type { InputFiles } from "./topology.js";
import { makeWhole, nearestFirst } from "./whole.js";

type Settings = RunFile["settings"]["models"][string];

/** What a model takes from its `file`. */
export type FileModel = Pick<Model, "sites" | "cell">;

const MOST_NAMED = 12;

/** Reads the `file` of each model that has one. */
export async function readModelFiles(runFile: RunFile, read: InputFiles["read"]): Promise<Map<string, FileModel>> {
  const { units, warn } = runFile.validator;
  const found = new Map<string, FileModel>();
  for (const [name, settings] of Object.entries(runFile.settings.models)) {
    const entry = runFile.root.at("models", name);
    const { file } = settings;
    checkKeys(settings, entry);
    if (file === undefined) continue;
    if (!read) throw entry.at("file").error("No files can be read here.", "Use loadSimulation, or pass `read`.");
    const { frame, atoms } = await entry.at("file").blame(() => readAtoms(read(file), { units: units.name, warn }));
    const isFixed = settings.treatment === "fixed";
    if (isFixed && frame.withheld?.box) throw new InputError(frame.withheld.box);
    const positions = isFixed ? atoms.map((_, atom) => vectorAt(frame.positions, atom)) : wholeMolecule(frame, atoms);
    const residues = residuesOf(frame.labels, [...atoms.keys()]);
    const sites = describeSites(name, settings, atoms, entry).map((site, s) => {
      return { ...site, ...residues.at(s), position: positions[s] };
    });
    for (const doubt of doubtsAbout(name, frame, sites, settings)) entry.at("file").warner(warn)(doubt);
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
  runFile: RunFile,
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

function checkKeys(settings: Settings, entry: Entry): void {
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
  const walk = nearestFirst(atoms.length, (a, b) => norm(minimumImage(frame.box, subtract(points[a], points[b]))));
  return makeWhole(walk, [...atoms.keys()], frame, frame.box);
}

function describeSites(model: string, settings: Settings, atoms: readonly Atom[], entry: Entry): SiteDefinition[] {
  const { file = "", types = {}, charges } = settings;
  const refuse = (names: readonly string[], lack: string, cure: string): void => {
    if (names.length > 0) throw entry.at("types").error(`These atoms of ${file} have ${lack}: ${listOf(names)}.`, cure);
  };
  if (charges && charges.length !== atoms.length) {
    const reason = `${charges.length} charges are listed, but ${file} holds ${atoms.length} atoms.`;
    throw entry.at("charges").error(reason, "Give one for each atom, in the file's order.");
  }
  for (const [key, { sigma, epsilon }] of Object.entries(types)) {
    if (epsilon === 0 || (sigma === undefined ? epsilon === undefined : sigma > 0 && epsilon !== undefined)) continue;
    throw entry.at("types", key).error(`The type ${key} lacks a sigma or an epsilon.`, "Give both, or epsilon: 0.");
  }
  const keys = atoms.map(({ name, type, element }) =>
    [name, type, element].find((key) => key !== undefined && Object.hasOwn(types, key)),
  );
  refuse(
    atoms.flatMap(({ name, type, element }, s) => (keys[s] === undefined ? [type ?? element ?? name] : [])),
    "no parameters",
    "List each under types, by its name, type or element, with a sigma and an epsilon, or with epsilon: 0.",
  );
  // A slip of the letter case would leave an atom with its element's parameters.
  const labels = [...new Set(atoms.flatMap(({ name, type = name }) => [name, type]))].filter(
    (label) => !keys.includes(label),
  );
  for (const key of Object.keys(types).filter(
    (each) => !keys.includes(each) && !atoms.some(({ element }) => element === each),
  )) {
    const meant = labels.find((label) => label !== key && label.toLowerCase() === key.toLowerCase());
    if (meant)
      throw entry.at("types", key).error(`No atom of ${file} is called ${key}.`, `Write ${meant}, or remove it.`);
  }
  const sites = atoms.map(({ name, element, mass, charge }, s): SiteDefinition => {
    const key = keys[s] ?? name;
    // A mass that is given outright replaces those of the elements.
    const site = { name, type: `${model}.${key}`, element, mass: settings.mass ? 0 : mass, charge, ...types[key] };
    return charges ? { ...site, charge: charges[s] } : site;
  });
  const lacking = (key: "mass" | "charge"): string[] =>
    sites.flatMap((site) => (site[key] === undefined ? [site.name] : []));
  refuse(lacking("mass"), "no mass", "Give each a mass under types. It may be 0.");
  if (lacking("charge").length < sites.length) {
    refuse(lacking("charge"), "no charge, though others do", "Give each a charge under types. It may be 0.");
  }
  return sites;
}

function doubtsAbout(
  model: string,
  { labels }: Frame,
  sites: readonly SiteDefinition[],
  settings: Settings,
): Problem[] {
  const { file = "", types = {} } = settings;
  const doubts = [];
  const used = new Set(sites.map(({ type = "" }) => type.slice(model.length + 1)));
  const idle = Object.keys(types).filter((key) => !used.has(key));
  if (idle.length > 0) {
    doubts.push({ reason: `No atom of ${file} takes the types ${listOf(idle)}.`, cure: "Check their spelling." });
  }
  // CA may be a carbon or calcium, and CL a carbon or chlorine.
  const isGuess = ({ name, type = "", mass }: SiteDefinition): boolean =>
    /^([A-Z]{2}|[A-Za-z]{3})/.test(name) && mass !== 0 && types[type.slice(model.length + 1)].mass === undefined;
  const guesses = (labels?.elements && !labels.hasGuessedElements) || labels?.masses ? [] : sites.filter(isGuess);
  if (guesses.length > 0) {
    const readings = listOf(
      guesses.map(
        ({ name, element = "", mass = 0 }) => `${name} as ${element}${/^CH\d/.test(name) ? ` (${mass} amu)` : ""}`,
      ),
    );
    const cure = "Add the elements to the file, or give those names a mass under types.";
    doubts.push({ reason: `${file} gives no elements, so its names are read: ${readings}.`, cure });
  }
  return doubts;
}

function listOf(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  return distinct.slice(0, MOST_NAMED).join(", ") + (distinct.length > MOST_NAMED ? " and more" : "");
}
