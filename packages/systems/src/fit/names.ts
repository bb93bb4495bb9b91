import type { AtomLabels, Model, SiteName } from "@rb/core";
import type { Assignment } from "./file-groups.js";
import type { ModelLibrary } from "../models/library.js";
import type { Placement } from "../placement.js";

/** For each of some atoms of a file its residue, with the residues counted from 0. Nothing if the file names none. */
export function residuesOf(labels: AtomLabels | undefined, atoms: readonly number[]): Omit<SiteName, "name">[] {
  const { residueNames, residueIndex } = labels ?? {};
  if (!residueNames || !atoms.every((atom) => residueNames[atom])) return [];
  const seen = new Map<string, number>();
  return atoms.map((atom) => {
    const key = `${residueIndex?.[atom] ?? 0} ${residueNames[atom]}`;
    if (!seen.has(key)) seen.set(key, seen.size);
    return { residue: residueNames[atom], residueIndex: seen.get(key) };
  });
}

/**
 * What the file calls the sites of each molecule, where that is not what its model does. A file without residue names
 * has only elements or types for its atoms, and then the model's names say more.
 */
export function namesInFile(
  labels: AtomLabels | undefined,
  assigned: readonly Assignment[],
  models: ModelLibrary,
): Placement["names"][] {
  const known = new Map<string, Placement["names"]>();
  const isOfAnother = (residue: string, model: Model): boolean => (models.find(residue) ?? model.name) !== model.name;
  return assigned.map(({ model, atoms }) => {
    // A massless site that the file lacks joins the residue of the site before it.
    let latest = atoms.find((atom) => atom >= 0) ?? 0;
    const residues = residuesOf(
      labels,
      atoms.map((atom) => (latest = atom < 0 ? latest : atom)),
    );
    if (!labels || residues.length === 0) return undefined;
    const names = model.sites.map(({ name }, s): SiteName => ({
      name: labels.names[atoms[s]] || name,
      ...residues[s],
    }));
    const key = JSON.stringify([model.name, names]);
    if (known.has(key)) return known.get(key);
    // A molecule that is given another model must not come back as the first.
    const isMisleading = names.every(({ residue = "", residueIndex }) => !residueIndex && isOfAnother(residue, model));
    const kept = isMisleading ? names.map((site) => ({ ...site, residue: model.name })) : names;
    const isOwn = model.sites.every(
      ({ name, residue = model.name, residueIndex = 0 }, s) =>
        name === kept[s].name && residue === kept[s].residue && residueIndex === kept[s].residueIndex,
    );
    known.set(key, isOwn ? undefined : kept);
    return known.get(key);
  });
}
