import { looseName, moleculeKeys, type AtomLabels, type Model } from "@rb/core";
import { modelMethods } from "@rb/forcefields";
import { standardMasses } from "@rb/io";
import { tell } from "../terminal.js";
import { refuse } from "../files.js";
import type { InputFlags } from "./input.js";

const MOST_TOLD = 12;

/** The labels of a file, with the masses and charges that the elements, a model and the user add, in rising rank. */
export function completeLabels(labels: AtomLabels, flags: InputFlags): AtomLabels {
  const { names } = labels;
  const guessed = labels.masses || flags.units === "reduced" ? undefined : standardMasses(labels);
  const atoms = {
    ...labels,
    masses: Float64Array.from(labels.masses ?? guessed ?? names.map(() => NaN)),
    charges: Float64Array.from(labels.charges ?? names.map(() => 0)),
  };
  const stillGuessed = new Set(guessed?.keys());
  for (const item of flags.model?.split(",") ?? [])
    for (const atom of applyModel(atoms, item)) stillGuessed.delete(atom);
  for (const key of ["masses", "charges"] as const) {
    for (const item of flags[key]?.split(",") ?? []) {
      const [name, text = ""] = item.split("=").map((part) => part.trim());
      const value = text === "" ? NaN : Number(text);
      if (!Number.isFinite(value) || (key === "masses" && value < 0)) {
        refuse(`--${key} holds "${item}".`, "Write NAME=NUMBER or RESIDUE.NAME=NUMBER, with commas between.");
      }
      const named = [...names.keys()].filter((atom) =>
        [names[atom], `${atoms.residueNames?.[atom] ?? ""}.${names[atom]}`].includes(name),
      );
      if (named.length === 0) refuse(`No atom is named ${name}.`, `The names are: ${[...new Set(names)].join(", ")}.`);
      for (const atom of named) atoms[key][atom] = value;
      if (key === "masses") for (const atom of named) stillGuessed.delete(atom);
    }
  }
  const { masses } = atoms;
  if ([...stillGuessed].some((atom) => masses[atom] > 0)) {
    const told = Array.from(
      stillGuessed,
      (atom) => `${names[atom]} ${Number.isNaN(masses[atom]) ? "unknown" : masses[atom]}`,
    );
    const pairs = [...new Set(told)];
    tell(`Masses from the elements: ${pairs.slice(0, MOST_TOLD).join(", ")}${pairs.length > MOST_TOLD ? ", …" : ""}`);
  }
  return atoms;
}

/** For a trajectory that does not name its atoms, and holds only molecules of one model. */
export function labelsOfModel(model: string | undefined, count: number, path: string): AtomLabels {
  if (model === undefined || /[=,]/.test(model)) {
    const cure = "Add a structure, like --structure conf.gro, or the one model that it holds, like --model spce.";
    refuse("This file does not name its atoms.", cure, path);
  }
  const { sites } = builtInModel(model);
  const ofAtoms = Array.from({ length: count }, (_, atom) => sites[atom % sites.length]);
  return { names: ofAtoms.map(({ name }) => name), masses: Float64Array.from(ofAtoms, ({ mass = 0 }) => mass) };
}

type Atoms = { -readonly [Key in keyof AtomLabels]: AtomLabels[Key] } & { masses: Float64Array; charges: Float64Array };

/**
 * Makes molecules of a model from some atoms, whatever numbers the file gave them, and returns those atoms.
 * @param item `RESIDUE=MODEL`, or `MODEL` if all atoms belong to molecules of that model, one after another.
 */
function applyModel(atoms: Atoms, item: string): number[] {
  const [name, residue] = item.split("=").reverse() as [string, string?];
  const { sites } = builtInModel(name);
  const members = [...atoms.names.keys()].filter(
    (atom) => residue === undefined || atoms.residueNames?.[atom] === residue,
  );
  const cure = `Its sites are ${sites.map((site) => site.name).join(", ")}, in this order. Or give --charges and --masses.`;
  if (members.length === 0 || members.length % sites.length !== 0) {
    refuse(`${members.length} atoms${residue ? ` of ${residue}` : ""} do not make whole molecules of ${name}.`, cure);
  }
  members.forEach((atom, k) => {
    const { mass = 0, charge = 0 } = sites[k % sites.length];
    if (Math.abs(atoms.masses[atom] - mass) > 4)
      refuse(`Atom ${atom} (${atoms.names[atom]}) does not fit ${name}.`, cure);
    [atoms.masses[atom], atoms.charges[atom]] = [mass, charge];
  });
  const keys = Int32Array.from(moleculeKeys(atoms) ?? atoms.names.keys());
  const unused = keys.reduce((most, key) => Math.max(most, key)) + 1;
  members.forEach((atom, k) => (keys[atom] = unused + Math.floor(k / sites.length)));
  atoms.moleculeIndex = keys;
  atoms.residueNames ??= members.map(() => name);
  return members;
}

function builtInModel(name: string): Omit<Model, "name"> {
  const method = modelMethods.find((each) => looseName(each.name) === looseName(name));
  if (method) return method.create({}, undefined);
  return refuse(`There is no model "${name}".`, `Use one of: ${modelMethods.map((each) => each.name).join(", ")}.`);
}
