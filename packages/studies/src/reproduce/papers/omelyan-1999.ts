import { createAnalysis } from "@rb/analysis";
import type { Frame } from "@rb/core";
import { mean, standardDeviation } from "@rb/math";
import type { Base } from "../../settings.js";
import type { Experiment, Finding, Paper } from "../paper.js";
import { inTurn, runFrom } from "../systems/runs.js";
import { column, difference, driftOf, jackknife, lineOf, logChart, quotient } from "../systems/statistics.js";
import { liquidWater } from "../systems/water.js";

const COUNT = 256;

/** Section IV. The cut-off, which it does not give, is half the box. */
function water(): Promise<Base> {
  const forces = { lj: { cutoff: 0.98, tail: false }, coulomb: { method: "reaction-field", cutoff: 0.98 } } as const;
  return liquidWater({ model: "tip4p", count: COUNT, temperature: 298, density: 1000, forces });
}

const FEMTOSECONDS = [1, 2, 3, 4, 5, 6];
/** In per cent, from the text. */
const PRINTED = [0.0016, 0.0066, 0.017, 0.03, 0.051, 0.11];

const DRIFT =
  "Their figures include the drift of 10,000 steps. At 6 fs and that length one run of ours gave 0.11% with it and 0.063% without. At 5 fs, four starts gave 0.038% to 0.043% over 1,200 steps.";
const HEATING =
  "Long steps heat the water: the potential energy is up by 0.7 kJ/mol a molecule at 6 fs and by 2.7 at 10 fs, where translation is at 317 K and rotation at 279 K. The cause is the kinetic energy at whole steps, which reads too low, and not this thermostat: verlet with nose-hoover is up by 0.8 at 6 fs.";

const constantEnergy: Experiment = {
  title: "Figure 1, by the figures in the text: 256 TIP4P molecules from 1 to 6 fs",
  async run(effort) {
    const start = await water();
    const steps = effort === "quick" ? 1200 : 10_000;
    const fluctuations = async (method: string, femtoseconds: number) => {
      const timestep = femtoseconds / 1000;
      const { rows } = await runFrom(start, { integrator: { method, timestep }, duration: steps * timestep });
      const relative = (name: string) =>
        jackknife(column(rows, name), (part) => (100 * standardDeviation(part)) / Math.abs(mean(part)));
      return { total: relative("total"), potential: relative("potential") };
    };
    const revised = await inTurn(FEMTOSECONDS, (femtoseconds) => fluctuations("leapfrog-matrix", femtoseconds));
    const quaternion = await fluctuations("leapfrog-quaternion", 4);
    const standard = await fluctuations("fincham", 2);
    // Each of their figures is from one run. Over the squares of the steps they scatter by about 5%, and we allow three times that.
    const criterion = { factor: 1.15 };
    const totals = revised.map(({ total }) => total);
    return {
      findings: [
        ...PRINTED.map((paper, k): Finding => ({
          name: `Fluctuation of the energy at ${k + 1} fs (%)`,
          paper,
          ...totals[k],
          criterion,
          ifDisagrees: DRIFT,
        })),
        { name: "Fluctuation of the potential energy (%)", paper: 0.56, ...revised[3].potential, criterion },
        {
          name: "Quaternions over principal axes, at 4 fs",
          paper: 1,
          ...quotient(quaternion.total, totals[3]),
          criterion,
        },
        {
          name: "Fincham's leapfrog over the revised one, at 2 fs",
          paper: 1,
          ...quotient(standard.total, totals[1]),
          criterion: "atLeast",
        },
      ],
      charts: [
        logChart("step (fs)", "fluctuation of the energy (%)", [
          lineOf("ours", FEMTOSECONDS, totals),
          { name: "paper", x: FEMTOSECONDS, y: PRINTED },
        ]),
      ],
    };
  },
};

const thermostat: Experiment = {
  title: "Figure 2a, by the text: the thermostat at steps of up to 10 fs",
  async run(effort) {
    const start = await water();
    const duration = effort === "quick" ? 6 : 40;
    const [short, ...long] = await inTurn([2, 6, 8, 10], async (femtoseconds) => {
      const stage = {
        integrator: { method: "leapfrog-matrix", timestep: femtoseconds / 1000 },
        thermostat: { method: "isokinetic-leapfrog", temperature: 298 },
        duration,
      };
      const frames: Frame[] = [];
      const { rows, simulation } = await runFrom(start, stage, (running) => frames.push(running.frame()));
      // The first quarter lets the water settle at the new step.
      const settled = Math.floor(rows.length / 4);
      const { system } = simulation;
      const rdf = createAnalysis("rdf", { select: "tip4p.O", range: 0.8, bins: 100 }, { units: system.units, system });
      for (let k = settled; k < frames.length; k += 3) rdf.addFrame?.(frames[k]);
      const { quantities, table } = rdf.result();
      const [, { value, error }] = quantities;
      return {
        peak: { ours: value ?? NaN, error: error ?? NaN },
        drift: driftOf(rows.slice(settled), "potential"),
        line: { name: `${femtoseconds} fs`, x: table[0].values.slice(25), y: table[1].values.slice(25) },
      };
    });
    return {
      findings: [
        // "No detectable difference" in a plot whose lines are about 0.05 thick.
        ...long.map(({ peak, line }): Finding => ({
          name: `First peak of g(O–O) at ${line.name}, less that at 2 fs`,
          paper: 0,
          ...difference(peak, short.peak),
          criterion: { within: 0.05 },
          ifDisagrees: HEATING,
        })),
        {
          name: "Drift of the potential energy at 10 fs (kJ/mol/ps)",
          paper: 0,
          ...long[2].drift,
          criterion: { within: 0 },
        },
      ],
      charts: [{ x: { label: "r (nm)" }, y: { label: "g(O–O)" }, lines: [short, ...long].map(({ line }) => line) }],
    };
  },
};

export const omelyan1999: Paper = {
  name: "omelyan-1999",
  citation: "I. P. Omelyan, Mol. Simul. 22, 213 (1999)",
  methods: ["leapfrog-matrix", "leapfrog-quaternion", "fincham", "isokinetic-leapfrog"],
  misprints: [
    "After Eq. 28, ϱZ is (JX − JY)/(2JZ), and not −(ϱX + ϱY), which would make the method of first order.",
    "For linear molecules, at the end of Section III D, the exponent has the wrong sign.",
  ],
  experiments: [constantEnergy, thermostat],
};
