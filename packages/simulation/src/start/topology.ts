import { InputError, type Frame, type Model, type System } from "@rb/core";
import { readTopology, type Source, type Topology } from "@rb/io";
import type { CheckedRun } from "../run-file/run-file.js";
import type { Assignment } from "./assign.js";
import type { ModelLibrary } from "./models.js";
import { watchedTopology } from "./size.js";

/** How a run gets at its input files. */
export interface InputFiles {
  readonly read?: (path: string) => Source;
  readonly includeFolders?: readonly string[];
}

/** Adds the models of `system.topology` to the library. */
export async function loadTopology(
  { settings, root, validator }: CheckedRun,
  { read, includeFolders = [] }: InputFiles,
  models: ModelLibrary,
  structure?: Frame,
): Promise<Topology | undefined> {
  const given = settings.system.topology;
  if (given === undefined) return undefined;
  const entry = root.at("system", "topology");
  if (!read) throw entry.error("No files can be read here.", "Use loadSimulation, or pass `read`.");
  if (validator.units.name !== "md") throw entry.error("A topology is read in nm and kJ/mol.", "Use units: md.");
  const { file, include = [], ...options } = typeof given === "string" ? { file: given } : given;
  const topology = await entry.blame(() =>
    readTopology(file, {
      ...options,
      open: watchedTopology(read),
      include: [...include, ...includeFolders],
      structure,
      warn: validator.warn,
    }),
  );
  if (include.length > 0 && topology.periodic !== undefined) {
    throw entry.at("include").error("A prmtop includes no other files.", "Remove it.");
  }
  models.inherit(withMixing(topology));
  models.ofTopology = topology.models.map(({ name }) => name);
  return topology;
}

export function requireTopologyUsed(
  { moleculeTypes }: System,
  { ofTopology }: ModelLibrary,
  { root }: CheckedRun,
): void {
  if (!ofTopology || moleculeTypes.some(({ name }) => ofTopology.includes(name))) return;
  throw root
    .at("system", "topology")
    .error("The system has none of the topology's molecules.", `Name one of ${ofTopology.join(", ")}, or remove it.`);
}

/** Each model keeps its force field's rules, so that a checkpoint needs no topology. */
function withMixing({ models, mixing, overrides }: Topology): Model[] {
  // A selection would take a type such as Amber's NA, a nitrogen, for the ion of that name as well.
  const taken = new Set(
    models.filter(({ name, sites }) => sites.some(({ type }) => type !== name)).map(({ name }) => name),
  );
  const label = (type = ""): string => (taken.has(type) || type === "all" ? `type.${type}` : type);
  return models.map((model) => {
    const own = new Set(model.sites.map(({ type }) => type));
    const listed = overrides
      .filter(({ types }) => own.has(types[0]))
      .map(({ types, sigma, epsilon }) => ({ between: types.map(label), sigma, epsilon }));
    const sites = model.sites.map((site) => ({ ...site, type: label(site.type) }));
    return { ...model, sites, lj: { mixing, overrides: listed } };
  });
}

/** The atoms in the topology's order, whatever their names, as GROMACS and Amber take them. */
export function assignInOrder(
  molecules: Topology["molecules"],
  frame: Frame,
  file: string,
  { root, validator }: CheckedRun,
  library: ModelLibrary,
): Assignment[] {
  const entry = root.at("system", "topology");
  const listed = molecules.map(({ model, count }) => ({ model: library.definition(model, entry), count }));
  const needed = listed.reduce((sum, { model, count }) => sum + count * model.sites.length, 0);
  if (3 * needed !== frame.positions.length) {
    throw entry.error(
      `The topology has ${needed} atoms, but ${file} holds ${frame.positions.length / 3}.`,
      "Check the topology's list of molecules, or give one in its place under system.molecules.",
    );
  }
  let next = 0;
  const assigned = listed.flatMap(({ model, count }) =>
    Array.from({ length: count }, () => ({ model, atoms: model.sites.map(() => next++) })),
  );
  const expected = assigned.flatMap(({ model }) => model.sites.map(({ name }) => name));
  const initial = (name: string): string | undefined => /[a-z]/i.exec(name)?.[0].toUpperCase();
  const names = frame.labels?.names ?? [];
  if (names.every((name, atom) => name === expected[atom])) return assigned;
  const swapped = findSwapped(assigned, names, String) ?? findSwapped(assigned, names, initial);
  if (swapped !== undefined) {
    throw new InputError({
      reason: `Atom ${swapped + 1} is "${names[swapped]}" here, but "${expected[swapped]}" in the topology, which has the same atoms in another order.`,
      cure: "Put them in one order. If both files name each atom alike, system.molecules pairs them by name.",
      location: { file, line: frame.lines?.[swapped] },
    });
  }
  // LAMMPS numbers its types, and XYZ calls a massless site X.
  const odd = names.findIndex((name, atom) => ![undefined, "X", initial(expected[atom])].includes(initial(name)));
  if (odd >= 0) {
    validator.warn({
      reason: `Atom ${odd + 1} is "${names[odd]}" here, but "${expected[odd]}" in the topology, which is followed.`,
      cure: "Check that both files have the atoms in the same order.",
      location: { file, line: frame.lines?.[odd] },
    });
  }
  return assigned;
}

/**
 * An atom that is in the place of a different one, in a residue or a system that has just the topology's atoms.
 * @param read What counts of a name.
 */
function findSwapped(
  assigned: readonly Assignment[],
  names: readonly string[],
  read: (name: string) => unknown,
): number | undefined {
  const sites = assigned.flatMap(({ model }) => model.sites);
  const [expected, found] = [sites.map(({ name }) => name), names].map((each) =>
    each.map((name) => String(read(name))),
  );
  const residues = assigned.flatMap(({ model, atoms }) => {
    const starts = atoms.filter((_, s) => s === 0 || model.sites[s].residueIndex !== model.sites[s - 1].residueIndex);
    return starts.map((first, k) => [first, starts.at(k + 1) ?? atoms[0] + atoms.length]);
  });
  const keyOf = (name: string, atom: number): string =>
    [name, sites[atom].type, sites[atom].charge, sites[atom].mass].join();
  for (const [first, end] of [...residues, [0, sites.length]]) {
    const [own, given] = [expected, found].map((each) => each.slice(first, end));
    if (own.every((name, k) => name === given[k]) || own.toSorted().join() !== given.toSorted().join()) continue;
    // The hydrogens of a methyl group may change places.
    const known = new Set(own.map((name, k) => keyOf(name, first + k)));
    const odd = given.findIndex((name, k) => !known.has(keyOf(name, first + k)));
    if (odd >= 0) return first + odd;
  }
  return undefined;
}
