import { defineMethod } from "@rb/core";
import { splitSum } from "./charge-split.js";
import { meshOptions, sharedOptions } from "./goal.js";
import { meshSum } from "./mesh-sum.js";
import { meshTuner } from "./tuned-sum.js";

/** The periodic Coulomb sum by smooth particle-mesh Ewald, with a conducting boundary. */
export const pme = defineMethod({
  kind: "force",
  name: "pme",
  term: "coulomb",
  source: "Essmann 1995",
  citations: ["Essmann, Perera, Berkowitz, Darden, Lee & Pedersen, J. Chem. Phys. 103, 8577 (1995)"],
  summary: "The periodic Coulomb sum by smooth particle-mesh Ewald, with a conducting boundary.",
  claims: () => ({ permittivity: Infinity }),
  options: {
    ...sharedOptions,
    ...meshOptions,
  },
  ...splitSum(meshTuner, meshSum),
});
