import { norm, subtract, type Vec3 } from "@rb/math";
import {
  composedRotor,
  dmvRotor,
  exactRotor,
  implicitMidpointRotor,
  jemRotor,
  symmetricTopRotor,
  type Rotor,
} from "@rb/rotors";
import type { Experiment, Finding, Paper } from "../paper.js";
import { logChart } from "../systems/statistics.js";
import { orientationError, turned, type Top } from "../systems/tops.js";

const DURATION = 10;
const STEPS = [100, 200, 400, 800];

const composed = (order: 4 | 6) => () => composedRotor(symmetricTopRotor(), { order, extraStages: true });

/** `maps` counts the basic steps in one step, which is the work that does not depend on the machine. */
const METHODS: readonly { name: string; order: number; maps: number; rotor: () => Rotor }[] = [
  { name: "DMV", order: 2, maps: 1, rotor: dmvRotor },
  ...([4, 6, 8] as const).map((order) => ({ name: `DMV${order}`, order, maps: 1, rotor: () => dmvRotor({ order }) })),
  { name: "IMR2", order: 2, maps: 1, rotor: implicitMidpointRotor },
  ...([2, 4] as const).map((order) => ({ name: `JEM${order}`, order, maps: 1, rotor: () => jemRotor({ order }) })),
  { name: "SR2", order: 2, maps: 1, rotor: symmetricTopRotor },
  { name: "SR4", order: 4, maps: 5, rotor: composed(4) },
  { name: "SR6", order: 6, maps: 9, rotor: composed(6) },
];

function workAndPrecision(body: string, inertia: Vec3): Experiment {
  return {
    title: `Figure 1, by the slopes that the text gives: the ${body} body at t = 10`,
    run() {
      const top: Top = { inertia, orientation: [1, 0, 0, 0], momentum: [1.8, 0.4, -0.9] };
      const exact = turned(top, exactRotor(), DURATION, 1);
      const curves = METHODS.map(({ name, order, maps, rotor }) => {
        const ends = STEPS.map((steps) => turned(top, rotor(), DURATION, steps));
        const inQ = ends.map((end) => orientationError(end, exact));
        const inM = ends.map((end) => norm(subtract(end.momentum, exact.momentum)));
        return { name, order, x: STEPS.map((steps) => steps * maps), inQ, inM };
      });
      // The momentum of JEM is exact, so it has no order.
      const inexact = curves.filter(({ name }) => !name.startsWith("JEM"));
      // From the two longest steps, where round-off plays no part. The next term in h² moves a slope by less than 0.25.
      const slope = (name: string, order: number, [coarse, fine]: number[]): Finding => ({
        name,
        paper: order,
        ours: Math.log2(coarse / fine),
        criterion: { within: 0.25 },
      });
      const work = "basic steps taken";
      return {
        findings: [
          ...curves.map(({ name, order, inQ }) => slope(`${name}, order in the orientation`, order, inQ)),
          ...inexact.map(({ name, order, inM }) => slope(`${name}, order in the momentum`, order, inM)),
        ],
        charts: [
          logChart(
            work,
            "error in the orientation",
            curves.map(({ name, x, inQ }) => ({ name, x, y: inQ })),
          ),
          logChart(
            work,
            "error in the momentum",
            inexact.map(({ name, x, inM }) => ({ name, x, y: inM })),
          ),
        ],
      };
    },
  };
}

export const hairer2006: Paper = {
  name: "hairer-2006",
  citation: "Hairer & Vilmart, J. Phys. A 39, 13225 (2006)",
  methods: ["dmv", "dmv4", "dmv6", "dmv8", "implicit-midpoint", "jem2", "jem4", "symmetric-top", "composition"],
  misprints: [],
  experiments: [workAndPrecision("asymmetric", [0.6, 0.8, 1]), workAndPrecision("flat", [0.345, 0.653, 1])],
};
