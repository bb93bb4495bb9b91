import type { AtomLabels, Model } from "@rb/core";
import { modelMethods } from "@rb/forcefields";
import { tell } from "../terminal.js";
import { refuse } from "../files.js";
import type { InputFlags } from "./input.js";

/** Standard atomic weights of the elements that force fields commonly hold. X is a massless site. */
const WEIGHTS = new Map(
  Object.entries({
    ...{ X: 0, H: 1.008, D: 2.014, He: 4.0026, Li: 6.94, B: 10.81, C: 12.011, N: 14.007, O: 15.999, F: 18.998 },
    ...{ Ne: 20.18, Na: 22.99, Mg: 24.305, Al: 26.982, Si: 28.085, P: 30.974, S: 32.06, Cl: 35.45, Ar: 39.95 },
    ...{ K: 39.098, Ca: 40.078, Ti: 47.867, Mn: 54.938, Fe: 55.845, Co: 58.933, Ni: 58.693, Cu: 63.546, Zn: 65.38 },
    ...{ Se: 78.971, Br: 79.904, Kr: 83.798, Rb: 85.468, Sr: 87.62, Ag: 107.87, I: 126.9, Xe: 131.29, Cs: 132.91 },
    ...{ Ba: 137.33, Pt: 195.08, Au: 196.97 },
  }),
);

/** The labels of a file, with the masses and charges that the elements, a model and the user add, in rising rank. */
export function completeLabels(labels: AtomLabels, flags: InputFlags): AtomLabels {
  const { names } = labels;
  const guessed = flags.units === "reduced" ? names.map(() => NaN) : names.map((_, atom) => massFromName(labels, atom));
  const atoms = {
    ...labels,
    masses: Float64Array.from(labels.masses ?? guessed),
    charges: Float64Array.from(labels.charges ?? names.map(() => 0)),
  };
  for (const item of flags.model?.split(",") ?? []) applyModel(atoms, item);
  if (!labels.masses && !flags.model && !flags.masses && guessed.some((mass) => mass > 0)) {
    const pairs = [
      ...new Set(names.map((name, atom) => `${name} ${Number.isNaN(guessed[atom]) ? "unknown" : guessed[atom]}`)),
    ];
    tell(`Masses from the elements: ${pairs.slice(0, 8).join(", ")}${pairs.length > 8 ? ", …" : ""}`);
  }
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
    }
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

/** CA is carbon unless it is a residue to itself. */
function massFromName({ names, elements, residueIndex }: AtomLabels, atom: number): number {
  const stem = /[a-z]+/i.exec(elements?.[atom] || names[atom])?.[0] ?? "";
  const symbol = stem.slice(0, 1).toUpperCase() + stem.slice(1).toLowerCase();
  const isAlone = residueIndex && ![residueIndex[atom - 1], residueIndex[atom + 1]].includes(residueIndex[atom]);
  if (/^(M|MW|MN|MCH|EP|EPW|LP|DUM)$/.test(stem) && !isAlone) return 0;
  const isWhole = elements?.[atom] || isAlone || stem === symbol || /^(CL|BR)$/.test(stem);
  return (
    (isWhole ? WEIGHTS.get(symbol) : undefined) ??
    (/^[HCNOPSF]/.test(symbol) && !elements?.[atom] ? (WEIGHTS.get(symbol[0]) ?? NaN) : NaN)
  );
}

type Atoms = { -readonly [Key in keyof AtomLabels]: AtomLabels[Key] } & { masses: Float64Array; charges: Float64Array };

/** @param item `RESIDUE=MODEL`, or `MODEL` if all atoms belong to molecules of that model, one after another. */
function applyModel(atoms: Atoms, item: string): void {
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
  if (residue !== undefined) return;
  atoms.residueIndex = Int32Array.from(members, (atom) => Math.floor(atom / sites.length));
  atoms.residueNames ??= members.map(() => name);
}

function builtInModel(name: string): Omit<Model, "name"> {
  const loose = (text: string): string => text.toLowerCase().replace(/[\s/_-]/g, "");
  const method = modelMethods.find((each) => loose(each.name) === loose(name));
  if (method) return method.create({}, undefined);
  return refuse(`There is no model "${name}".`, `Use one of: ${modelMethods.map((each) => each.name).join(", ")}.`);
}
