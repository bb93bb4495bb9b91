import { refusal, type PairPart, type Path } from "@rb/core";
import { withTraits } from "../pairs/traits.js";
import { defineTerm } from "./define.js";
import { chosenEnding, pairOptions, resolveEnding } from "./ending.js";
import { exponential, inversePower, removedIntegrals } from "./modifiers.js";
import { expressionReach } from "./reach.js";
import { ModelSites, requiredBetween } from "./selection.js";
import { checkTail, tailOption, tailPart, wantsTail } from "./tail.js";

const ENERGY = "select(core2 - r^2, offset + wall * r^-6, A * exp(-decay * r) - C * r^-6)";

const PAIR = {
  between: requiredBetween,
  A: { type: "number", dimension: "energy", min: 0, summary: "The height of the repulsion." },
  rho: { type: "number", dimension: "length", above: 0, usual: [0.001, 0.09], summary: "Its decay length." },
  C: { type: "number", dimension: "dispersion", min: 0, usual: [0, 0.5], default: 0, summary: "Of the attraction." },
} as const;

const { cutoff, modifier, switchStart, cutoffBy } = pairOptions;

/** Buckingham's potential, A exp(−r/ρ) − C/r⁶, between pairs of site types. A wall replaces its collapse at short range. */
export const buckingham = defineTerm({
  name: "buckingham",
  serves: ["plane"],
  source: "Buckingham 1938",
  citations: ["Buckingham, Proc. R. Soc. Lond. A 168, 264 (1938)"],
  summary: "A exp(−r/ρ) − C/r⁶ between pairs of site types. A wall replaces its collapse at short range.",
  claims: () => ({ standsFor: [], followsOthers: true }),
  options: {
    pairs: {
      type: "list",
      of: { type: "fields", fields: PAIR },
      summary: "The pairs that interact. Where entries overlap, the later one holds.",
    },
    ...{ cutoff, modifier, switchStart, cutoffBy },
    tail: tailOption,
  },
  prepare(options, plan) {
    checkTail(options.tail, plan);
    if (options.pairs.every(({ A }) => A === 0)) {
      throw refusal("No pair of this term has an A above zero.", "List one, or remove the term.", "pairs");
    }
    const { system } = plan;
    const sites = new ModelSites(system);
    const entries = options.pairs.map((pair, k) => ({ ...pair, values: walled(pair, ["pairs", k]) }));
    const entryOf = sites.byPair(entries, ["pairs"]);
    const parameters: PairPart["parameters"] = withTraits(
      (a, b) => entryOf(a, b)?.values,
      (site) => sites.labelOf(site),
    );
    const endless: PairPart = {
      kind: "pair",
      scale14: "lj",
      name: "pairs",
      energy: ENERGY,
      cutoff: Infinity,
      parameters,
    };
    const ending = resolveEnding(options, plan, () => expressionReach(endless, sites.kinds(), system));
    const end = ending.switchStart ?? ending.cutoff;
    const cut = entries.findIndex(({ values }) => values && values.core2 >= end ** 2);
    if (cut >= 0) {
      const reason = `The core of this pair reaches past ${end}, where the term starts to end.`;
      throw refusal(reason, "Check the unit of rho, or give a longer cutoff.", "pairs", cut);
    }
    const pairs = { ...endless, ...ending };
    return () => {
      const tail = wantsTail(options.tail, plan, ending);
      const chosen = { ...chosenEnding(ending), tail };
      if (!tail) return { parts: [pairs], chosen };
      const ofAttraction = removedIntegrals(inversePower(6), ending, system.dimensions);
      const removed = tailPart(system, sites.alike(), pairs, ({ A, decay, C }) => [
        [A, removedIntegrals(exponential(decay), ending, system.dimensions)],
        [-C, ofAttraction],
      ]);
      return { parts: [pairs, removed], chosen };
    };
  },
});

/**
 * The parameters of a pair, with those of a wall in r⁻⁶ that joins the curve in value and slope. It starts where the
 * repulsion is strongest, but not within 2ρ, where an exponential loses ground against the pull of two charges.
 */
function walled({ A, rho, C }: Record<"A" | "rho" | "C", number>, path: Path): Record<string, number> | undefined {
  if (A === 0 && C === 0) return undefined;
  const repulsion = (r: number): number => A * Math.exp(-r / rho);
  // The curvature has the sign of r⁸ exp(−r/ρ) − 42 C ρ²/A, which rises up to 8ρ.
  let [inner, core] = [2 * rho, 8 * rho];
  for (let n = 0; n < 60; n++) {
    const r = (inner + core) / 2;
    if (repulsion(r) / rho ** 2 > 42 * C * r ** -8) core = r;
    else inner = r;
  }
  const force = repulsion(core) / rho - 6 * C * core ** -7;
  if (!(force > 0)) {
    const cure =
      'Check the units: write them, like A: "1388.8 eV", rho: "0.362 Å", C: "175 eV*Å^6". For a bare attraction, use the term pair.';
    throw refusal("This pair attracts at every distance, so its sites would fall into each other.", cure, ...path);
  }
  const wall = (force * core ** 7) / 6;
  return { A, decay: 1 / rho, C, core2: core ** 2, wall, offset: repulsion(core) - (C + wall) * core ** -6 };
}
