import type { Base } from "../../settings.js";
import type { Effort, Experiment, Finding, Paper } from "../paper.js";
import { dipolarFluid } from "../systems/dipolar-spheres.js";
import { inTurn, runFrom } from "../systems/runs.js";
import {
  driftOf,
  historyOf,
  jackknife,
  lineOf,
  logChart,
  powerLaw,
  quotient,
  scaled,
  scatterOf,
} from "../systems/statistics.js";

const STEPS = [0.002, 0.004, 0.006, 0.008, 0.01];
const THEIR_DURATION = 252;

/** Table I, by the number of particles: RSHAKE's local fluctuation, and the local fluctuation and drift of Gear. */
const TABLE = {
  256: {
    rshake: [1.1e-5, 4.3e-5, 1e-4, 1.8e-4, 2.7e-4],
    gear: [7.4e-6, 3e-5, 6.9e-5, 1.2e-4],
    gearDrift: [6e-5, 5.9e-4, 2.4e-3, 6.4e-3],
  },
  864: {
    rshake: [5.8e-6, 2.3e-5, 5.2e-5, 9.5e-5, 1.5e-4],
    gear: [4.1e-6, 1.5e-5, 3.5e-5, 6.5e-5],
    gearDrift: [6.1e-5, 5.8e-4, 2.4e-3, 6.4e-3],
  },
};

/** Their figures grow with the temperature, which they do not give. */
const UNKNOWN_STATE = { factor: 2 };

const STATE =
  "The scale depends on the temperature, which the paper does not give. From rest RSHAKE's fluctuation is 0.4 of theirs at every step, and at T = 1.35 it is 2.6 times theirs.";
const GEAR =
  "Theirs is another method: the paper puts its fluctuation, of order 2, down to the leapfrog for the centres, and calls the order of its drift unexplained. Ours drifts at order 5, at both temperatures.";
const FINCHAM =
  "Fincham's method drifts less here than there. We know of no cause but the temperature, which may be lower here.";

/** Their two measures, for one particle: the scatter about a line, and that line's rise over their duration. */
async function errorsOf(start: Base, method: string, timestep: number, duration: number) {
  const { rows, simulation } = await runFrom(start, { integrator: { method, timestep }, duration });
  const { count } = simulation.system.molecules;
  const drift = driftOf(rows, "total");
  return {
    history: historyOf(`${method}, ${timestep}`, rows, "total", count),
    local: scaled(
      jackknife(rows, (part) => scatterOf(part, "total")),
      1 / count,
    ),
    drift: scaled(drift, (Math.sign(drift.ours) * THEIR_DURATION) / count),
  };
}

function table(count: keyof typeof TABLE, durations: Record<Effort, number>): Experiment {
  return {
    title: `Table I and Figures 1 and 2: ${count} dipolar soft spheres`,
    standIn:
      "The paper gives no temperature and no starting velocities, so ours start at rest. Our Gear method moves the centres too, where theirs leaves them to the leapfrog. Drifts are carried on linearly to their t = 252.",
    async run(effort) {
      const printed = TABLE[count];
      const start = await dipolarFluid(count);
      const gearSteps = STEPS.slice(0, 4);
      const rshake = await inTurn(STEPS, (timestep) => errorsOf(start, "rshake", timestep, durations[effort]));
      const gear = await inTurn(gearSteps, (timestep) => errorsOf(start, "gear", timestep, durations[effort]));
      const fincham = await errorsOf(start, "fincham", STEPS[0], durations[effort]);
      const [rshakeLocal, gearLocal] = [rshake, gear].map((runs) => runs.map(({ local }) => local));
      const gearDrift = gear.map(({ drift }) => drift);
      const rows = (name: string, papers: number[], ours: typeof gearDrift, rest: Partial<Finding> = {}): Finding[] =>
        papers.map((paper, k) => ({
          name: `${name} at ${STEPS[k]}`,
          paper,
          ...ours[k],
          criterion: UNKNOWN_STATE,
          ...rest,
        }));
      return {
        findings: [
          ...rows("RSHAKE, fluctuation", printed.rshake, rshakeLocal, { ifDisagrees: STATE }),
          // Its drifts in the table are noise. The text says that they stay below the fluctuation.
          ...rows(
            "RSHAKE, drift of the run over its fluctuation",
            [1, 1, 1, 1, 1],
            rshake.map(({ drift, local }) => scaled(quotient(drift, local), durations[effort] / THEIR_DURATION)),
            { criterion: "atMost" },
          ),
          ...rows("Gear, fluctuation", printed.gear, gearLocal, { ifDisagrees: GEAR }),
          ...rows("Gear, drift", printed.gearDrift, gearDrift, { ifDisagrees: GEAR }),
          // From the text, for 500 particles. A drift does not depend on their number.
          ...rows("Fincham, drift", [1.1e-3], [fincham.drift], { ifDisagrees: FINCHAM }),
          // The text gives the slopes as "about" a whole number.
          {
            name: "RSHAKE, order of the fluctuation",
            paper: 2,
            ...powerLaw(STEPS, rshakeLocal).exponent,
            criterion: { within: 0.5 },
          },
          {
            name: "Gear, order of the drift",
            paper: 3,
            ...powerLaw(gearSteps, gearDrift).exponent,
            criterion: { within: 0.5 },
            ifDisagrees: GEAR,
          },
        ],
        charts: [
          logChart("step", "energy error a particle", [
            lineOf("RSHAKE", STEPS, rshakeLocal),
            lineOf("Gear", gearSteps, gearLocal),
            lineOf("Gear, drift", gearSteps, gearDrift),
            { name: "paper: RSHAKE", x: STEPS, y: printed.rshake },
            { name: "paper: Gear", x: gearSteps, y: printed.gear },
            { name: "paper: Gear, drift", x: gearSteps, y: printed.gearDrift },
          ]),
          {
            x: { label: "time" },
            y: { label: "change in energy a particle" },
            lines: [rshake[3].history, gear[3].history],
          },
        ],
      };
    },
  };
}

export const kol1997: Paper = {
  name: "kol-1997",
  citation: "Kol, Laird & Leimkuhler, J. Chem. Phys. 107, 2580 (1997)",
  methods: ["rshake", "gear", "fincham"],
  misprints: ["Variant (iii) of Appendix A does not gain two orders an iteration: it converges as variant (i) does."],
  experiments: [table(256, { quick: 6, full: 50 }), table(864, { quick: 1.5, full: 12 })],
};
