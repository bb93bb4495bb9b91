import { RunError } from "@rb/core";
import { mean, quaternionFromRotationVector, scale, standardDeviation } from "@rb/math";
import type { Base } from "../../settings.js";
import type { Experiment, Finding, Paper } from "../paper.js";
import { atEnergy, equilibrate, inTurn, runFrom } from "../systems/runs.js";
import {
  column,
  difference,
  driftOf,
  historyOf,
  jackknife,
  lineOf,
  quotient,
  scaled,
  scatterOf,
} from "../systems/statistics.js";

const COUNT = 256;
const STAND_IN =
  "The paper takes its parameters from Luckhurst, Stephens and Phippen, and gives no density. We use κ = 3, κ′ = 5, μ = 1, ν = 2 and ρ = 0.32.";

/** Section IV: the isotropic phase, with an energy of 5.5 a molecule. */
async function gayBerneFluid(): Promise<Base> {
  // Along a diagonal of the cube, the rods of the lattice do not overlap.
  const orientation = quaternionFromRotationVector(scale([-1, 1, 0], Math.acos(1 / Math.sqrt(3)) / Math.SQRT2));
  const shape = { sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, mu: 1, nu: 2 };
  const integrator = { timestep: 0.002 };
  const thermostat = { method: "bussi", couplingTime: 0.05 } as const;
  const melted = await equilibrate({
    units: "reduced",
    precision: "double",
    models: { rod: { mass: 1, inertia: [1, 1, 0], sites: [{ name: "A", position: [0, 0, 0], axis: [0, 0, 1] }] } },
    system: { lattice: { model: "rod", kind: "fcc", cells: 4, orientation }, density: 0.32, temperature: 3 },
    forces: { gayBerne: { ...shape, cutoff: 3.9, modifier: "cubic-switch", switchStart: 3.4 } },
    stages: [
      { integrator: { timestep: 0.0015 }, thermostat: { ...thermostat, temperature: 8 }, duration: 4 },
      { integrator, thermostat, duration: 3 },
      { integrator, steps: 0 },
    ],
  });
  return atEnergy(melted, 5.5 * COUNT);
}

/** LEN is RSHAKE for a linear body. */
const METHODS = { Dey: "dey-feedback", LEN: "rshake" };

const conservation: Experiment = {
  title: "Section IV: conservation in a Gay–Berne fluid, beside LEN",
  standIn: STAND_IN,
  async run(effort) {
    const start = await gayBerneFluid();
    const duration = effort === "quick" ? 4 : 30;
    const [dey, len] = await inTurn(Object.entries(METHODS), async ([name, method]) => {
      const { rows } = await runFrom(start, { integrator: { method, timestep: 0.0038 }, duration });
      const scatter = jackknife(rows, (part) => scatterOf(part, "total"));
      return {
        name,
        scatter,
        share: scaled(quotient(scatter, jackknife(column(rows, "kinetic"), standardDeviation)), 100),
        temperature: jackknife(column(rows, "temperature"), mean),
        history: historyOf(name, rows, "total", COUNT),
      };
    });
    return {
      findings: [
        // The text says "nearly the same", and "a few percent".
        {
          name: "Energy fluctuation at 0.0038, Dey over LEN",
          paper: 1,
          ...quotient(dey.scatter, len.scatter),
          criterion: { factor: 1.2 },
        },
        {
          name: "Mean temperature, Dey less LEN",
          paper: 0,
          ...difference(dey.temperature, len.temperature),
          criterion: { within: 0 },
        },
        ...[dey, len].map(({ name, share }): Finding => ({
          name: `${name}: fluctuation of the energy over that of the kinetic energy (%)`,
          paper: 3,
          ...share,
          criterion: { factor: 3 },
        })),
      ],
      charts: [
        { x: { label: "time" }, y: { label: "change in energy a molecule" }, lines: [dey.history, len.history] },
      ],
    };
  },
};

const LIMIT =
  "Both methods keep their energy at 0.004, and heat by more than 10% at 0.006. As in the paper they share one limit, but ours is later, and it depends on the parameters that we had to assume.";

const stability: Experiment = {
  title: "Section IV: the limit of stability",
  standIn: `${STAND_IN} It judges stability by eye; we call a run unstable if it heats by 1% of its kinetic energy in 20,000 steps.`,
  async run(effort) {
    const start = await gayBerneFluid();
    const steps = effort === "quick" ? 1000 : 8000;
    const x = [0.0035, 0.004, 0.005, 0.006];
    const curves = await inTurn(Object.entries(METHODS), async ([name, method]) => ({
      name,
      heating: await inTurn(x, async (timestep) => {
        try {
          const { rows } = await runFrom(start, { integrator: { method, timestep }, duration: steps * timestep });
          return scaled(driftOf(rows, "total"), (100 * 20_000 * timestep) / rows[0].values.kinetic);
        } catch (error) {
          if (error instanceof RunError) return { ours: NaN, error: NaN };
          throw error;
        }
      }),
    }));
    return {
      findings: curves.flatMap(({ name, heating }): Finding[] => [
        { name: `${name}: heating at 0.0035 (%)`, paper: 1, ...heating[0], criterion: "atMost" },
        { name: `${name}: heating at 0.004 (%)`, paper: 1, ...heating[1], criterion: "atLeast", ifDisagrees: LIMIT },
      ]),
      charts: [
        {
          x: { label: "step" },
          y: { label: "heating in 20,000 steps (%)" },
          lines: curves.map(({ name, heating }) => lineOf(name, x, heating)),
        },
      ],
    };
  },
};

export const dey2018: Paper = {
  name: "dey-2018",
  citation: "S. Dey, Time-reversible, symplectic, angular velocity based integrator for rigid linear molecules (2018)",
  methods: ["dey-leapfrog", "dey-verlet", "dey-feedback", "dey-nose-hoover", "rshake", "gayBerne"],
  misprints: [
    "Before Eq. 11 the denominator Δ is 4, and after Eq. 12, θ² is 4φ².",
    "Eq. C6 lacks the time step, and its Ω is Θ. In Eqs. C7 and C8, ξ is ζ.",
  ],
  experiments: [conservation, stability],
};
