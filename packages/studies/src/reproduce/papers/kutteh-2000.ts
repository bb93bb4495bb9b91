import { mean } from "@rb/math";
import type { Experiment, Finding, Paper } from "../paper.js";
import { equilibrate, inTurn, runFrom } from "../systems/runs.js";
import { linearChart, magnitude } from "../systems/sampling.js";
import { column, driftOf, historyOf, jackknife, scaled } from "../systems/statistics.js";

const TEMPERATURE = 293;
const THEIR_DURATION = 20;
/** Their τ, against which the drift of the BTA shows in Figures 4 and 5. */
const TOLERANCE = 0.01;

const thermostats: Experiment = {
  title: "Figures 3 to 6: the three Gaussian thermostats, on 108 molecules for their 500",
  standIn: "The paper only cites the CH₂Cl₂ of Ferrario and Evans. Ours has the five Lennard-Jones sites of OPLS-AA.",
  async run(effort) {
    const start = await equilibrate({
      system: { pack: { "ch2cl2-stand-in": 108 }, density: "1.326 g/cm^3", temperature: TEMPERATURE },
      forces: { lj: { cutoff: 1.12 } }, // Half the box, as theirs is.
      stages: [
        { minimize: { steps: 30 } },
        { integrator: { timestep: "8 fs" }, thermostat: { method: "langevin", friction: 5 }, duration: 8 },
        { steps: 0 },
      ],
    });
    const [bta, ...corrected] = await inTurn(["BTA", "TA1", "TA2"], async (name) => {
      const { rows } = await runFrom(start, {
        integrator: { method: "gear", timestep: 0.001 },
        thermostat: { method: "gaussian", algorithm: name.toLowerCase(), temperature: TEMPERATURE },
        duration: effort === "quick" ? 4 : THEIR_DURATION,
      });
      // The first step scales the momenta to the temperature.
      return { name, rows: rows.slice(1) };
    });
    const findings = corrected.flatMap(({ name, rows }): Finding[] => [
      {
        name: `${name}: largest error of the temperature (K)`,
        paper: TOLERANCE,
        ours: Math.max(...column(rows, "temperature").map((value) => Math.abs(value - TEMPERATURE))),
        criterion: "atMost",
      },
      {
        // For each degree of freedom, since the three of the centre of mass weigh more in our smaller system.
        name: `${name}: translational over rotational kinetic energy`,
        paper: 0.99,
        ...jackknife(
          rows,
          (part) => mean(column(part, "temperatureTranslational")) / mean(column(part, "temperatureRotational")),
        ),
        criterion: { within: 0.005 },
      },
    ]);
    const drift = magnitude(scaled(driftOf(bta.rows, "temperature"), THEIR_DURATION));
    return {
      findings: [
        { name: "BTA: drift in 20,000 steps (K)", paper: TOLERANCE, ...drift, criterion: "atLeast" },
        ...findings,
      ],
      charts: [
        linearChart(
          "time (ps)",
          "change in temperature (K)",
          [bta, ...corrected].map(({ name, rows }) => historyOf(name, rows, "temperature")),
        ),
        linearChart(
          "time (ps)",
          "change in translational temperature (K)",
          corrected.map(({ name, rows }) => historyOf(name, rows, "temperatureTranslational")),
        ),
      ],
    };
  },
};

export const kutteh2000: Paper = {
  name: "kutteh-2000",
  citation: "Kutteh & Jones, Phys. Rev. E 61, 3186 (2000)",
  methods: ["gaussian", "gear"],
  misprints: ["Appendix B finds TA2 as accurate as the BTA. It is of first order, where the BTA and TA1 are of third."],
  experiments: [thermostats],
};
