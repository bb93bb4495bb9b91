import { totalAngularMomentum } from "@rb/core";
import { mean, norm, quaternionFromRotationVector, standardDeviation, subtract, type Vec3 } from "@rb/math";
import type { Base } from "../../settings.js";
import type { Experiment, Finding, Paper } from "../paper.js";
import { atEnergy, inTurn, runFrom } from "../systems/runs.js";
import {
  column,
  driftOf,
  historyOf,
  jackknife,
  lineOf,
  logChart,
  powerLaw,
  quotient,
  scaled,
  type Measurement,
} from "../systems/statistics.js";
import { axisOf, followTops, gravityOn, type TopsAtStep } from "../systems/tops.js";
import { waterCluster } from "../systems/water.js";

const DLM = { method: "verlet", rotor: "dlm-cayley" };
const RUNGE_KUTTA = { method: "runge-kutta-4" };
const EXTRAPOLATION = { method: "gragg-bulirsch-stoer" };

const tops: Experiment = {
  title: "Figures 1 to 8, by the text: the spherical and the skinny top to t = 1000",
  standIn:
    "Our splitting is the symmetric one of Section III, not that of first order, and our Runge–Kutta rule acts on a unit quaternion, not on u.",
  async run() {
    /** From u = (0, 1, 0), with a sample every 0.5. */
    const follow = (
      choice: { method: string },
      third: number,
      spin: number,
      timestep: number,
    ): Promise<TopsAtStep[]> => {
      const orientation = quaternionFromRotationVector([Math.PI / 2, 0, 0]);
      const [steps, every] = [1000 / timestep, Math.round(0.5 / timestep)];
      return followTops(
        [{ inertia: [1, 1, third], orientation, momentum: [0, 0, -spin] }],
        gravityOn(1),
        { ...choice, timestep },
        steps,
        every,
      );
    };
    const growth = (run: readonly TopsAtStep[]): number => {
      const errors = run.map(({ energy }) => Math.abs(energy - run[0].energy));
      return mean(errors.slice(1000)) / mean(errors.slice(0, 1000));
    };
    /** Averaged over each 25 time units, which is several nods. */
    const heights = (run: readonly TopsAtStep[]): number[] =>
      Array.from({ length: 40 }, (_, k) => mean(run.slice(50 * k, 50 * k + 50).map((at) => axisOf(at.tops[0])[2])));
    const skinny = await inTurn([1, 5], async (spin) => {
      const choices = [{ method: "rkn6-14" }, DLM, RUNGE_KUTTA];
      const runs = await inTurn(choices, (choice) => follow(choice, 0.1, spin, 0.1 / spin));
      const [converged, dlm, rungeKutta] = runs.map((run) => mean(heights(run).slice(30)));
      const finding: Finding = {
        name: `Skinny top with π₃ = −${spin}: error in the late mean height, Runge–Kutta over splitting`,
        paper: 1,
        ours: Math.abs((rungeKutta - converged) / (dlm - converged)),
        criterion: "atLeast",
      };
      const x = heights(runs[0]).map((_, k) => 25 * k + 12.5);
      const lines = ["converged", "splitting", "Runge–Kutta"].map((name, k) => ({ name, x, y: heights(runs[k]) }));
      return { finding, chart: { x: { label: "time" }, y: { label: `mean height u₃, with π₃ = −${spin}` }, lines } };
    });
    // An error that grows linearly is three times as large in the second half. A bounded one is the same.
    const halves = async (name: string, choice: { method: string }, paper: number): Promise<Finding> => ({
      name: `Spherical top, ${name}: energy error in the second half over the first`,
      paper,
      ours: growth(await follow(choice, 1, 1, 0.1)),
      criterion: { factor: 1.2 },
    });
    return {
      findings: [
        await halves("Runge–Kutta", RUNGE_KUTTA, 3),
        await halves("splitting", DLM, 1),
        ...skinny.map(({ finding }) => finding),
      ],
      charts: skinny.map(({ chart }) => chart),
    };
  },
};

const NANOSECOND = 1000;

/** Eq. 8 for their nanosecond, and the largest change in the total angular momentum. */
async function conservationOf(start: Base, choice: { method: string }, timestep: number, duration: number) {
  const spins: Vec3[] = [];
  const { rows, forceEvaluations } = await runFrom(
    start,
    { integrator: { ...choice, timestep }, duration },
    ({ state }) => {
      spins.push(totalAngularMomentum(state));
    },
  );
  const energies = column(rows, "total");
  const drift = driftOf(rows, "total");
  // The error of extrapolation is a steady drift, whose deviation over a time t is its size times t/√12.
  const spread =
    choice === DLM
      ? jackknife(energies, standardDeviation)
      : scaled(drift, (Math.sign(drift.ours) * NANOSECOND) / Math.sqrt(12));
  return {
    rows,
    cost: (forceEvaluations * NANOSECOND) / duration / 1e6,
    relative: scaled(spread, 1 / Math.abs(mean(energies))),
    drift,
    spin: Math.max(...spins.map((spin) => norm(subtract(spin, spins[0])))),
  };
}

const BASELINE =
  "Our extrapolation has a fixed step and order 6, where theirs adapts. Its drift is carried on linearly to their 1 ns.";

const trimer: Experiment = {
  title: "Figures 9 to 14, by the text: the TIP4P trimer at −50 kJ/mol",
  standIn: `${BASELINE} Our trimer has a thermal angular momentum, where theirs has none.`,
  async run(effort) {
    const duration = effort === "quick" ? 40 : 400;
    const start = await atEnergy(await waterCluster("tip4p", 3, 150, true), -50);
    const dlm = await inTurn([0.001, 0.002, 0.004], (timestep) => conservationOf(start, DLM, timestep, duration));
    const extrapolated = await inTurn([0.002, 0.004, 0.008], (timestep) =>
      conservationOf(start, EXTRAPOLATION, timestep, duration / 2),
    );
    const costOf = (runs: typeof dlm): Measurement =>
      powerLaw(
        runs.map(({ cost }) => cost),
        runs.map(({ relative }) => relative),
      ).reaches(1e-4);
    const line = (name: string, runs: typeof dlm) =>
      lineOf(
        name,
        runs.map(({ cost }) => cost),
        runs.map(({ relative }) => relative),
      );
    return {
      findings: [
        // The text gives both costs as a power of ten.
        {
          name: "Splitting: millions of evaluations a ns for σ/E = 1e-4",
          paper: 1,
          ...costOf(dlm),
          criterion: { factor: 2 },
        },
        {
          name: "Extrapolation: the same",
          paper: 10,
          ...costOf(extrapolated),
          criterion: { factor: 2 },
          ifDisagrees:
            "This is the cost of our stand-in, and an adaptive method spends evaluations on its control. The splitting, whose cost agrees with theirs, is still about five times cheaper.",
        },
        { name: "Splitting: drift at 4 fs (kJ/mol/ps)", paper: 0, ...dlm[2].drift, criterion: { within: 0 } },
        {
          name: "Orders of magnitude by which splitting keeps angular momentum better, both at 4 fs",
          paper: 2,
          ours: Math.log10(extrapolated[1].spin / dlm[2].spin),
          criterion: "atLeast",
        },
      ],
      charts: [
        logChart("millions of force evaluations a ns", "σ(E)/E", [
          line("splitting", dlm),
          line("extrapolation", extrapolated),
        ]),
        {
          x: { label: "time (ps)" },
          y: { label: "change in energy (kJ/mol)" },
          lines: [
            historyOf("splitting, 2 fs", dlm[1].rows, "total"),
            historyOf("extrapolation, 8 fs", extrapolated[2].rows, "total"),
          ],
        },
      ],
    };
  },
};

const clusters: Experiment = {
  title: "Figure 15, by the text: clusters of 10, 20 and 30 TIP4P molecules",
  standIn: `${BASELINE} The paper gives no energies; ours are those of 200 K.`,
  async run(effort) {
    const duration = effort === "quick" ? 4 : 30;
    const results = await inTurn([10, 20, 30], async (count) => {
      const start = await waterCluster("tip4p", count, 200);
      const dlm = await inTurn([0.001, 0.002, 0.004], (timestep) => conservationOf(start, DLM, timestep, duration));
      const extrapolated = await conservationOf(start, EXTRAPOLATION, 0.005, duration);
      return { count, dlm, ratio: quotient(extrapolated.relative, dlm[0].relative) };
    });
    const lines = results.map(({ count, dlm }) =>
      lineOf(
        `${count} molecules`,
        dlm.map(({ cost }) => cost),
        dlm.map(({ relative }) => relative),
      ),
    );
    return {
      findings: results.map(({ count, ratio }) => ({
        name: `${count} molecules: σ(E) of extrapolation at 5 fs over that of splitting at 1 fs, for half the cost`,
        paper: 1,
        ...ratio,
        criterion: "atLeast",
      })),
      charts: [logChart("millions of force evaluations a ns", "σ(E)/E under splitting", lines)],
    };
  },
};

export const dullweber1997: Paper = {
  name: "dullweber-1997",
  citation: "Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997)",
  methods: ["verlet", "dlm", "dlm-cayley", "symmetric-top", "runge-kutta-4", "gragg-bulirsch-stoer"],
  misprints: [
    "Eq. 6 and Appendix A turn the wrong way for the printed matrix, and the torque of Eq. A4 has the wrong sign. Together they conserve energy while every body spins backwards.",
    "In Eq. B2 the angle lacks π₃, and the two factors are exchanged.",
    "We read the trimer's energy of 50 kJ/mol as −50, since at +50 it would not be bound.",
  ],
  experiments: [tops, trimer, clusters],
};
