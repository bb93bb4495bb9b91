import { InputError } from "@rb/core";
import type { DirectPart, MoleculeType, PairPart, Plan, Site, Units } from "@rb/core";
import { isCutByMolecule, pairEnergy, reading, usesAxes } from "../pairs/pair-energy.js";
import { distance } from "./coordinates.js";
import { listedPart, type Formula, type ListedTerm } from "./listed-part.js";

type OwnPairs = NonNullable<MoleculeType["ownPairs"]>;

const FILE_ROUNDING = 1e-4;

/** What a pair part gives the 1-4 pairs, which the pair kernels leave out. Undefined if it gives nothing. */
export function intramolecularPairs(part: PairPart, { system }: Pick<Plan, "system">): DirectPart | undefined {
  return listedPart(part.name, distance, system, (type) => {
    const terms = [...pairs14(part, type, system.units)];
    if (terms.length === 0 || !usesAxes(part)) return terms;
    throw new InputError({
      reason: `A pair term that depends on the axes of sites would act within the molecule "${type.name}", between its sites ${terms[0].sites.join(" and ")}.`,
      cure: "Such terms have no 1-4 pairs. List those pairs under the model's exclusions, or make it rigid.",
    });
  });
}

function* pairs14(part: PairPart, type: MoleculeType, units: Units): Generator<ListedTerm> {
  const { sites, ownPairs } = type;
  if (!ownPairs) return;
  let factors: OwnPairs["scale14"] | undefined;
  const formulas = new Map<number, Formula>();
  for (const { sites: pair, sigma, epsilon, chargeProduct } of ownPairs.pairs14) {
    const [a, b] = pair.map((s) => sites[s]);
    const changed = (change: Partial<Site>) => parametersOf(part, { ...a, ...change }, { ...b, ...change });
    if (part.scale14 === "coulomb") {
      const qq = units.coulomb * (chargeProduct ?? ownPairs.scale14.coulomb * a.charge * b.charge);
      if (qq !== 0 && changed({ charge: 1 })) yield { sites: pair, energy: "qq / r", parameters: { qq } };
      continue;
    }
    const reads = (key: "epsilon" | "charge"): boolean =>
      JSON.stringify(changed({ sigma: 1, [key]: 1 })) !== JSON.stringify(changed({ sigma: 1, [key]: 2 }));
    let [parameters, factor] = [parametersOf(part, a, b), part.scale14];
    if (typeof factor !== "number") {
      const isMixed = factor === "lj" || reads("epsilon");
      // Any mixing rule gives two sites with the same sigma and epsilon just those.
      if (isMixed && sigma !== undefined && epsilon !== undefined)
        [parameters, factor] = [changed({ sigma, epsilon }), 1];
      else if (isMixed) factor = ownPairs.scale14.lj;
      else factor = (factors ??= commonFactors(sites, ownPairs))[reads("charge") ? "coulomb" : "lj"];
    }
    if (!parameters || factor === 0) continue;
    const energy = formulas.get(factor) ?? formulaOf(part, factor);
    formulas.set(factor, energy);
    yield { sites: pair, energy, parameters };
  }
}

/** A topology file gives each 1-4 pair values of its own, with the force field's factors already in them. */
function commonFactors(sites: readonly Site[], { pairs14, scale14 }: OwnPairs): OwnPairs["scale14"] {
  const common = (own: "epsilon" | "chargeProduct", mix: (a: Site, b: Site) => number): number | undefined => {
    const ratios = pairs14
      .filter(({ sites: [a, b] }) => mix(sites[a], sites[b]) !== 0)
      .map((pair) => (pair[own] ?? NaN) / mix(sites[pair.sites[0]], sites[pair.sites[1]]));
    return ratios.every((ratio) => Math.abs(ratio - ratios[0]) < FILE_ROUNDING) ? ratios.at(0) : undefined;
  };
  return {
    lj: common("epsilon", (a, b) => Math.sqrt(a.epsilon * b.epsilon)) ?? scale14.lj,
    coulomb: common("chargeProduct", (a, b) => a.charge * b.charge) ?? scale14.coulomb,
  };
}

function parametersOf(part: PairPart, a: Site, b: Site): ReturnType<PairPart["parameters"]> {
  return part.parameters(a, b) ?? part.parameters(b, a);
}

/** A cut-off by molecule never parts a molecule from itself. */
function formulaOf(part: PairPart, factor: number): Formula {
  return {
    text: part.energy,
    key: JSON.stringify([part, factor]),
    read(algebra, names) {
      const read = reading("The energy of a pair term", [], () => pairEnergy(algebra, part, names));
      const energy = algebra.scale(read, factor);
      if (part.cutoff === Infinity || isCutByMolecule(part)) return energy;
      const [square, limit] = [algebra.power(names.r, 2), algebra.constant(part.cutoff ** 2)];
      return algebra.ifLess(square, limit, energy, algebra.constant(0));
    },
  };
}
