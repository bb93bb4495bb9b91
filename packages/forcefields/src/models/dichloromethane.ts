import type { SiteDefinition } from "@rb/core";
import { builtInModel } from "./built-in.js";

/** Two like atoms at the ends of an angle that the z axis halves: in the xz plane above, or in the yz plane below. */
function pair(atom: SiteDefinition, length: number, degrees: number, isAbove: boolean): SiteDefinition[] {
  const half = (degrees * Math.PI) / 360;
  const height = length * Math.cos(half);
  return [length * Math.sin(half), -length * Math.sin(half)].map((side) => ({
    ...atom,
    position: isAbove ? [side, 0, height] : [0, side, -height],
  }));
}

/** Kutteh and Jones 2000 use Ferrario and Evans's model without printing it. This is not that model. */
export const ch2cl2StandIn = builtInModel({
  name: "ch2cl2-stand-in",
  summary:
    "A stand-in for the dichloromethane of Kutteh and Jones: five Lennard-Jones sites of OPLS-AA, with no charges. It tests thermostats, and is no model of the liquid.",
  source: "Jorgensen 1996",
  citation: "Jorgensen, Maxwell & Tirado-Rives, J. Am. Chem. Soc. 118, 11225 (1996)",
  create: () => ({
    lj: { mixing: "geometric" },
    sites: [
      { name: "C", element: "C", mass: 12.011, sigma: 0.35, epsilon: 0.276144, position: [0, 0, 0] },
      ...pair({ name: "H", element: "H", mass: 1.008, sigma: 0.25, epsilon: 0.12552 }, 0.109, 107.8, true),
      ...pair({ name: "Cl", element: "Cl", mass: 35.453, sigma: 0.34, epsilon: 1.2552 }, 0.1781, 111.7, false),
    ],
  }),
});
