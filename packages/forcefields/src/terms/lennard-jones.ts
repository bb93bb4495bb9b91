import { refusal, type ForceTerm, type OptionValues, type PairPart, type Plan, type System } from "@rb/core";
import { largestCutoff } from "./cutoff.js";
import { defineTerm } from "./define.js";
import { chosenEnding, pairOptions, resolveEnding } from "./ending.js";
import { idleOverride, mixedParameters, mixingOptions, type Mixing } from "./mixing.js";
import { inversePower, removedIntegrals, type InversePower } from "./modifiers.js";
import { longest, sitesReach, wellReach, type Reach } from "./reach.js";
import { ModelSites } from "./selection.js";
import { checkTail, tailOption, tailPart, wantsTail } from "./tail.js";

const powerOptions = { ...pairOptions, tail: tailOption, ...mixingOptions } as const;

/** The Lennard-Jones potential between sites, 4ε ((σ/r)¹² − (σ/r)⁶). */
export const lj = defineTerm({
  name: "lj",
  serves: ["plane"],
  source: "Jones 1924",
  citations: [],
  summary: "The Lennard-Jones potential between sites, 4ε ((σ/r)¹² − (σ/r)⁶).",
  claims: () => ({ standsFor: ["epsilon"], mixes: true, followsOthers: true }),
  options: powerOptions,
  unused: idleOverride,
  prepare: (options, plan) =>
    inversePowers(
      options,
      plan,
      [
        ["repulsion", 12],
        ["attraction", 6],
      ],
      wellParameters,
    ),
});

/** A repulsion between sites, 4ε (σ/r)ⁿ. */
export const softSphere = defineTerm({
  name: "softSphere",
  serves: ["plane"],
  source: "Hoover 1970",
  citations: [],
  summary: "A repulsion between sites, 4ε (σ/r)ⁿ.",
  claims: () => ({ standsFor: ["epsilon"], mixes: true, followsOthers: true }),
  options: {
    // Past 24, σⁿ or r⁻ⁿ can leave the range of single precision.
    exponent: { type: "number", above: 3, max: 24, default: 12, summary: "The power n." },
    ...powerOptions,
  },
  unused: idleOverride,
  prepare: (options, plan) =>
    inversePowers(options, plan, [["repulsion", options.exponent]], (sigma, epsilon) => ({
      repulsion: 4 * epsilon * sigma ** options.exponent,
    })),
});

/** The repulsive part of Lennard-Jones: raised by ε, and ended at each pair's own minimum. */
export const wca = defineTerm({
  name: "wca",
  serves: ["plane"],
  source: "Weeks 1971",
  citations: ["Weeks, Chandler & Andersen, J. Chem. Phys. 54, 5237 (1971)"],
  summary: "The repulsive part of Lennard-Jones: raised by ε, and ended at each pair's own minimum.",
  claims: () => ({ standsFor: ["epsilon"], mixes: true }),
  options: mixingOptions,
  unused: idleOverride,
  prepare(options, { system, start }) {
    const sites = new ModelSites(system);
    const parameters = mixedParameters(options, sites, (sigma, epsilon) => ({
      ...wellParameters(sigma, epsilon),
      depth: epsilon,
      end2: Math.cbrt(2) * sigma ** 2,
    }));
    const kinds = sites.kinds();
    let cutoff = 0;
    for (const a of kinds) for (const b of kinds) cutoff = Math.max(cutoff, Math.sqrt(parameters(a, b)?.end2 ?? 0));
    if (cutoff === 0) {
      throw refusal(
        "No pair of sites in this term has a sigma and an epsilon.",
        "Give sites both, or remove the term.",
      );
    }
    if (start.box && cutoff > largestCutoff(start.box)) {
      const reason = `The repulsion reaches to ${cutoff.toPrecision(4)}, which is more than half the smallest width of the box.`;
      throw refusal(reason, "Use a larger box.");
    }
    const energy = "select(end2 - r^2, repulsion * r^-12 + attraction * r^-6 + depth, 0)";
    const reach: PairPart["reach"] = ({ end2 }) => Math.sqrt(end2);
    return () => ({ parts: [{ kind: "pair", scale14: "lj", name: "pairs", energy, cutoff, reach, parameters }] });
  },
});

function wellParameters(sigma: number, epsilon: number): Record<string, number> {
  return { repulsion: 4 * epsilon * sigma ** 12, attraction: -4 * epsilon * sigma ** 6 };
}

function mixedReach(options: Mixing, sites: ModelSites, system: System): Reach | undefined {
  const wellOf = mixedParameters(options, sites, (sigma, epsilon) => ({ sigma, epsilon }));
  const kinds = sites.kinds();
  let reach: Reach | undefined;
  let hasWells = false;
  for (const [k, a] of kinds.entries()) {
    const wells = kinds
      .slice(k)
      .map((b) => wellOf(a, b))
      .filter((well) => well !== undefined);
    hasWells ||= wells.length > 0;
    reach = longest([reach, ...wells.map(({ sigma, epsilon }) => wellReach(system.units, sigma, epsilon))]);
  }
  return hasWells ? reach : sitesReach(system);
}

function inversePowers(
  options: OptionValues<typeof powerOptions>,
  plan: Plan,
  terms: readonly InversePower[],
  strengths: (sigma: number, epsilon: number) => Record<string, number>,
): () => ForceTerm {
  checkTail(options.tail, plan);
  const sites = new ModelSites(plan.system);
  const ending = resolveEnding(options, plan, () => mixedReach(options, sites, plan.system));
  const pairs: PairPart = {
    kind: "pair",
    scale14: "lj",
    name: "pairs",
    energy: terms.map(([parameter, power]) => `${parameter} * r^-${power}`).join(" + "),
    ...ending,
    parameters: mixedParameters(options, sites, strengths),
  };
  return () => {
    const tail = wantsTail(options.tail, plan, ending);
    const chosen = { ...chosenEnding(ending), tail };
    if (!tail) return { parts: [pairs], chosen };
    const integrals = terms.map(([, power]) => removedIntegrals(inversePower(power), ending, plan.system.dimensions));
    const removed = tailPart(plan.system, sites.alike(), pairs, (values) =>
      terms.map(([name], k) => [values[name], integrals[k]]),
    );
    return { parts: [pairs, removed], chosen };
  };
}
