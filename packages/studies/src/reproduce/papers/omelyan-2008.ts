import { standardDeviation } from "@rb/math";
import type { Experiment, Finding, Paper } from "../paper.js";
import { inTurn, runFrom } from "../systems/runs.js";
import { column, jackknife, lineOf, logChart, powerLaw, quotient, type Measurement } from "../systems/statistics.js";
import { liquidWater } from "../systems/water.js";

/** Each is run at these costs Υ, in force evaluations a picosecond. The text compares them at 200 and 550. */
const METHODS = [
  { name: "VT", method: "verlet", evaluations: 1, costs: [200, 333, 550] },
  { name: "PS1", method: "ps1", evaluations: 1, costs: [200, 333, 550] },
  { name: "PS2", method: "ps2", evaluations: 2, costs: [400, 550] },
  { name: "VO", method: "optimized-verlet", evaluations: 2, costs: [400, 550] },
  { name: "FR", method: "forest-ruth", evaluations: 3, costs: [900, 1200] },
  { name: "GL", method: "gradient-like", evaluations: 3, costs: [750, 1000] },
];

/** The text gives one digit, after a "∼". */
const ONE_DIGIT = { factor: 1.5 };

const costAndPrecision: Experiment = {
  title:
    "Figure 1, by the figures in the text: the cost Υ, in force evaluations a ps, against R = sd(E)/sd(U) for TIP4P water",
  standIn:
    "216 molecules under particle-mesh Ewald, for their 512 under Ewald's sum. R is a ratio that the size should not change.",
  async run(effort) {
    // Fourth order shows only with smooth forces and little round-off.
    const forces = {
      lj: { cutoff: 0.9, modifier: "switch" },
      coulomb: { method: "pme", cutoff: 0.9, tolerance: 1e-4 },
    } as const;
    const start = await liquidWater({
      model: "tip4p",
      count: 216,
      temperature: 292,
      density: 1000,
      forces,
      header: { precision: "double" },
    });
    const duration = effort === "quick" ? 1 : 4;
    const curves = await inTurn(METHODS, async ({ name, method, evaluations, costs }) => ({
      name,
      costs,
      ratios: await inTurn(costs, async (cost) => {
        const { rows } = await runFrom(start, {
          integrator: { method, rotor: "exact", timestep: evaluations / cost },
          duration,
        });
        return jackknife(
          rows,
          (part) => (100 * standardDeviation(column(part, "total"))) / standardDeviation(column(part, "potential")),
        );
      }),
    }));
    const [vt, ps1, ps2, vo, fr, gl] = curves;
    const costOf = ({ costs, ratios }: typeof vt, level: number): Measurement => powerLaw(costs, ratios).reaches(level);
    const about = (name: string, paper: number, ours: Measurement): Finding => ({
      name,
      paper,
      ...ours,
      criterion: ONE_DIGIT,
    });
    const worse = (name: string, a: Measurement, b: Measurement): Finding => ({
      name,
      paper: 1,
      ...quotient(a, b),
      criterion: "atLeast",
    });
    return {
      findings: [
        about("VT: R at Υ = 200 (%)", 7, vt.ratios[0]),
        about("VT: R at Υ = 550 (%)", 1, vt.ratios[2]),
        about("PS1: R at Υ = 200 (%)", 1, ps1.ratios[0]),
        about("PS1: R at Υ = 550 (%)", 0.02, ps1.ratios[2]),
        about("PS2: R at Υ = 550 (%)", 0.2, ps2.ratios[1]),
        about("Cost of VT over that of PS1 at R = 1%", 2.75, quotient(costOf(vt, 1), costOf(ps1, 1))),
        about("Cost of VT over that of PS1 at R = 0.1%", 5, quotient(costOf(vt, 0.1), costOf(ps1, 0.1))),
        about("GL: R at Υ = 750 (%)", 0.02, gl.ratios[0]),
        worse("R of VT over that of VO, at Υ = 550", vt.ratios[2], vo.ratios[1]),
        worse("R of VO over that of PS2, at Υ = 550", vo.ratios[1], ps2.ratios[1]),
        worse("R of FR at Υ = 900 over that of VO at 550", fr.ratios[0], vo.ratios[1]),
      ],
      charts: [
        logChart(
          "Υ (force evaluations a ps)",
          "R (%)",
          curves.map(({ name, costs, ratios }) => lineOf(name, costs, ratios)),
        ),
      ],
    };
  },
};

export const omelyan2008: Paper = {
  name: "omelyan-2008",
  citation: "I. P. Omelyan, Phys. Rev. E 78, 026702 (2008)",
  methods: METHODS.map(({ method }) => method),
  misprints: [
    "Before Eq. 2, χ is 1/(2 − ∛2), and not 1/(2 − √2).",
    "In the η term, the J before the last factor is a closing bracket.",
    "After Eq. 8, the shifted orientation lacks the torque.",
  ],
  experiments: [costAndPrecision],
};
