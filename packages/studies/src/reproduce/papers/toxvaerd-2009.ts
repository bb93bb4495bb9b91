import { createAnalysis } from "@rb/analysis";
import type { MethodChoice } from "@rb/core";
import { mean, norm, subtract, vectorAt } from "@rb/math";
import type { Simulation } from "@rb/simulation";
import { openStage, type Base } from "../../settings.js";
import type { Experiment, Finding, Paper } from "../paper.js";
import { equilibrate, inTurn, QUIET, runFrom } from "../systems/runs.js";
import { firstUnstable, linearChart, magnitude, unlessUnstable } from "../systems/sampling.js";
import { jackknife, lineOf, logChart, meanOf, quotient, scaled, type Measurement } from "../systems/statistics.js";

/** Their units, from note 16, in nm and ps. */
const [SIGMA, TIME] = [0.4963, 1.82];
const STEP = 0.0025 * TIME;
const BATH = { method: "toxvaerd-nose-hoover", temperature: 320 };

/** 125 molecules at the temperature of note 16. They give no cut-off; ours is 2.5 σ. */
function liquid(model: object, density: number): Promise<Base> {
  return equilibrate({
    precision: "double",
    models: { molecule: model },
    system: { pack: { molecule: 125 }, density, temperature: 320 },
    forces: { lj: { cutoff: 2.5 * SIGMA } },
    stages: [
      { minimize: { steps: 50 } },
      {
        integrator: { timestep: 0.01 },
        thermostat: { method: "langevin", temperature: 900, finalTemperature: 320 },
        steps: 1000,
      },
      { integrator: { timestep: 0.01 }, thermostat: { method: "bussi", couplingTime: 0.1 }, steps: 1000 },
      { steps: 0 },
    ],
  });
}

const modelI = (): Promise<Base> => liquid({ from: "toluene-dumbbell" }, 1166);

/** r − d of every bond, in units of σ. */
function bondErrors({ system, state: { position } }: Simulation): number[] {
  return system.constraints.flatMap((bond) =>
    "length" in bond
      ? (norm(subtract(vectorAt(position, bond.points[0]), vectorAt(position, bond.points[1]))) - bond.length) / SIGMA
      : [],
  );
}

/** The errors of the bonds after each of some numbers of steps. */
async function errorsAfter(start: Base, counts: readonly number[], variant: string, changes = {}): Promise<number[][]> {
  const steps = Math.max(...counts);
  const stage = { ...start.stage, integrator: { method: "toxvaerd", variant, timestep: STEP }, steps, ...changes };
  const simulation = await openStage(start, stage, steps, QUIET);
  return inTurn(counts, async (count, k) => {
    await simulation.run({ steps: count - (k === 0 ? 0 : counts[k - 1]) });
    return bondErrors(simulation);
  });
}

function rms(errors: readonly number[]): Measurement {
  return jackknife(errors, (part) => Math.sqrt(mean(part.map((error) => error ** 2))));
}

/** The sizes of the mean errors in Tables I and II, after 1,000 and 10,000 steps. Their signs are chance. */
const ROUND_OFF = [
  { variant: "0", printed: [2.5e-9, 2.5e-7] },
  { variant: "1a", printed: [5.8e-15, 5.6e-15] },
  { variant: "0", thermostat: BATH, printed: [1.1e-10, 5.9e-10] },
  { variant: "1", thermostat: BATH, printed: [6.5e-14, 2e-12] },
  { variant: "1a", thermostat: BATH, printed: [1.1e-14, 1.1e-14] },
  { variant: "2", thermostat: BATH, printed: [3.7e-14, 6.1e-14] },
];
/** The same for Eq. (10), after 1, 5, 10, 100 and 1,000 steps. */
const LINEAR = [1.6e-7, 2.5e-6, 7.4e-6, 1.4e-4, 2e-3];

const bonds: Experiment = {
  title: "Tables I and II: the bonds of 125 dumbbells for their 1,000, in double precision",
  async run(effort) {
    const start = await modelI();
    const counts = [1, 5, 10, 100, 1000, ...(effort === "quick" ? [] : [10_000])];
    const linear = (await errorsAfter(start, counts.slice(0, 5), "linear")).map(rms);
    const runs = await inTurn(ROUND_OFF, async ({ variant, thermostat, printed }) => ({
      name: `Method ${variant}, ${thermostat ? "NVT" : "NVE"}`,
      errors: await errorsAfter(start, counts, variant, { thermostat }),
      printed,
    }));
    // Under Eq. (10) a bond grows or shrinks as its molecule turns faster or slower than at the start. The mean of
    // 1,000 bonds is thus one draw of a number of this size, and five draws in six are within a factor 5 of it.
    const drifts = LINEAR.map((paper, k): Finding => ({
      name: `Eq. (10), step ${counts[k]}: size of the mean error of 1,000 bonds (σ)`,
      paper,
      ...scaled(linear[k], 1 / Math.sqrt(1000)),
      criterion: { factor: 5 },
    }));
    // Round-off depends on the order of the arithmetic, so theirs serves as a bound.
    const roundOff = runs.flatMap(({ name, errors, printed }) =>
      errors.slice(4).map((each, k): Finding => ({
        name: `${name}, step ${counts[4 + k]}: mean error (σ)`,
        paper: printed[k],
        ...magnitude(meanOf(each)),
        criterion: "atMost",
      })),
    );
    const lines = [
      lineOf("Eq. (10)", counts.slice(0, 5), linear),
      ...runs.map(({ name, errors }) => lineOf(name, counts, errors.map(rms))),
    ];
    return { findings: [...drifts, ...roundOff], charts: [logChart("steps", "rms error of a bond (σ)", lines)] };
  },
};

const coupled: Experiment = {
  title: "Table III: four coupled bonds, in 125 molecules for their 320",
  standIn:
    "The paper gives no parameters for model II. Ours has the sites of model I: three phenyls, σ apart at 75°, with a methyl on the middle one.",
  async run(effort) {
    const phenyl = { name: "A", mass: 77.106, sigma: SIGMA, epsilon: "688.68 kB*K" };
    const methyl = { name: "B", mass: 15.035, sigma: 0.391, epsilon: "80.515 kB*K", position: [0, -0.29, 0] };
    const [x, y] = [Math.sin, Math.cos].map((of) => SIGMA * of((37.5 * Math.PI) / 180));
    const sites = [
      ...[
        [-x, y, 0],
        [0, 0, 0],
        [x, y, 0],
      ].map((position) => ({ ...phenyl, position })),
      methyl,
    ];
    const constraints = [
      [0, 1],
      [0, 2],
      [1, 2],
      [1, 3],
    ].map((pair) => ({ sites: pair }));
    const start = await liquid({ treatment: "constrained", sites, constraints }, 1100);
    // Their sweeps end at the round-off of single precision. Ours end at a tolerance, here set to that.
    const sweeping = (maxIterations: number): object => ({
      thermostat: BATH,
      constraints: { method: "shake", tolerance: 2e-7, maxIterations },
    });
    const counts = [1, 11, 101, effort === "quick" ? 1001 : 10_001];
    const errors = (await errorsAfter(start, counts, "1a", sweeping(100))).map(rms);
    let sweeps = 1;
    while (sweeps < 100 && !(await unlessUnstable(errorsAfter(start, [101], "1a", sweeping(sweeps))))) sweeps++;
    return {
      findings: [
        ...counts.map((count, k): Finding => ({
          name: `Step ${count}: rms error (σ)`,
          paper: 2e-7,
          ...errors[k],
          criterion: "atMost",
        })),
        { name: "Sweeps that reach single precision", paper: 10, ours: sweeps, criterion: "atMost" },
      ],
      charts: [logChart("steps", "rms error of a bond (σ)", [lineOf("Method 1a", counts, errors)])],
    };
  },
};

const PAIRS = ["AA", "AB", "BB"];

/** g(r) of each pair of sites, with the height of its highest peak. */
async function distributions(
  start: Base,
  integrator: MethodChoice & { timestep: number },
  thermostat: MethodChoice,
  duration: number,
) {
  const { system } = (await runFrom(start, { integrator, duration: 0 })).simulation;
  const analyses = PAIRS.map(([a, b]) =>
    createAnalysis(
      "rdf",
      { select: `molecule.${a}`, ...(a !== b && { with: `molecule.${b}` }), range: 1.2, bins: 80 },
      { units: system.units, system },
    ),
  );
  let row = 0;
  await runFrom(start, { integrator, thermostat, duration }, (simulation) => {
    if (row++ % 4 === 0) for (const analysis of analyses) analysis.addFrame?.(simulation.frame());
  });
  return analyses.map((analysis) => {
    const { quantities, table } = analysis.result();
    const [x, y] = table.map(({ values }) => values.map((value) => value ?? NaN));
    return { x, y, peak: { ours: quantities[1].value ?? NaN, error: quantities[1].error ?? NaN } };
  });
}

const structure: Experiment = {
  title: "Figure 1: radial distributions, and the limit of the step, in 125 dumbbells for their 1,000",
  standIn: "RATTLE with a Nosé–Hoover bath stands in for GROMACS with LINCS.",
  async run(effort) {
    const start = await modelI();
    const duration = effort === "quick" ? 15 : 120;
    const at = (step: number) => ({ method: "toxvaerd", variant: "1", timestep: step * TIME });
    const rattle = await distributions(
      start,
      { method: "verlet", timestep: STEP },
      { ...BATH, method: "nose-hoover" },
      duration,
    );
    const steps = [0.0025, 0.01];
    const runs = await inTurn(steps, (step) => distributions(start, at(step), BATH, duration));
    const limit = await firstUnstable([0.01, 0.0125, 0.015, 0.0175, 0.02, 0.025, 0.03], (step) =>
      runFrom(start, { integrator: at(step), thermostat: BATH, duration }),
    );
    const peaks = steps.flatMap((step, run) =>
      // Their curves cannot be told apart in the figure.
      PAIRS.map((pair, k): Finding => ({
        name: `Peak of g_${pair} at h = ${step}, over RATTLE's`,
        paper: 1,
        ...quotient(runs[run][k].peak, rattle[k].peak),
        criterion: { within: 0.02 },
      })),
    );
    const lines = PAIRS.flatMap((pair, k) =>
      Object.entries({ "method 1": runs[0][k], RATTLE: rattle[k] }).map(([name, { x, y }]) => ({
        name: `${pair}, ${name}`,
        x,
        y,
      })),
    );
    return {
      // To one place on their grid of steps.
      findings: [...peaks, { name: "First unstable step", paper: 0.0125, ours: limit, criterion: { factor: 1.25 } }],
      charts: [linearChart("r (nm)", "g(r)", lines)],
    };
  },
};

export const toxvaerd2009: Paper = {
  name: "toxvaerd-2009",
  citation: "Toxvaerd, Heilmann, Ingebrigtsen, Schrøder & Dyre, J. Chem. Phys. 131, 064102 (2009)",
  methods: ["toxvaerd", "toxvaerd-nose-hoover", "toluene-dumbbell"],
  misprints: [
    "The prefactor of Eq. 47 is 2μ/r², and not (2μ/r)².",
    "Eq. 55 needs the f̂′ of Eq. 32 in its first term, and f̂² in its third.",
    "Eq. 13 lacks 1/m on the force.",
  ],
  experiments: [bonds, coupled, structure],
};
