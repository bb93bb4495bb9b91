import { InputError, type DirectPart, type MoleculeType, type PairPart, type Plan, type Units } from "@rb/core";
import { isCutByMolecule, pairEnergy, reading, usesAxes } from "../pairs/pair-energy.js";
import { distance } from "./coordinates.js";
import { listedPart, type Formula, type ListedTerm } from "./listed-part.js";

/** What a pair part gives within molecules, which the pair kernels leave out. Undefined if it gives nothing. */
export function intramolecularPairs(part: PairPart, { system }: Pick<Plan, "system">): Promise<DirectPart | undefined> {
  return listedPart(part.name, distance, system, (type) => {
    const terms = [...ordinaryPairs(part, type), ...pairs14(part, type, system.units)];
    if (terms.length === 0 || !usesAxes(part)) return terms;
    throw new InputError({
      reason: `A pair term that depends on the axes of sites would act within the molecule "${type.name}", between its sites ${terms[0].sites.join(" and ")}.`,
      cure: "Such terms act only between molecules. List those pairs under the model's exclusions, or make it rigid.",
    });
  });
}

function* ordinaryPairs(part: PairPart, { sites, ownPairs }: MoleculeType): Generator<ListedTerm> {
  const energy = formulaOf(part, 1);
  for (const [a, later] of ownPairs?.excluded.entries() ?? []) {
    const excluded = new Set(later);
    for (let b = a + 1; b < sites.length; b++) {
      if (excluded.has(b)) continue;
      const parameters = part.parameters(sites[a], sites[b]) ?? part.parameters(sites[b], sites[a]);
      if (parameters) yield { sites: [a, b], energy, parameters };
    }
  }
}

function* pairs14(part: PairPart, { sites, ownPairs }: MoleculeType, units: Units): Generator<ListedTerm> {
  if (!ownPairs || !part.scale14) return;
  const factor = ownPairs.scale14[part.scale14];
  const [whole, scaled] = [formulaOf(part, 1), formulaOf(part, factor)];
  for (const { sites: pair, sigma, epsilon, chargeProduct } of ownPairs.pairs14) {
    const [a, b] = pair.map((s) => sites[s]);
    if (part.scale14 === "coulomb") {
      const qq = units.coulomb * (chargeProduct ?? factor * a.charge * b.charge);
      const isSelected = part.parameters({ ...a, charge: 1 }, { ...b, charge: 1 }) !== undefined;
      if (qq !== 0 && isSelected) yield { sites: pair, energy: "qq / r", parameters: { qq } };
      continue;
    }
    // Any mixing rule gives two sites with the same sigma and epsilon just those.
    const own = sigma === undefined || epsilon === undefined ? undefined : { sigma, epsilon };
    const parameters = part.parameters({ ...a, ...own }, { ...b, ...own });
    if (parameters && (own || factor !== 0)) yield { sites: pair, energy: own ? whole : scaled, parameters };
  }
}

/** A cut-off by molecule never parts a molecule from itself. */
function formulaOf(part: PairPart, factor: number): Formula {
  return (algebra, names) => {
    const read = reading("The energy of a pair term", [], () => pairEnergy(algebra, part, names));
    const energy = algebra.scale(read, factor);
    if (part.cutoff === Infinity || isCutByMolecule(part)) return energy;
    return algebra.ifLess(names.r, algebra.constant(part.cutoff), energy, algebra.constant(0));
  };
}
