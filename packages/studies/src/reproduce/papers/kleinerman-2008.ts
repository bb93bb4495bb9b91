import type { MethodChoice } from "@rb/core";
import { mean } from "@rb/math";
import type { Sample } from "@rb/simulation";
import type { Base } from "../../settings.js";
import type { Experiment, Finding, Paper } from "../paper.js";
import { equilibrate, inTurn, runFrom } from "../systems/runs.js";
import {
  average,
  linearChart,
  magnitude,
  relativeWidth,
  temperatureChart,
  unlessUnstable,
} from "../systems/sampling.js";
import {
  column,
  difference,
  historyOf,
  jackknife,
  lineOf,
  logChart,
  meanOf,
  quotient,
  type Measurement,
} from "../systems/statistics.js";

const NOSE = {
  NH96: { method: "nose-hoover" },
  NP99: { method: "nose-poincare", form: "np99" },
  NP01: { method: "nose-poincare", form: "np01" },
};
const [COUNT, TEMPERATURE] = [108, 6];
const FREEDOM = 3 * COUNT - 3;

function energyErrors(rows: readonly Sample[]): number[] {
  return column(rows, "conserved").map((energy) => Math.abs(energy - rows[0].values.conserved));
}

/** Section II E 1. They take every nearest image, and we those within half the box. */
function fluid(): Promise<Base> {
  const integrator = { timestep: 0.002 };
  return equilibrate({
    units: "reduced",
    precision: "double",
    models: { atom: { sites: [{ name: "A", mass: 1, sigma: 1, epsilon: 1 }] } },
    system: { lattice: { model: "atom", kind: "fcc", cells: 3 }, density: 0.95, temperature: TEMPERATURE },
    forces: { lj: { cutoff: 2.42, tail: false } },
    stages: [
      { integrator, thermostat: { method: "bussi", couplingTime: 0.05 }, duration: 4 },
      { integrator, steps: 0 },
    ],
  });
}

const lennardJones: Experiment = {
  title: "Figures 2 and 3: the Lennard-Jones fluid under each thermostat",
  async run(effort) {
    const start = await fluid();
    const length = effort === "quick" ? 6000 : 50_000;
    const sample = async (name: string, bath: MethodChoice, timestep: number) => {
      const fourthMoments: number[] = [];
      const stage = {
        integrator: { method: "verlet", timestep },
        thermostat: { ...bath, temperature: TEMPERATURE },
        duration: length * timestep,
      };
      const { rows } = await runFrom(start, stage, ({ state }) =>
        fourthMoments.push(mean(Array.from(state.momentum, (p) => p ** 4))),
      );
      const relative = energyErrors(rows).map((error) => error / Math.abs(rows[0].values.conserved));
      return {
        name,
        rows,
        fourthMoments,
        energyError: jackknife(relative, mean),
        temperature: average(rows, "temperature"),
      };
    };
    const [short, long] = await inTurn([0.003, 0.006], (timestep) =>
      inTurn(Object.entries(NOSE), ([name, bath]) => sample(name, { ...bath, mass: 0.1 }, timestep)),
    );
    // They try these two on the chain only, in Figure 4.
    const langevin = await sample("Langevin", { method: "langevin", friction: 10 }, 0.003);
    const berendsen = await sample("Berendsen", { method: "berendsen", couplingTime: 0.06 }, 0.003);
    const shift = ({ temperature }: (typeof long)[number]): Measurement =>
      magnitude(difference(temperature, { ours: TEMPERATURE, error: 0 }));
    const canonical = [...short, langevin].flatMap(({ name, rows, temperature, fourthMoments }): Finding[] => [
      // What a plotted histogram shows: a shift by an eighth of its width, and a change in its shape by a tenth.
      { name: `${name} at 0.003: mean temperature`, paper: TEMPERATURE, ...temperature, criterion: { within: 0.06 } },
      {
        name: `${name} at 0.003: its spread over the canonical one`,
        paper: 1,
        ...relativeWidth(rows, FREEDOM),
        criterion: { within: 0.1 },
      },
      {
        name: `${name} at 0.003: ⟨v⁴⟩/(kT)²`,
        paper: 3,
        ...jackknife(fourthMoments, (part) => mean(part) / TEMPERATURE ** 2),
        criterion: { within: 0.3 },
      },
    ]);
    return {
      findings: [
        ...canonical,
        {
          name: "Berendsen: spread of the temperature over the canonical one",
          paper: 1,
          ...relativeWidth(berendsen.rows, FREEDOM),
          criterion: "atMost",
        },
        ...short.map(({ name, energyError }): Finding => ({
          name: `${name} at 0.003: mean relative energy error`,
          paper: 0.005,
          ...energyError,
          criterion: "atMost",
        })),
        {
          name: "Energy error at 0.003, NH96 over NP01",
          paper: 2,
          ...quotient(short[0].energyError, short[2].energyError),
          criterion: { factor: 1.5 },
          ifDisagrees:
            "Theirs is one run of each, of 500,000 steps from a random packing, with errors up to 0.005. Ours are shorter and start in equilibrium, and their errors are ten times smaller.",
        },
        {
          name: "Energy error at 0.006, NH96 over NP01",
          paper: 1,
          ...quotient(long[0].energyError, long[2].energyError),
          criterion: "atMost",
        },
        {
          name: "Shift of the temperature at 0.006, NH96 over NP01",
          paper: 1,
          ...quotient(shift(long[0]), shift(long[2])),
          criterion: "atMost",
        },
      ],
      charts: [
        ...[[...short, langevin, berendsen], long].map((runs) =>
          temperatureChart(
            runs.map(({ name, rows }) => [name, rows]),
            TEMPERATURE,
            FREEDOM,
          ),
        ),
        linearChart(
          "time",
          "change in the conserved energy at 0.006",
          long.map(({ name, rows }) => historyOf(name, rows, "conserved")),
        ),
      ],
    };
  },
};

/** 300 K. The chain is in their units: kcal/mol, Å, g/mol and 48.9 fs. */
const KT = 0.596;

/** Twenty beads with the mass and the spacing of glycine residues, stretched out. */
function chain(seed: number): Promise<Base> {
  const inRows = <Term>(size: number, term: Term) =>
    Array.from({ length: 21 - size }, (_, first) => ({
      sites: Array.from({ length: size }, (_, k) => first + k),
      ...term,
    }));
  const half = Math.PI / 3;
  const sites = Array.from({ length: 20 }, (_, k) => ({
    name: "G",
    position: [3.8 * k * Math.sin(half), 3.8 * (k % 2) * Math.cos(half), 0],
    mass: 57,
    sigma: 4.5,
    epsilon: 0.3,
  }));
  const [bonds, angles] = [inRows(2, { k: 500, length: 3.8 }), inRows(3, { k: 20, angle: 2 * half })];
  return equilibrate({
    units: "reduced",
    precision: "double",
    seed,
    models: {
      chain: { treatment: "flexible", sites, bonds, angles, torsions: inRows(4, { k: 0.3, n: 3 }), excludeWithin: 3 },
    },
    system: { bodies: [{ model: "chain" }], temperature: KT },
    forces: { lj: {} },
    stages: [{ integrator: { timestep: 0.05 }, steps: 0 }],
  });
}

const RESPA = [
  { name: "XI-RESPA", bath: NOSE.NH96, layout: { sideBath: "innermost" } },
  { name: "XO-RESPA", bath: NOSE.NH96, layout: { sideBath: "outermost" } },
  { name: "NP99", bath: NOSE.NP99 },
  { name: "NP01", bath: NOSE.NP01 },
];
/** What a run that blows up counts as, in kcal/mol. */
const BLOWN_UP = 1000;

const multipleSteps: Experiment = {
  title: "Figures 7 and 9: multiple time steps on a chain, from the extended state",
  standIn:
    "UNRES is not available. Ours is a chain of 20 Lennard-Jones beads, whose bonds, angles and torsions are the fast forces.",
  async run(effort) {
    const starts = await inTurn(effort === "quick" ? [1, 2, 3] : [1, 2, 3, 4, 5], chain);
    const [timestep, splits] = [0.15, [2, 4, 8, 16]];
    const duration = timestep * (effort === "quick" ? 300 : 1000);
    const curves = await inTurn(RESPA, ({ bath, layout }) =>
      inTurn(splits, async (substeps) => {
        const stage = {
          integrator: { method: "verlet", timestep, ...layout },
          levels: [{ forces: ["bonded"], substeps }, { forces: ["lj"] }],
          thermostat: { ...bath, mass: 0.5, temperature: KT },
          duration,
        };
        const runs = await inTurn(starts, (start) => unlessUnstable(runFrom(start, stage)));
        // The geometric mean over the starts, as the errors span decades.
        const { ours, error } = meanOf(
          runs.map((run) => Math.log(Math.min(BLOWN_UP, run ? Math.max(...energyErrors(run.rows)) : Infinity))),
        );
        return { ours: Math.exp(ours), error: error * Math.exp(ours) };
      }),
    );
    const [inside] = curves;
    return {
      findings: [
        ...RESPA.slice(1).map(({ name }, k): Finding => ({
          name: `Largest energy error at split 8, XI-RESPA over ${name}`,
          paper: 1,
          ...quotient(inside[2], curves[k + 1][2]),
          criterion: "atMost",
        })),
        { name: "XI-RESPA: split 8 over split 2", paper: 1, ...quotient(inside[2], inside[0]), criterion: "atMost" },
        // "No improvement", on a logarithmic axis.
        {
          name: "XI-RESPA: split 16 over split 8",
          paper: 1,
          ...quotient(inside[3], inside[2]),
          criterion: { factor: 2 },
          ifDisagrees:
            "Our error falls fourfold, as the square of the inner step. The slow forces of our chain are too smooth to set a floor, as those of UNRES do.",
        },
      ],
      charts: [
        logChart(
          "split",
          "largest energy error (kcal/mol)",
          RESPA.map(({ name }, k) => lineOf(name, splits, curves[k])),
        ),
      ],
    };
  },
};

export const kleinerman2008: Paper = {
  name: "kleinerman-2008",
  citation: "Kleinerman, Czaplewski, Liwo & Scheraga, J. Chem. Phys. 128, 245103 (2008)",
  methods: ["nose-hoover", "nose-poincare", "berendsen", "langevin", "verlet"],
  misprints: [
    "Eqs. 21, 22, 27, 28 and 31 have twice the right πΔt/Q, which halves the mass of the bath.",
    "The noise of Eq. 36b has the strength 2mγkT.",
  ],
  experiments: [lennardJones, multipleSteps],
};
