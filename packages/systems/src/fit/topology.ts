import type { Frame, Model } from "@rb/core";
import type { Topology } from "@rb/io";
import type { ModelLibrary } from "../models/library.js";
import { at } from "../place.js";
import { atAtom, errorAt, fileOf, type Assignment } from "./file-groups.js";

/** Adds a topology's models to the library. */
export function addTopology(topology: Topology, library: ModelLibrary): void {
  if (!Object.hasOwn(topology, "models"))
    throw at("topology").error("This is not a topology.", "Pass what readTopology gives.");
  if (library.context.units.name !== "md") {
    throw at("topology").error("A topology is read in nm and kJ/mol.", "Use units: md.");
  }
  library.inherit(withMixing(topology));
  library.ofTopology = topology.models.map(({ name }) => name);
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
export function assignInOrder(molecules: Topology["molecules"], frame: Frame, library: ModelLibrary): Assignment[] {
  const { prefix, warn } = library.context;
  const listed = molecules.map(({ model, count }) => ({ model: library.definition(model, at("topology")), count }));
  const needed = listed.reduce((sum, { model, count }) => sum + count * model.sites.length, 0);
  if (3 * needed !== frame.positions.length) {
    throw at("topology").error(
      `The topology has ${needed} atoms, but ${fileOf(frame)} holds ${frame.positions.length / 3}.`,
      `Check the topology's list of molecules, or give one in its place under ${prefix}molecules.`,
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
    throw errorAt(
      frame,
      swapped,
      `Atom ${swapped + 1} is "${names[swapped]}" here, but "${expected[swapped]}" in the topology, which has the same atoms in another order.`,
      `Put them in one order. If both files name each atom alike, ${prefix}molecules pairs them by name.`,
    );
  }
  // LAMMPS numbers its types, and XYZ calls a massless site X.
  const odd = names.findIndex((name, atom) => ![undefined, "X", initial(expected[atom])].includes(initial(name)));
  if (odd >= 0) {
    const reason = `Atom ${odd + 1} is "${names[odd]}" here, but "${expected[odd]}" in the topology, which is followed.`;
    warn(atAtom(frame, odd, reason, "Check that both files have the atoms in the same order."));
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
