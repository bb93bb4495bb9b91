import { mean, norm, Random, scale, type Vec3 } from "@rb/math";
import { ConvergenceError, dmvRotor, exactRotor, semiExactRotor, type Rotor } from "@rb/rotors";
import type { Experiment, Finding, Paper } from "../paper.js";
import { dipolarCube } from "../systems/dipolar-spheres.js";
import { inTurn, runFrom } from "../systems/runs.js";
import { lineOf, logChart, meanOf, type Measurement } from "../systems/statistics.js";
import { axisOf, followTops, gravityOn, orientationError, turned, type Top } from "../systems/tops.js";

/** Each with its order and its force evaluations a step. */
const SPLITTINGS = [
  { method: "verlet", order: 2, stages: 1 },
  { method: "rkn4-6", order: 4, stages: 6 },
  { method: "s6-10", order: 6, stages: 10 },
  { method: "rkn6-14", order: 6, stages: 14 },
];

const freeBody: Experiment = {
  title: "Figure 3.1, by its caption and the text: random free bodies at t = 10",
  run(effort) {
    const random = new Random("free bodies");
    const tops = Array.from({ length: effort === "quick" ? 100 : 1000 }, (): Top => {
      const [a, b] = [random.uniform(), random.uniform()];
      const direction: Vec3 = [Math.abs(random.normal()), Math.abs(random.normal()), Math.abs(random.normal())];
      const momentum = scale(direction, 1 / norm(direction));
      return { inertia: [Math.min(a, b), Math.max(a, b), 1], orientation: [1, 0, 0, 0], momentum };
    });
    /** The logarithm of each body's error, or NaN if the rotor did not converge. */
    const errorsOf = (rotor: Rotor, steps: number): number[] =>
      tops.map((top) => {
        try {
          const error = orientationError(turned(top, rotor, 10, steps), turned(top, exactRotor(), 10, 1));
          return Math.log10(Math.max(error, Number.EPSILON));
        } catch (error) {
          if (error instanceof ConvergenceError) return NaN;
          throw error;
        }
      });
    const converged = (rotor: Rotor): Measurement =>
      meanOf(errorsOf(rotor, 25).map((error) => (Number.isFinite(error) ? 100 : 0)));
    const gain = (order: 6 | 8): Finding => {
      const [dmv, semiExact] = [dmvRotor({ order }), semiExactRotor({ order })].map((rotor) => errorsOf(rotor, 25));
      const digits = meanOf(dmv.map((error, k) => error - semiExact[k]).filter(Number.isFinite));
      return {
        name: `Digits that semi-exact gains over DMV at order ${order}, h = 0.4`,
        paper: 0,
        ...digits,
        criterion: "atLeast",
      };
    };
    const rotors = {
      dmv6: dmvRotor({ order: 6 }),
      dmv8: dmvRotor({ order: 8 }),
      "semi-exact 6": semiExactRotor({ order: 6 }),
      "semi-exact 8": semiExactRotor({ order: 8 }),
      "semi-exact 10": semiExactRotor({ order: 10 }),
      exact: exactRotor(),
    };
    const steps = [25, 50, 100, 200, 400];
    const lines = Object.entries(rotors).map(([name, rotor]) =>
      lineOf(
        name,
        steps,
        steps.map((count) => meanOf(errorsOf(rotor, count).filter(Number.isFinite))),
      ),
    );
    return {
      findings: [
        // The error of their count is the binomial one, for 100 bodies.
        {
          name: "DMV8 converges at h = 0.4 (%)",
          paper: 75,
          paperError: 4.3,
          ...converged(rotors.dmv8),
          criterion: { within: 0 },
        },
        { name: "The exact rotor does (%)", paper: 100, ...converged(rotors.exact), criterion: "atLeast" },
        gain(6),
        gain(8),
      ],
      charts: [{ x: { label: "steps", log: true }, y: { label: "mean log₁₀ of the error in q" }, lines }],
    };
  },
};

function kineticEnergyOf({ inertia, momentum }: Top): number {
  return momentum.reduce((sum, part, k) => sum + part ** 2 / (2 * inertia[k]), 0);
}

function heavyTop(epsilon: number): Experiment {
  return {
    title: `Figure 3.5, by the text: 20 random heavy tops at ε = ${epsilon.toExponential()}`,
    standIn: "The paper does not say how its tops are drawn. Ours have two moments uniform between 1 and 2.",
    async run() {
      const random = new Random("heavy tops");
      const tops = Array.from({ length: 20 }, (): Top => {
        const inertia: Vec3 = [1, 1 + random.uniform(), 1 + random.uniform()];
        const momentum: Vec3 = [random.normal(), random.normal(), random.normal()];
        const top: Top = { inertia, orientation: [1, 0, 0, 0], momentum };
        return { ...top, momentum: scale(momentum, kineticEnergyOf(top) ** -0.5) };
      });
      const energyOf = (top: Top): number => kineticEnergyOf(top) + epsilon * axisOf(top)[2];
      // As there, a step of h/10 a force evaluation gives every splitting the same cost.
      const basicSteps = [8, 4, 2, 1, 0.5];
      const curves = await inTurn(
        SPLITTINGS.flatMap((splitting) => ["RB", "MR"].map((flow) => ({ ...splitting, flow }))),
        async ({ method, order, stages, flow }) => {
          const rotor = flow === "RB" ? "exact" : order === 2 ? "dlm" : { method: "composition", order };
          const errors = await inTurn(basicSteps, async (basic) => {
            const timestep = (basic * stages) / 10;
            const seen = await followTops(
              tops,
              gravityOn(epsilon),
              { method, rotor, timestep },
              Math.ceil(20 / timestep),
            );
            const errorOf = (top: Top, k: number): number =>
              mean(seen.slice(1).map((at) => Math.abs(energyOf(at.tops[k]) / energyOf(top) - 1))) / epsilon;
            return meanOf(tops.map(errorOf));
          });
          return { name: `${method} + ${flow}`, flow, errors };
        },
      );
      const x = basicSteps.map((basic) => 200 / basic);
      return {
        findings: curves.map(({ name, flow, errors }) => ({
          name: `${name}, energy error over ε at h = 8`,
          paper: 1,
          ...errors[0],
          criterion: flow === "RB" ? "atMost" : "atLeast",
        })),
        charts: [
          logChart(
            "force evaluations",
            "energy error over ε",
            curves.map(({ name, errors }) => ({ name, x, y: errors.map(({ ours }) => ours) })),
          ),
        ],
      };
    },
  };
}

const satellite: Experiment = {
  title: "Figures 3.6 and 3.7, by the text: the satellite under rkn6-14",
  async run() {
    const inertia: Vec3 = [1.7e4, 3.7e4, 5.4e4];
    const top: Top = {
      inertia,
      orientation: [1, 0, 0, 0],
      momentum: [15 * inertia[0], -15 * inertia[1], 15 * inertia[2]],
    };
    const forces = { gravityGradient: { mu: 3.986e14, radius: 1.5e5 } };
    const follow = async (rotor: string, timestep: number) => {
      const seen = await followTops(
        [top],
        forces,
        { method: "rkn6-14", rotor, timestep },
        400 / timestep,
        0.5 / timestep,
      );
      const errors = seen.map(({ energy }) => Math.abs(energy / seen[0].energy - 1));
      // The largest error so far, every 10 time units.
      const x = Array.from({ length: 40 }, (_, k) => 10 * (k + 1));
      const y = x.map((time) => Math.max(...errors.slice(0, 2 * time + 1)));
      return { name: `${rotor}, h = ${timestep}`, x, y, energy: seen[0].energy, largest: Math.max(...errors) };
    };
    const lines = [
      await follow("exact", 0.1),
      await follow("exact", 0.05),
      await follow("dlm", 0.1),
      await follow("dlm", 0.05),
    ];
    return {
      findings: [
        { name: "Energy, less 1.215e7", paper: 9566.4, ours: lines[0].energy - 1.215e7, criterion: { within: 0.05 } },
        // The text gives only the power of ten.
        { name: "Relative energy error at h = 0.1", paper: 1e-7, ours: lines[0].largest, criterion: { factor: 10 } },
        { name: "Relative energy error at h = 0.05", paper: 1e-10, ours: lines[1].largest, criterion: { factor: 10 } },
      ],
      charts: [
        {
          x: { label: "time" },
          y: { label: "largest relative energy error", log: true },
          lines: lines.map(({ name, x, y }) => ({ name, x, y })),
        },
      ],
    };
  },
};

const dipolarSpheres: Experiment = {
  title: "Figures 3.8 to 3.10, by the text: 125 dipolar soft spheres to t = 1",
  standIn: "The text does not give the energies of its runs. Ours start at rest on its lattice.",
  async run(effort) {
    const starts = await inTurn(Array.from({ length: effort === "quick" ? 3 : 10 }), (_, seed) => dipolarCube(seed));
    const costs = [168, 336, 672];
    const errorsOf = ({ method, stages }: (typeof SPLITTINGS)[number], rotor: string): Promise<number[][]> =>
      inTurn(costs, (cost) =>
        inTurn(starts, async (start) => {
          const { rows } = await runFrom(start, {
            integrator: { method, rotor, timestep: stages / cost },
            duration: 1,
          });
          return mean(rows.slice(1).map(({ values }) => Math.abs(values.total - rows[0].values.total)));
        }),
      );
    const curves = await inTurn([SPLITTINGS[0], SPLITTINGS[1], SPLITTINGS[3]], async (splitting) => ({
      method: splitting.method,
      RB: await errorsOf(splitting, "exact"),
      MR: await errorsOf(splitting, "dlm"),
    }));
    const ratio = (
      { method, RB, MR }: (typeof curves)[number],
      k: number,
    ): Measurement & { name: string; paper: number } => ({
      name: `${method}, error with MR over that with RB at ${costs[k]} evaluations`,
      paper: 1,
      ...meanOf(MR[k].map((error, start) => error / RB[k][start])),
    });
    const lines = curves.flatMap((curve) =>
      (["RB", "MR"] as const).map((flow) => ({
        name: `${curve.method} + ${flow}`,
        x: costs,
        y: curve[flow].map(mean),
      })),
    );
    return {
      findings: [
        // The rotor makes no difference that their logarithmic plots would show, but for the shortest steps.
        ...curves.map((curve): Finding => ({ ...ratio(curve, 0), criterion: { factor: 1.5 } })),
        ...curves.slice(1).map((curve): Finding => ({ ...ratio(curve, 2), criterion: "atLeast" })),
      ],
      charts: [logChart("force evaluations", "mean energy error", lines)],
    };
  },
};

export const celledoni2008: Paper = {
  name: "celledoni-2008",
  citation: "Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008)",
  methods: ["exact", "semi-exact", "s4-6", "s6-10", "rkn4-6", "rkn6-14", "gravityGradient"],
  misprints: [
    "In Eq. 4.6 the weight b₂ is negative.",
    "In Eq. 2.9 the characteristic n is B₂₃⁻² (B₂₁⁻² in case ii), and in case i the term Δ₂/(λI₂) is subtracted.",
    "In Corollary 2.7, f has the wrong sign. In the last line of Section 2.6, n is −(B₃₁/B₁₃)².",
  ],
  experiments: [freeBody, heavyTop(1e-3), heavyTop(1e-6), satellite, dipolarSpheres],
};
