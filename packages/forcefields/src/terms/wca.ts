import type { PairPart } from "@rb/core";
import { largestCutoff } from "./cutoff.js";
import { defineTerm, refusal } from "./define.js";
import { wellParameters } from "./inverse-powers.js";
import { idleOverride, mixedParameters, mixingOptions } from "./mixing.js";
import { ModelSites } from "./selection.js";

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
