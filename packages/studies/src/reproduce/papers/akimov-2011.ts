import type { MethodChoice } from "@rb/core";
import { standardDeviation } from "@rb/math";
import type { Sample } from "@rb/simulation";
import type { Experiment, Finding, Paper } from "../paper.js";
import { inTurn, runFrom } from "../systems/runs.js";
import { average, magnitude, relativeWidth, temperatureChart, unlessUnstable } from "../systems/sampling.js";
import {
  column,
  driftOf,
  jackknife,
  lineOf,
  logChart,
  powerLaw,
  quotient,
  scaled,
  type Measurement,
} from "../systems/statistics.js";
import { waterCluster } from "../systems/water.js";

const [COUNT, TEMPERATURE] = [23, 250];
const FREEDOM = 6 * COUNT - 3;
/** In fs. */
const STEPS = [0.5, 1, 2.5, 5];

const verlet = (method: string, options = {}): MethodChoice => ({ method: "verlet", rotor: { method, ...options } });
const METHODS: Readonly<Record<string, MethodChoice>> = {
  Jacobi: verlet("exact"),
  Terec10: verlet("terec"),
  qTerec10: verlet("qterec"),
  DLML: verlet("dlm"),
  NO_SQUISH: verlet("no-squish"),
  MN: verlet("matubayasi-nakahara"),
  Omelyan: { method: "leapfrog-quaternion" },
  Terec5: verlet("terec", { terms: 5 }),
  qTerec5: verlet("qterec", { terms: 5 }),
};

/** The text's "very similar" and "differ significantly", of curves on logarithmic axes. */
const SIMILAR = { paper: 1, criterion: { factor: 1.5 } } as const;
const WORSE = { paper: 1.5, criterion: "atLeast" } as const;

/** What is known of each method that they find worse. The figures are from runs of 80,000 steps of 5 fs. */
const EVIDENCE: Readonly<Record<string, string>> = {
  MN: "Their sd includes the drift over 10⁷ steps. Ours drifts too: at constant energy, its sd is 2.5 times that of qTerec5 after 80,000 steps.",
  Omelyan:
    "They run Omelyan's leapfrog of 1998, and we his revision of 1999. After 80,000 steps its sd is still within 15% of that of qTerec5.",
  Terec5:
    "Their axes lose their orthogonality step by step. We store a quaternion, so ours cannot: after 80,000 steps the two are within 5%.",
};

/** Eq. (22b). */
function spread(rows: readonly Sample[]): Measurement {
  return jackknife(column(rows, "conserved"), standardDeviation);
}

/** The rows of each method at each step. */
async function runAll(
  names: readonly string[],
  length: number,
  thermostat?: MethodChoice,
): Promise<Record<string, (readonly Sample[])[]>> {
  const start = await waterCluster("tip3p", COUNT, TEMPERATURE);
  const runs = await inTurn(names, (name) =>
    inTurn(STEPS, async (step) => {
      const timestep = step / 1000;
      return (
        await runFrom(start, { integrator: { ...METHODS[name], timestep }, thermostat, duration: length * timestep })
      ).rows;
    }),
  );
  return Object.fromEntries(names.map((name, k) => [name, runs[k]]));
}

function spreadChart(runs: Record<string, (readonly Sample[])[]>): ReturnType<typeof logChart> {
  const lines = Object.entries(runs).map(([name, each]) => lineOf(name, STEPS, each.map(spread)));
  return logChart("step (fs)", "sd of the conserved energy (kJ/mol)", lines);
}

const constantEnergy: Experiment = {
  title: "Figures 2 and 3: 23 waters at constant energy",
  async run(effort) {
    const runs = await runAll(Object.keys(METHODS), effort === "quick" ? 1500 : 10_000);
    const ratio = (name: string, other: string): Pick<Finding, "name" | "ours" | "error"> => ({
      name: `sd(E) at 5 fs, ${name} over ${other}`,
      ...quotient(spread(runs[name][3]), spread(runs[other][3])),
    });
    return {
      findings: [
        ...["Terec10", "qTerec10", "DLML", "NO_SQUISH"].map((name) => ({ ...ratio(name, "Jacobi"), ...SIMILAR })),
        ...["MN", "Omelyan"].map((name) => ({ ...ratio(name, "Jacobi"), ...WORSE, ifDisagrees: EVIDENCE[name] })),
        { ...ratio("Terec5", "qTerec5"), ...WORSE, ifDisagrees: EVIDENCE.Terec5 },
        // Eq. (15), to the nearest whole number.
        {
          name: "Terec10: order of sd(E)",
          paper: 2,
          ...powerLaw(STEPS, runs.Terec10.map(spread)).exponent,
          criterion: { within: 0.5 },
        },
      ],
      charts: [spreadChart(runs)],
    };
  },
};

const stability: Experiment = {
  title: "Figure 3: 23 waters are stable at 5 fs, and not at 7.5 fs",
  async run(effort) {
    const start = await waterCluster("tip3p", COUNT, TEMPERATURE);
    const length = effort === "quick" ? 10_000 : 100_000;
    // We call a run unstable if its trend would add its own kinetic energy within their 10⁷ steps.
    const findings = await inTurn(
      [
        [0.005, "atMost"],
        [0.0075, "atLeast"],
      ] as const,
      async ([timestep, criterion]): Promise<Finding> => {
        const run = await unlessUnstable(
          runFrom(start, { integrator: { ...METHODS.qTerec10, timestep }, duration: length * timestep }),
        );
        const heating = run
          ? magnitude(scaled(driftOf(run.rows, "total"), (1e7 * timestep) / average(run.rows, "kinetic").ours))
          : { ours: 1e7 / length }; // A lower bound, for a run that blew up.
        return {
          name: `qTerec10 at ${1000 * timestep} fs: trend over 10⁷ steps, in kinetic energies`,
          paper: 1,
          ...heating,
          criterion,
        };
      },
    );
    return { findings };
  },
};

const nosePoincare: Experiment = {
  title: "Figures 4 and 5: 23 waters under Nosé–Poincaré",
  async run(effort) {
    // They give no mass for the bath.
    const thermostat = { method: "nose-poincare", temperature: TEMPERATURE, couplingTime: 0.05 };
    const names = Object.keys(METHODS).slice(0, 6);
    const runs = await runAll(names, effort === "quick" ? 1500 : 12_000, thermostat);
    const findings = names.slice(0, 5).flatMap((name): Finding[] => [
      // What a plotted histogram shows: a shift by a sixth of its width, and a change in that width by a tenth.
      {
        name: `${name}: mean temperature at 5 fs (K)`,
        paper: TEMPERATURE,
        ...average(runs[name][3], "temperature"),
        criterion: { within: 5 },
      },
      {
        name: `${name}: its spread over the canonical one`,
        paper: 1,
        ...relativeWidth(runs[name][3], FREEDOM),
        criterion: { within: 0.1 },
      },
    ]);
    const ratios = names.slice(1).map((name): Finding => ({
      name: `sd(H) at 5 fs, ${name} over Jacobi`,
      ...quotient(spread(runs[name][3]), spread(runs.Jacobi[3])),
      ...(name === "MN" ? WORSE : SIMILAR),
      ifDisagrees: EVIDENCE[name],
    }));
    const histograms = names.map((name) => [name, runs[name][3]] as const);
    return {
      findings: [...findings, ...ratios],
      charts: [temperatureChart(histograms, TEMPERATURE, FREEDOM), spreadChart(runs)],
    };
  },
};

export const akimov2011: Paper = {
  name: "akimov-2011",
  citation: "Akimov & Kolomeisky, J. Chem. Theory Comput. 7, 3062 (2011)",
  methods: [
    "terec",
    "qterec",
    "nose-poincare",
    "exact",
    "dlm",
    "no-squish",
    "matubayasi-nakahara",
    "leapfrog-quaternion",
  ],
  misprints: ["In Eq. 11, s multiplies the whole of H − H₀.", "In Eq. 20 the angular momenta must be squared."],
  experiments: [constantEnergy, stability, nosePoincare],
};
