import { defineMethod } from "@rb/core";

/** In nm. */
const BOND = 0.1098;

export const nitrogen = defineMethod({
  kind: "model",
  name: "bare-nitrogen",
  source: "Example",
  citations: [],
  summary: "The masses and the bond of N₂, with no interactions of its own.",
  options: {},
  create: () => ({
    sites: [-1, 1].map((end) => ({ name: "N", position: [0, 0, (end * BOND) / 2] as const, mass: 14.007 })),
  }),
});
