import { defineMethod, type PairPart } from "@rb/core";

/** U = D (e^(−2a(r − r₀)) − 2 e^(−a(r − r₀))), shifted to zero at the cut-off. rb differentiates and compiles it. */
export const morse = defineMethod({
  kind: "force",
  name: "morse",
  source: "Morse 1929",
  citations: ["Morse, Phys. Rev. 34, 57 (1929)"],
  summary: "The Morse potential between all sites of different molecules.",
  options: {
    depth: { type: "number", dimension: "energy", above: 0, summary: "D, the depth of the well." },
    steepness: { type: "number", dimension: "inverseLength", above: 0, summary: "a." },
    distance: { type: "number", dimension: "length", above: 0, summary: "r₀, where the well is deepest." },
    cutoff: { type: "number", dimension: "length", above: 0, summary: "Sites farther apart do not interact." },
  },
  refuse({ distance, cutoff }) {
    if (cutoff > distance) return undefined;
    return { reason: "The cut-off lies inside the well.", cure: `Give one above ${distance}.`, path: ["cutoff"] };
  },
  create({ depth, steepness, distance, cutoff }) {
    const pairs: PairPart = {
      kind: "pair",
      name: "pairs",
      energy: "D * (exp(-2 * a * (r - r0)) - 2 * exp(-a * (r - r0)))",
      cutoff,
      modifier: "shift",
      parameters: () => ({ D: depth, a: steepness, r0: distance }),
    };
    return { parts: [pairs] };
  },
});
