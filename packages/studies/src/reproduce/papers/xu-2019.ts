import { mean, quaternionFromRotationVector, type Vec3 } from "@rb/math";
import type { Experiment, Finding, Paper } from "../paper.js";
import { inTurn } from "../systems/runs.js";
import { logChart } from "../systems/statistics.js";
import { axisOf, followTops, gravityOn, type Top, type TopsAtStep } from "../systems/tops.js";

const GRAVITY = 9.81;

type HeavyTop = Top & { readonly moment: number };

/** Eq. 80. */
function fastTop(): HeavyTop {
  const orientation = quaternionFromRotationVector([Math.PI / 6, 0, 0]);
  return {
    inertia: [0.002, 0.002, 0.0008],
    orientation,
    momentum: [0, 0, 0.0008 * 40 * Math.PI],
    moment: GRAVITY * 0.04,
  };
}

/** A cone in regular precession, Eqs. 83 to 86. */
function cone(radius: number): HeavyTop {
  const [height, tilt, precession] = [0.1, Math.PI / 3, 10];
  const mass = (2700 * Math.PI * radius ** 2 * height) / 3;
  const [across, along] = [0.6 * mass * (radius ** 2 / 4 + height ** 2), 0.3 * mass * radius ** 2];
  const moment = mass * GRAVITY * 0.75 * height;
  const [sin, cos] = [Math.sin(tilt), Math.cos(tilt)];
  const momentum: Vec3 = [0, across * precession * sin, moment / precession + across * precession * cos];
  return {
    inertia: [across, across, along],
    orientation: quaternionFromRotationVector([tilt, 0, 0]),
    momentum,
    moment,
  };
}

const SCHEMES = {
  IMS: { method: "implicit-midpoint", extension: "quadratic" },
  EMS: { method: "energy-momentum", extension: "quadratic" },
  "3-LIIIA-B": { method: "lobatto-iiia-b", stages: 3 },
  "2-G-L": { method: "gauss-lobatto", stages: 2, extension: "quadratic" },
};

const PARAMETERS = {
  "γ = γm": { representation: "gamma", parameter: "mean" },
  "γ = γh": { representation: "gamma", parameter: "harmonic" },
  "γ = 100 γm": { representation: "gamma", parameter: 100 },
  // The corrected γh of Eq. 50, which for the thin cone is 8.5 I₃, where γm is 6 I₃.
  "γ = I₁": { representation: "gamma", parameter: 8.5 / 6 },
  "α = γm": { representation: "alpha", parameter: "mean" },
  "α = γh": { representation: "alpha", parameter: "harmonic" },
  "α = 100 γm": { representation: "alpha", parameter: 100 },
};

/** Their errors are means over the steps, Eqs. 87 to 89, with lengths in units of the distance to the pivot. */
const QUANTITIES = {
  ΔH: ({ energy }: TopsAtStep) => energy,
  "Δl₃": ({ tops }: TopsAtStep) => tops[0].momentum[2],
  Δz: ({ tops }: TopsAtStep) => axisOf(tops[0])[2],
  Δx: ({ tops }: TopsAtStep) => axisOf(tops[0])[0],
};

/** One figure for each of the schemes, or null where our copy of the table has none. */
type Row = readonly [keyof typeof QUANTITIES, keyof typeof PARAMETERS, ...(number | null)[]];

function follow(top: HeavyTop, choice: { method: string }, timestep: number, steps: number): Promise<TopsAtStep[]> {
  return followTops([top], gravityOn(top.moment), { ...choice, timestep }, steps);
}

/** The true motion, to round-off. The energy and the spin are constants of it. */
async function errorsOf(top: HeavyTop, timestep: number, steps: number, inSpace: boolean) {
  const reference = { method: "gragg-bulirsch-stoer", columns: 6 };
  const exact = await follow(top, reference, timestep, inSpace ? steps : 0);
  return (run: readonly TopsAtStep[], of: (at: TopsAtStep) => number): number =>
    mean(run.map((at, k) => Math.abs(of(at) - of(exact[inSpace ? k : 0]))));
}

/** What is left of a conserved quantity depends on the tolerance of the iteration. Their largest such figure is 9e-12. */
const ROUND_OFF = 1e-11;

const EVIDENCE: Readonly<Record<string, string | undefined>> = {
  "Table 2":
    "Their Δl₃ is twice ours for both types, to three digits, as it would be for a component of L(q)p, which is 2l.",
  "Table 3":
    "Every ΔH of theirs above round-off is about 251.5 times ours, at orders 2 and 4 alike, and every Δl₃ twice that. So the motion is the same, and the mass or the unit is not the one stated.",
  "Table 4":
    "These two entries repeat those of IMS beside them. At 100 γm the γ-type nearly equals the α-type, for which their Table 5 and we both have 3.8e-4.",
  "Table 6":
    "The table does not fit their Table 3, which has the same top and step: there 3-LIIIA-B has a ninth of this ΔH, though the error is periodic. We did not find the step or the units that give it. Like them, we find no error in H or z for IMS and EMS with γ = I₁, and the largest with γh.",
  "Table 7":
    "Within a scheme their figures are mostly a fixed multiple of ours: for IMS, 170 in ΔH and 0.38 in Δz, for each parameter. We did not find the step or the units that give them. The same code reproduces all of Table 5.",
};

function table(title: string, top: () => HeavyTop, timestep: number, steps: number, rows: readonly Row[]): Experiment {
  return {
    title,
    async run() {
      const errorOf = await errorsOf(
        top(),
        timestep,
        steps,
        rows.some(([quantity]) => quantity === "Δx"),
      );
      const runs = new Map<string, TopsAtStep[]>();
      const findings: Finding[] = [];
      for (const [k, [scheme, choice]] of Object.entries(SCHEMES).entries()) {
        for (const [quantity, parameter, ...printed] of rows) {
          const [name, paper] = [`${scheme}, ${parameter}`, printed[k]];
          if (paper === null) continue;
          const run = runs.get(name) ?? (await follow(top(), { ...choice, ...PARAMETERS[parameter] }, timestep, steps));
          runs.set(name, run);
          findings.push({
            name: `${name}: ${quantity}`,
            paper,
            ours: errorOf(run, QUANTITIES[quantity]),
            // Three digits are printed, and their own iteration and reference solution are good to about the last.
            criterion: paper < ROUND_OFF ? { within: ROUND_OFF } : { factor: 1.02 },
            ifDisagrees: EVIDENCE[title.slice(0, 7)],
          });
        }
      }
      return { findings };
    },
  };
}

const convergence: Experiment = {
  title: "Figure 10, by the orders that the text gives: the fast top",
  async run() {
    const x = [0.001, 0.002, 0.004, 0.008];
    const references = await inTurn(x, (timestep) => errorsOf(fastTop(), timestep, Math.round(0.32 / timestep), true));
    const variants = Object.entries(SCHEMES).flatMap(([scheme, choice], k) =>
      (["γ = γm", "α = γm"] as const).map((parameter) => ({
        name: `${scheme}-${parameter[0]}`,
        choice: { ...choice, ...PARAMETERS[parameter] },
        order: k < 2 ? 2 : 4,
      })),
    );
    const lines = await inTurn(variants, async ({ name, choice }) => ({
      name,
      x: x.map((timestep) => 1000 * timestep),
      y: await inTurn(x, async (timestep, k) =>
        references[k](await follow(fastTop(), choice, timestep, Math.round(0.32 / timestep)), QUANTITIES.Δz),
      ),
    }));
    return {
      findings: lines.map(({ name, y }, k) => ({
        name: `${name}, order`,
        paper: variants[k].order,
        ours: Math.log2(y[1] / y[0]),
        criterion: { within: 0.25 },
      })),
      charts: [logChart("step (ms)", "mean error in z", lines)],
    };
  },
};

export const xu2019: Paper = {
  name: "xu-2019",
  citation:
    "X. Xu, J. Luo and Z. Wu, The numerical influence of additional parameters of inertia representations for quaternion-based rigid body dynamics, Multibody Syst. Dyn. (2019)",
  methods: ["implicit-midpoint", "energy-momentum", "lobatto-iiia-b", "gauss-lobatto"],
  misprints: [
    "Eqs. 57 to 59 lack a factor ¼ and transpose the wrong L, and Eqs. 58 to 60 exchange the gradients by q and by p.",
    "The Lobatto tableaux of Appendix A.2 are mislabelled.",
    "The cone's mass is ρπr²h/3, and Eq. 85 begins with mgl over the product of I₃ and the rate of precession.",
    "The tables give Δx and Δz in units of l.",
  ],
  experiments: [
    table("Table 2: the invariants of the fast top", fastTop, 0.001, 4000, [
      ["ΔH", "γ = γm", 2.54e-6, 6.72e-14, 5.9e-10, 5.34e-10],
      ["Δl₃", "γ = γm", 1.27e-15, 8.09e-8, 1.62e-14, 1.97e-15],
      ["ΔH", "α = 100 γm", 1.02e-5, 9.68e-14, 3.97e-10, 1.75e-9],
      ["Δl₃", "α = 100 γm", 7.66e-16, 3.25e-7, 3.28e-13, 1.36e-13],
    ]),
    table("Table 3: the invariants in regular precession", () => cone(0.05), 0.005, 800, [
      ["ΔH", "γ = γm", 0.0139, 2e-12, 2.34e-7, 6.09e-7],
      ["Δl₃", "γ = γm", 4.48e-14, 8.23e-4, 6.04e-13, 4.7e-12],
      ["ΔH", "α = γm", 0.0806, 5.52e-12, 2.34e-7, 2.57e-6],
      ["Δl₃", "α = γm", 6.85e-14, 0.0051, 8.02e-13, 2.78e-13],
    ]),
    table("Table 4: the fast top, γ-type", fastTop, 0.001, 320, [
      ["ΔH", "γ = γm", 2.35e-6, 1.12e-14, 5.46e-10, 4.94e-10],
      ["Δz", "γ = γm", 1.48e-5, 1.55e-5, 7.41e-9, 4.86e-9],
      ["Δx", "γ = γm", 2.07e-4, 2.16e-4, 1.21e-8, 9.83e-9],
      ["ΔH", "γ = γh", 4.7e-6, 8.49e-15, 5.46e-10, 2.72e-10],
      ["Δz", "γ = γh", 2.76e-5, 5.09e-5, 7.41e-9, 1.96e-9],
      ["Δx", "γ = γh", 2.2e-4, 2.2e-4, 1.22e-8, 8.16e-9],
      ["ΔH", "γ = 100 γm", 9.32e-6, 1.49e-14, 3.79e-10, 1.61e-9],
      ["Δz", "γ = 100 γm", 1.77e-4, 2.18e-4, 5.41e-9, 1.96e-8],
      ["Δx", "γ = 100 γm", 3.23e-4, 3.23e-4, 8.87e-9, 3.25e-8],
    ]),
    table("Table 5: the fast top, α-type", fastTop, 0.001, 320, [
      ["ΔH", "α = γm", 9.43e-6, 1.08e-14, 5.46e-10, 1.6e-9],
      ["Δz", "α = γm", 1.78e-4, 2.2e-4, 7.41e-9, 1.96e-8],
      ["Δx", "α = γm", 3.26e-4, 3.8e-4, 1.21e-8, 3.25e-8],
      ["ΔH", "α = γh", 9.43e-6, 1.39e-14, 5.46e-10, 1.6e-9],
      ["Δz", "α = γh", 1.78e-4, 2.2e-4, 7.41e-9, 1.96e-8],
      ["Δx", "α = γh", 3.26e-4, 3.8e-4, 1.22e-8, 3.25e-8],
      ["ΔH", "α = 100 γm", 9.43e-6, 1.03e-14, 3.77e-10, 1.62e-9],
      ["Δz", "α = 100 γm", 1.78e-4, 2.2e-4, 5.41e-9, 1.98e-8],
      ["Δx", "α = 100 γm", 3.26e-4, 3.8e-4, 8.87e-9, 3.27e-8],
    ]),
    table("Table 6: the thin cone", () => cone(0.05), 0.005, 80, [
      ["ΔH", "γ = γm", 1.69e-2, 9.03e-12, 2.15e-6, 1.34e-6],
      ["Δz", "γ = γm", 1.74e-3, 3.24e-3, 1.96e-5, 1.55e-5],
      ["Δx", "γ = γm", 4.35e-2, 8.19e-3, 5.8e-4, 5.42e-4],
      ["ΔH", "γ = γh", 5.09e-1, 3.91e-12, 3.06e-6, 1.08e-6],
      ["Δz", "γ = γh", 9.2e-3, 1.44e-2, 2.33e-5, 1.38e-5],
      ["Δx", "γ = γh", 2.11e-1, 4.51e-1, 6.82e-4, 2.91e-4],
      ["ΔH", "γ = I₁", 5.57e-12, 4.17e-12, 1.69e-6, 2.56e-6],
      ["Δz", "γ = I₁", 5.61e-16, 7.81e-16, 1.73e-5, 2.14e-5],
      ["Δx", "γ = I₁", 9.05e-2, 1.01e-1, 5.18e-4, 7.09e-4],
      ["ΔH", "α = γm", 1.07e-1, 2.94e-12, 2.15e-6, 7e-6],
      ["Δz", "α = γm", 4.39e-3, 8.88e-3, 1.96e-5, 3.53e-5],
      ["Δx", "α = γm", 2.03e-1, 3.18e-1, 5.8e-4, 1.11e-3],
    ]),
    table("Table 7: the broad cone", () => cone(0.15), 0.01, 80, [
      ["ΔH", "γ = γm", 3.15e-5, 3.03e-12, 7.32e-11, 3.48e-12],
      ["Δz", "γ = γm", 5.94e-5, 2.16e-5, 9.03e-8, null],
      ["Δx", "γ = γm", 1.01e-2, 1.36e-2, 1.91e-5, 6.84e-6],
      ["ΔH", "γ = γh", 4.99e-5, 2.58e-12, 7.49e-11, 2.47e-12],
      ["Δz", "γ = γh", 7.49e-5, 2.72e-5, 9.04e-8, 5.65e-10],
      ["Δx", "γ = γh", 8.74e-3, 1.31e-2, 1.91e-5, 8.64e-6],
      ["ΔH", "α = γm", 2.92e-3, 1.46e-12, 7.1e-11, 7.72e-9],
      ["Δz", "α = γm", 5.72e-4, 2.14e-4, 9.03e-8, null],
      ["Δx", "α = γm", 6.7e-2, 3.51e-2, 1.91e-5, 6.74e-5],
    ]),
    convergence,
  ],
};
