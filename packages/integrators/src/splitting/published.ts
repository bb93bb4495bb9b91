import { OMELYAN_2008 } from "../papers.js";
import { dlm } from "../rotors/dlm.js";
import { dmv8 } from "../rotors/dmv.js";
import { exact } from "../rotors/exact.js";
import { defineSplitting } from "./define.js";
import { gradientCorrection } from "./shift.js";
import { palindrome } from "./table.js";

const OMELYAN_BASELINE = {
  ...OMELYAN_2008,
  citations: ["Omelyan, J. Chem. Phys. 127, 044102 (2007)", ...OMELYAN_2008.citations],
};
/** The weights are those of Appendix C of the second paper. */
const BLANES_MOAN = {
  source: "Celledoni 2008",
  citations: [
    "Blanes & Moan, J. Comput. Appl. Math. 142, 313 (2002)",
    "Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008)",
  ],
};
/** Verlet steps of χ, 1 − 2χ and χ cancel each other's leading error. */
const CHI = 1 / (2 - Math.cbrt(2));

/** The second-order splitting with the least error for two force evaluations a step. */
export const optimizedVerlet = defineSplitting({
  name: "optimized-verlet",
  ...OMELYAN_BASELINE,
  summary: "The second-order splitting with the least error for two force evaluations a step.",
  order: 2,
  rotor: dlm,
  table: palindrome("kick", [0.1931833275037836]),
});

/** Three Verlet steps, the middle one backwards: three force evaluations a step. */
export const forestRuth = defineSplitting({
  name: "forest-ruth",
  ...OMELYAN_2008,
  citations: ["Forest & Ruth, Physica D 43, 105 (1990)", ...OMELYAN_2008.citations],
  summary: "Three Verlet steps, the middle one backwards: three force evaluations a step.",
  order: 4,
  rotor: exact,
  // Drift first, as in the original: on a heavy top that errs a third as much as kick first.
  table: palindrome("drift", [CHI / 2, CHI]),
});

/** Forward steps only, with the middle force taken at shifted positions: three force evaluations a step. */
export const gradientLike = defineSplitting({
  name: "gradient-like",
  ...OMELYAN_BASELINE,
  summary: "Forward steps only, with the middle force taken at shifted positions: three force evaluations a step.",
  order: 4,
  rotor: dmv8,
  table: {
    substeps: [
      { flow: "kick", weight: 1 / 6 },
      { flow: "drift", weight: 1 / 2 },
      { flow: "gradientKick", weight: 2 / 3 },
      { flow: "drift", weight: 1 / 2 },
      { flow: "kick", weight: 1 / 6 },
    ],
    gradient: gradientCorrection(1 / 24, 1 / 24),
  },
});

/** Blanes and Moan's general splitting of order 4: six force evaluations a step. */
export const s46 = defineSplitting({
  name: "s4-6",
  ...BLANES_MOAN,
  summary: "Blanes and Moan's general splitting of order 4: six force evaluations a step.",
  order: 4,
  rotor: exact,
  // Eq. (4.6), where b₂ must be negative.
  table: palindrome(
    "drift",
    [0.07920369643119565, 0.209515106613362, 0.353172906049774, -0.143851773179818, -0.04206508035771952],
  ),
});

/** Blanes and Moan's general splitting of order 6: ten force evaluations a step. */
export const s610 = defineSplitting({
  name: "s6-10",
  ...BLANES_MOAN,
  summary: "Blanes and Moan's general splitting of order 6: ten force evaluations a step.",
  order: 6,
  rotor: exact,
  table: palindrome(
    "drift",
    [
      0.0502627644003922, 0.148816447901042, 0.413514300428344, -0.132385865767784, 0.0450798897943977,
      0.067307604692185, -0.188054853819569, 0.432666402578175, 0.54196067845078,
    ],
  ),
});

/** Blanes and Moan's Nyström splitting of order 4: six force evaluations a step. */
export const rkn46 = defineSplitting({
  name: "rkn4-6",
  ...BLANES_MOAN,
  summary: "Blanes and Moan's Nyström splitting of order 4: six force evaluations a step.",
  order: 4,
  rotor: exact,
  // Eq. (4.7). Unlike the other three, it starts with a kick.
  table: palindrome(
    "kick",
    [0.0829844064174052, 0.245298957184271, 0.396309801498368, 0.60487266571108, -0.0390563049223486],
  ),
});

/** Blanes and Moan's Nyström splitting of order 6: fourteen force evaluations a step. */
export const rkn614 = defineSplitting({
  name: "rkn6-14",
  ...BLANES_MOAN,
  summary: "Blanes and Moan's Nyström splitting of order 6: fourteen force evaluations a step.",
  order: 6,
  rotor: exact,
  table: palindrome(
    "drift",
    [
      0.0378593198406116, 0.09171915262446165, 0.102635633102435, 0.183983170005006, -0.0258678882665587,
      -0.05653436583288827, 0.314241403071477, 0.004914688774712854, -0.130144459517415, 0.143761127168358,
      0.106417700369543, 0.328567693746804, -0.00879424312851058,
    ],
  ),
});
