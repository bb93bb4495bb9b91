import { InputError, type Model, type Warn } from "@rb/core";
import type { Vec3 } from "@rb/math";
import { pairKey, type Molecule, type VirtualSite } from "./molecule.js";
import { rigidShape } from "./shape.js";
import { construct } from "./virtual-sites.js";

/** Which bonds become constraints, besides the file's own. */
export type AddedConstraints = "none" | "h-bonds" | "bonds";

/** Repartitioned hydrogens weigh up to 4 amu. */
const HEAVIEST_HYDROGEN = 4.5;

/** A rigid model if the constraints leave no freedom. Any other has no positions, which a structure must supply. */
export function toModel(given: Molecule, added: AddedConstraints, example?: readonly Vec3[], warn?: Warn): Model {
  const molecule = { ...given, constraints: constraintsOf(given, added) };
  checkMasses(molecule);
  const shape = rigidShape(molecule, example);
  return shape ? rigidModel(molecule, shape, warn) : jointedModel(molecule);
}

/** The bonds that `added` asks to have held. */
export function bondsToHold({ atoms, bonds }: Molecule, added: AddedConstraints): Molecule["bonds"] {
  const isHydrogen = (site: number): boolean => {
    const { element, name, mass } = atoms[site];
    return element ? element === "H" : /^\d*H/i.test(name) && mass < HEAVIEST_HYDROGEN;
  };
  return bonds.filter(
    ({ isChemical, sites }) => isChemical && (added === "bonds" || (added === "h-bonds" && sites.some(isHydrogen))),
  );
}

function constraintsOf(molecule: Molecule, added: AddedConstraints): Molecule["constraints"] {
  const { atoms } = molecule;
  const chosen = bondsToHold(molecule, added).filter(({ sites }) => sites.every((site) => atoms[site].mass > 0));
  const held = new Map(chosen.map(({ sites, length }) => [pairKey(sites), { sites, length }]));
  const own = new Map<string, number>();
  for (const constraint of molecule.constraints) {
    const key = pairKey(constraint.sites);
    if ((own.get(key) ?? constraint.length) !== constraint.length) {
      throw fault(molecule, `constrains the atoms ${numbers(constraint.sites)} to two lengths`, "Keep one.");
    }
    own.set(key, constraint.length);
    held.set(key, constraint);
  }
  for (const { sites, length } of held.values()) {
    if (length > 0 && length < 1e6 && sites.every((site) => atoms[site].mass > 0)) continue;
    const cure = "A constraint needs a length above zero, and two atoms with mass.";
    throw fault(molecule, `constrains the atoms ${numbers(sites)} to the length ${length}`, cure);
  }
  return [...held.values()];
}

function checkMasses(molecule: Molecule): void {
  const virtual = new Set<number>();
  for (const { site, from, location } of molecule.virtualSites) {
    if (molecule.atoms[site].mass > 0 || virtual.has(site) || from.includes(site)) {
      const cure = "A virtual site has no mass, and is built once, from other atoms.";
      throw fault({ ...molecule, location }, `cannot have atom ${site + 1} as this virtual site`, cure);
    }
    virtual.add(site);
  }
  const loose = molecule.atoms.findIndex(({ mass }, site) => mass === 0 && !virtual.has(site));
  if (loose >= 0) throw fault(molecule, `gives atom ${loose + 1} no mass`, "Give it one, or make it a virtual site.");
}

function rigidModel(molecule: Molecule, shape: Vec3[], warn?: Warn): Model {
  const { name, atoms, virtualSites, location } = molecule;
  const waiting = new Map(virtualSites.map((virtual) => [virtual.site, virtual]));
  // One virtual site may be built from others.
  while (waiting.size > 0) {
    const ready = [...waiting.values()].filter(({ from }) => !from.some((site) => waiting.has(site)));
    if (ready.length === 0) throw fault(molecule, "builds virtual sites from each other", "Break the circle.");
    for (const { site, from, construction, location } of ready) {
      shape[site] = construct(
        construction,
        from.map((parent) => shape[parent]),
      );
      waiting.delete(site);
      if (!shape[site].every(Number.isFinite))
        throw fault({ name, location }, "has a virtual site with no direction", "Check its atoms.");
    }
  }
  if (hasInnerEnergy(molecule)) {
    const reason = `The constraints make "${name}" rigid, so its own energy is a constant, and is left out.`;
    warn?.({ reason, cure: "Allow for that when you compare energies with another program.", location });
  }
  return { name, treatment: "rigid", sites: atoms.map((atom, site) => ({ ...atom, position: shape[site] })) };
}

function hasInnerEnergy({
  atoms,
  bonds,
  angles,
  torsions,
  impropers,
  pairs,
  constraints,
  exclusions,
}: Molecule): boolean {
  const held = new Set(constraints.map(({ sites }) => pairKey(sites)));
  const excluded = new Set(exclusions.map(pairKey));
  return (
    angles.length + torsions.length + impropers.length + pairs.length > 0 ||
    bonds.some(({ sites }) => !held.has(pairKey(sites))) ||
    atoms.some((a, i) =>
      atoms.some((b, j) => j > i && (a.charge * b.charge || a.epsilon * b.epsilon) && !excluded.has(pairKey([i, j]))),
    )
  );
}

function jointedModel(molecule: Molecule): Model {
  const { name, atoms, angles, torsions, impropers, constraints } = molecule;
  const exclusions = new Map(molecule.exclusions.filter(([a, b]) => a !== b).map((pair) => [pairKey(pair), pair]));
  const seen = new Set<string>();
  const pairs14 = molecule.pairs.map(({ sites, sigma, epsilon, coulomb, location }) => {
    if (!exclusions.has(pairKey(sites)) || seen.has(pairKey(sites))) {
      const cure = "List each 1-4 pair once, and exclude it from the ordinary pairs, as nrexcl = 3 does.";
      throw fault({ name, location }, `counts the pair ${numbers(sites)} twice`, cure);
    }
    seen.add(pairKey(sites));
    return { sites, sigma, epsilon, chargeProduct: coulomb * atoms[sites[0]].charge * atoms[sites[1]].charge };
  });
  const virtualSites = molecule.virtualSites.map(({ site, from, construction, location }): VirtualSite => {
    if (!("place" in construction) && from.every((parent) => atoms[parent].mass > 0))
      return { site, from, ...construction };
    throw fault(
      { name, location },
      "is not rigid, so this virtual site is not supported",
      "Build it from atoms with mass, by any function but 3fad and 4fdn.",
    );
  });
  const bonds = molecule.bonds.map(({ sites, k, length, energy, parameters }) =>
    energy === undefined ? { sites, k, length } : { sites, energy, parameters, length },
  );
  return {
    name,
    ...(constraints.length > 0 ? { treatment: "constrained", constraints } : { treatment: "flexible" }),
    sites: atoms,
    ...{ bonds, angles, torsions, impropers, virtualSites, pairs14 },
    excludeWithin: 0,
    exclusions: [...exclusions.values()],
  };
}

function numbers(sites: readonly number[]): string {
  return sites.map((site) => site + 1).join(" and ");
}

function fault({ name, location }: Pick<Molecule, "name" | "location">, what: string, cure: string): InputError {
  return new InputError({ reason: `The molecule "${name}" ${what}.`, cure, location });
}
