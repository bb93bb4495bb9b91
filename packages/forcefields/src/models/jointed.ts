import { KILOCALORIE, mdUnits } from "@rb/core";
import { builtInModel } from "./built-in.js";
import { waterSites } from "./water.js";

const WAVENUMBER = 0.0119626565638697;

const Q_SPC = { bond: 0.1, angle: 112, charge: 0.42, sigma: 0.3165492, epsilon: 0.1554252 * KILOCALORIE };

/** q-SPC/Fw water: three sites, flexible, with harmonic bonds and angle. */
export const qSpcFw = builtInModel({
  name: "q-spc-fw",
  summary: "q-SPC/Fw water: three sites, flexible, with harmonic bonds and angle.",
  source: "Paesani 2006",
  citation: "Paesani, Zhang, Case, Cheatham & Voth, J. Chem. Phys. 125, 184507 (2006)",
  create: () => ({
    treatment: "flexible",
    sites: waterSites(Q_SPC),
    bonds: [1, 2].map((hydrogen) => ({ sites: [0, hydrogen], k: 105916.2 * KILOCALORIE, length: Q_SPC.bond })),
    angles: [{ sites: [1, 0, 2], k: 75.9 * KILOCALORIE, angle: (Q_SPC.angle * Math.PI) / 180 }],
  }),
});

const FIXED_BOND = 0.095784;
/** The surface with both bonds at that length, in cm⁻¹: the repulsion of the hydrogens, and a series in the cosine. */
const REPULSION = `16.943335 * exp(12.66427 * (1 - 20 * ${FIXED_BOND} * sin(theta / 2)))`;
const SERIES = [
  0, 101.9785, 18881.85, 1515.985, 3979.033, 916.1607, 2867.487, 292.8742, -2831.772, 1289.732, 7567.716, -929.783,
  -6386.774, 1349.41, 3356.727,
];

/** A lone water molecule with fixed bonds, bending on the Partridge–Schwenke surface. */
export const partridgeSchwenke = builtInModel({
  name: "partridge-schwenke",
  summary: "A lone water molecule with fixed bonds, bending on the Partridge–Schwenke surface.",
  source: "Partridge 1997",
  citation: "Partridge & Schwenke, J. Chem. Phys. 106, 4618 (1997)",
  create: () => ({
    treatment: "constrained",
    sites: waterSites({ bond: FIXED_BOND, angle: 104.508, charge: 0, sigma: 0, epsilon: 0 }),
    bonds: [1, 2].map((hydrogen) => ({ sites: [0, hydrogen], length: FIXED_BOND })),
    angles: [
      {
        sites: [1, 0, 2],
        energy: `${WAVENUMBER} * (${REPULSION} + poly(cos(theta) + 0.2478022722, ${SERIES.join(", ")}))`,
      },
    ],
  }),
});

/** Toluene as two Lennard-Jones sites, phenyl and methyl, a constrained distance apart. */
export const tolueneDumbbell = builtInModel({
  name: "toluene-dumbbell",
  summary: "Toluene as two Lennard-Jones sites, phenyl and methyl, a constrained distance apart.",
  source: "Toxvaerd 2009",
  citation: "Toxvaerd, Heilmann, Ingebrigtsen, Schrøder & Dyre, J. Chem. Phys. 131, 064102 (2009)",
  create: () => ({
    treatment: "constrained",
    lj: { mixing: "lorentz-berthelot" },
    sites: [
      {
        name: "A",
        element: "C",
        position: [0, 0, 0],
        mass: 77.106,
        sigma: 0.4963,
        epsilon: 688.68 * mdUnits.boltzmann,
      },
      {
        name: "B",
        element: "C",
        position: [0, 0, 0.29],
        mass: 15.035,
        sigma: 0.391,
        epsilon: 80.515 * mdUnits.boltzmann,
      },
    ],
  }),
});
