import { atomicWeight, type Frame, type SiteDefinition, type Warn } from "@rb/core";
import type { Atom } from "@rb/io";
import type { ModelSettings } from "../options/model.js";
import type { Place } from "../place.js";

const MOST_NAMED = 12;

/** The atoms of a model's `file` with their parameters from its `types`, all but their positions. */
export function describeSites(
  model: string,
  settings: ModelSettings,
  { frame, atoms }: { frame: Frame; atoms: readonly Atom[] },
  place: Place,
  warn: Warn,
): SiteDefinition[] {
  const { file = "", types = {}, charges } = settings;
  const refuse = (found: readonly { name: string }[], lack: string, cure: string): void => {
    const names = listOf(found.map(({ name }) => name));
    if (found.length > 0) throw place.at("types").error(`These atoms of ${file} have ${lack}: ${names}.`, cure);
  };
  if (charges && charges.length !== atoms.length) {
    const reason = `${charges.length} charges are listed, but ${file} holds ${atoms.length} atoms.`;
    throw place.at("charges").error(reason, "Give one for each atom, in the file's order.");
  }
  const keys = atoms.map(({ name, type, element }) =>
    [name, type, element].find((key) => key !== undefined && Object.hasOwn(types, key)),
  );
  refuse(
    atoms.flatMap(({ name, type, element }, s) => (keys[s] === undefined ? [{ name: type ?? element ?? name }] : [])),
    "no parameters",
    "List each under types, by its name, type or element, with a sigma and an epsilon, or with epsilon: 0.",
  );
  checkTypes(settings, atoms, keys, place, warn);
  const hasMasses = frame.labels?.masses !== undefined;
  const given = atoms.map(({ name }, s) => types[keys[s] ?? name]);
  const sites = atoms.map(({ name, element, mass: own, charge }, s): SiteDefinition => {
    const stated = given[s].element;
    const mass = stated === undefined || hasMasses ? own : atomicWeight(stated);
    // A mass that is given outright replaces those of the elements.
    const site = {
      name,
      type: `${model}.${keys[s] ?? name}`,
      element,
      mass: settings.mass ? 0 : mass,
      charge,
      ...given[s],
    };
    return charges ? { ...site, charge: charges[s] } : site;
  });
  const lacking = (key: "mass" | "charge"): SiteDefinition[] => sites.filter((site) => site[key] === undefined);
  refuse(lacking("mass"), "no mass", "Give each a mass under types. It may be 0.");
  if (lacking("charge").length < sites.length) {
    refuse(lacking("charge"), "no charge, though others do", "Give each a charge under types. It may be 0.");
  }
  const hasElements = frame.labels?.elements !== undefined && !frame.labels.hasGuessedElements;
  // CA may be a carbon or calcium, and CH3 a carbon with or without its hydrogens.
  const readings = sites.flatMap(({ name, element = "", mass }, s) => {
    if (hasMasses || !mass || given[s].mass !== undefined || given[s].element) return [];
    if (mass !== atomicWeight(element)) return [`${name} as ${element} (${mass} amu)`];
    return hasElements || /[a-z]+/i.exec(name)?.[0] === element ? [] : [`${name} as ${element}`];
  });
  if (readings.length > 0) {
    const cure = "If that is not meant, give those names an element or a mass under types.";
    place.at("file").warner(warn)({
      reason: `${file} gives no masses, so its names are read: ${listOf(readings)}.`,
      cure,
    });
  }
  return sites;
}

/** @param keys The entry of `types` that each atom takes. */
function checkTypes(
  { file = "", types = {} }: ModelSettings,
  atoms: readonly Atom[],
  keys: readonly (string | undefined)[],
  place: Place,
  warn: Warn,
): void {
  for (const [key, { sigma, epsilon }] of Object.entries(types)) {
    if (epsilon === 0 || (sigma === undefined ? epsilon === undefined : sigma > 0 && epsilon !== undefined)) continue;
    throw place.at("types", key).error(`The type ${key} lacks a sigma or an epsilon.`, "Give both, or epsilon: 0.");
  }
  const used = new Set(keys);
  const idle = Object.keys(types).filter((key) => !used.has(key));
  // One table may serve several files, but a slip of the letter case would leave an atom with its element's values.
  const labels = atoms.flatMap(({ name, type = name, element }, s) => (keys[s] === element ? [name, type] : []));
  for (const key of idle) {
    const meant = labels.find((label) => !used.has(label) && label.toLowerCase() === key.toLowerCase());
    if (meant === undefined) continue;
    throw place.at("types", key).error(`No atom of ${file} is called ${key}.`, `Write ${meant}, or remove it.`);
  }
  if (idle.length === 0) return;
  place.at("types").warner(warn)({
    reason: `No atom of ${file} takes the types ${listOf(idle)}.`,
    cure: "Check their spelling.",
  });
}

function listOf(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  return distinct.slice(0, MOST_NAMED).join(", ") + (distinct.length > MOST_NAMED ? " and more" : "");
}
