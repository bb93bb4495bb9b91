import { defineSplitting, exact, palindrome } from "@rb/integrators";

const OUTER = 1 / (2 - Math.cbrt(2));

/** An integrator that is only a table: its thermostat, barostat and checkpoints come with `defineSplitting`. */
export const tripleJump = defineSplitting({
  name: "example-triple-jump",
  source: "Yoshida 1990",
  citations: ["Yoshida, Phys. Lett. A 150, 262 (1990)"],
  summary: "Three steps of velocity Verlet, the middle one backwards.",
  // The first kick and drift. The rest follow from the symmetry, and from each flow's weights summing to one.
  table: palindrome("kick", [OUTER / 2, OUTER]),
  order: 4,
  rotor: exact,
});
