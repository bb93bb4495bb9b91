import { defineTerm } from "./define.js";
import { inversePowers, powerOptions } from "./inverse-powers.js";
import { idleOverride } from "./mixing.js";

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
