import { KILOCALORIE, type MethodChoice } from "@rb/core";
import { jackknifeError, mean } from "@rb/math";
import type { Sample } from "@rb/simulation";
import type { Base } from "../../settings.js";
import type { Experiment, Finding, Paper } from "../paper.js";
import { equilibrate, inTurn, runFrom, type StageChanges } from "../systems/runs.js";
import {
  after,
  againstSquare,
  average,
  firstUnstable,
  linearChart,
  settled,
  settledRows,
} from "../systems/sampling.js";
import { column, lineOf, quotient, scaled, type Measurement } from "../systems/statistics.js";

/** The fewest whose box holds their cut-off. */
const COUNT = 280;
const [COLD, WARM] = [220, 270];
const SCHEMES = ["langevin-a", "langevin-b"];

/** Section IV. They give no density. */
function water(temperature: number): Promise<Base> {
  const cut = { cutoff: 1, cutoffBy: "molecule", modifier: "switch", switchStart: 0.95 } as const;
  const forces = { lj: { ...cut, tail: false }, coulomb: { method: "direct", ...cut } } as const;
  return equilibrate({
    system: { pack: { tip4p: COUNT }, density: 1000, temperature },
    forces,
    stages: [
      { minimize: { steps: 50 } },
      { integrator: { timestep: 0.005 }, thermostat: { method: "bussi", couplingTime: 0.05 }, steps: 2000 },
      { steps: 0 },
    ],
  });
}

function bath(method: string, temperature: number, [friction, sharedFriction] = [4, 10]): MethodChoice {
  return { method, temperature, friction, sharedFriction };
}

function stage(thermostat: MethodChoice, femtoseconds: number, steps: number): StageChanges {
  const timestep = femtoseconds / 1000;
  return { integrator: { method: "verlet", rotor: "no-squish", timestep }, thermostat, duration: steps * timestep };
}

/** Table I for Langevin A and B, with the last digit that it prints. */
const SLOPES = [
  {
    name: "translational temperature",
    unit: "K",
    of: "temperatureTranslational",
    factor: 1,
    limit: WARM,
    printed: [-0.13, 0.06],
    digit: 0.01,
  },
  {
    name: "rotational temperature",
    unit: "K",
    of: "temperatureRotational",
    factor: 1,
    limit: WARM,
    printed: [-0.85, -0.14],
    digit: 0.01,
  },
  {
    name: "potential energy",
    unit: "kcal/mol",
    of: "potential",
    factor: 1 / (COUNT * KILOCALORIE),
    printed: [-0.0007, 0.0056],
    digit: 0.0001,
  },
];

const HEAT_BALANCE =
  "Over 200 ps at 7 fs, our two slopes are 0.116 ± 0.010 and −0.063 ± 0.009. They pass the heat balance: the frictions times the excess temperatures come to 13 ± 12 K/ps a molecule, and the step makes 22. The paper's slopes come to about −30, which would need a step that cools.";

const stepErrors: Experiment = {
  title: "Table I and Figure 6: errors against the step, and its limit, in 280 waters for their 2,000",
  async run(effort) {
    let start = await water(WARM);
    const steps = [3, 5, 7];
    const length = effort === "quick" ? 2000 : 10_000;
    const runs = await inTurn(SCHEMES, (method) =>
      inTurn(steps, async (step) => {
        // Each goes on from the last. From one start they would share their noise, and the fit takes them as independent.
        const run = await runFrom(start, stage(bath(method, WARM), step, length));
        start = after(start, run);
        return settled(run);
      }),
    );
    const limits = await inTurn(SCHEMES, (method) =>
      firstUnstable([8, 9, 10, 11, 12, 13, 14], (step) => runFrom(start, stage(bath(method, WARM), step, length / 8))),
    );
    const curves = SLOPES.map(({ of, factor }) =>
      runs.map((scheme) => scheme.map((rows) => scaled(average(rows, of), factor))),
    );
    const slopes = SLOPES.flatMap(({ name, unit, limit, printed, digit }, row) =>
      SCHEMES.map((method, k): Finding => ({
        name: `${method}: slope of the ${name} (${unit}/fs²)`,
        paper: printed[k],
        ...againstSquare(steps, curves[row][k], limit).slope,
        // A tenth is for the density and the range of their fit, which they do not give.
        criterion: { within: digit / 2 + Math.abs(printed[k]) / 10 },
        ifDisagrees: method === "langevin-b" && limit ? HEAT_BALANCE : undefined,
      })),
    );
    const squares = steps.map((step) => step ** 2);
    return {
      findings: [
        ...slopes,
        // "About 10 fs", on our grid of 1 fs.
        ...SCHEMES.map((method, k): Finding => ({
          name: `${method}: first unstable step (fs)`,
          paper: 10,
          ours: limits[k],
          criterion: { within: 2 },
        })),
      ],
      charts: SLOPES.map(({ name, unit }, row) =>
        linearChart(
          "step² (fs²)",
          `${name} (${unit})`,
          SCHEMES.map((method, k) => lineOf(method, squares, curves[row][k])),
        ),
      ),
    };
  },
};

/** Pairs of γ and Γ. The last is their best. */
const FRICTIONS: [number, number][] = [
  [0.5, 0],
  [4, 0],
  [100, 0],
  [4, 10],
];

/** One jump from 220 K to 270 K under each friction, with rows of equilibrium at both ends. */
type Jump = Readonly<Record<"cold" | "warm", readonly Sample[]> & { heating: readonly (readonly Sample[])[] }>;

/** The share of a column's change that is still to come, at each row, in the mean of the jumps. */
function remaining(jumps: readonly Jump[], friction: number, name: string): number[] {
  const [from, to] = (["cold", "warm"] as const).map((end) => mean(jumps.flatMap((jump) => column(jump[end], name))));
  return jumps[0].heating[friction].map(
    (_, k) => (mean(jumps.map(({ heating }) => heating[friction][k].values[name])) - to) / (from - to),
  );
}

/** The τ of Eq. (42) by least squares, to 1%. Its error is from leaving out each jump in turn. */
function relaxationTime(jumps: readonly Jump[], friction: number, name: string): Measurement {
  const rows = jumps[0].heating[friction];
  const candidates = Array.from({ length: 800 }, (_, k) => 0.02 * 1.01 ** k);
  const fit = (some: readonly Jump[]): number => {
    const curve = remaining(some, friction, name);
    const misfits = candidates.map((tau) =>
      mean(curve.map((y, k) => (y - Math.exp((rows[0].time - rows[k].time) / tau)) ** 2)),
    );
    return candidates[misfits.indexOf(Math.min(...misfits))];
  };
  const without = jumps.map((left) => fit(jumps.filter((jump) => jump !== left)));
  return { ours: fit(jumps), error: jackknifeError(without) };
}

const relaxation: Experiment = {
  title: "Figures 1, 4 and 5: relaxation against friction, in 280 waters for their 2,000",
  async run(effort) {
    const [count, length] = effort === "quick" ? [3, 1000] : [5, 2200];
    // Their Langevin A at 0.2 fs is out of reach. At 4 fs, B has the better temperatures and bears γ = 100/ps.
    const at = (temperature: number, steps: number, friction?: [number, number]): StageChanges =>
      stage(bath("langevin-b", temperature, friction), 4, steps);
    let start = await water(COLD);
    start = after(start, await runFrom(start, at(COLD, 2 * length)));
    const jumps = await inTurn(Array.from({ length: count }), async (): Promise<Jump> => {
      const cold = await runFrom(start, at(COLD, length / 2));
      start = after(start, cold);
      const heating = await inTurn(FRICTIONS, (friction) => runFrom(start, at(WARM, length, friction)));
      const warm = await settledRows(after(start, heating[3]), at(WARM, length));
      return { cold: cold.rows, warm, heating: heating.map(({ rows }) => rows) };
    });
    const label = (friction: number): string => `γ = ${FRICTIONS[friction][0]}, Γ = ${FRICTIONS[friction][1]}`;
    const printed = [
      { friction: 1, times: [0.2, 1.9, 3.6] },
      { friction: 3, times: [0.28, 0.26, 2] },
    ];
    const times = printed.flatMap(({ friction, times }) =>
      SLOPES.map(({ name, of }, k): Finding => ({
        name: `${label(friction)}: relaxation time of the ${name} (ps)`,
        paper: times[k],
        ...relaxationTime(jumps, friction, of),
        // The curves are not single exponentials, so τ depends on the span of the fit, which they do not give.
        criterion: { factor: 1.5 },
      })),
    );
    const slower = [0, 2].map((friction): Finding => ({
      name: `Relaxation time of the potential energy at ${label(friction)}, over that at γ = 4`,
      paper: 1,
      ...quotient(relaxationTime(jumps, friction, "potential"), relaxationTime(jumps, 1, "potential")),
      criterion: "atLeast",
    }));
    const thin = (values: number[]): number[] => values.filter((_, k) => k % 10 === 0);
    const lines = jumps[0].heating.map((rows, friction) => ({
      name: label(friction),
      x: thin(rows.map(({ time }) => time - rows[0].time)),
      y: thin(remaining(jumps, friction, "potential")),
    }));
    return {
      findings: [...times, ...slower],
      charts: [linearChart("time (ps)", "share of the change in potential energy to come", lines)],
    };
  },
};

export const davidchack2009: Paper = {
  name: "davidchack-2009",
  citation: "Davidchack, Handel & Tretyakov, J. Chem. Phys. 130, 234101 (2009)",
  methods: ["langevin-a", "langevin-b", "gradient-langevin", "no-squish"],
  misprints: [
    "In both translational noise terms of Eq. 33, the factor 1 − exp(−γh) belongs under the square root.",
    "In Eq. 12 the term in ∂B/∂π lacks a factor 2. After Eq. 18, γΓ > 0 means γ + Γ > 0.",
  ],
  experiments: [stepErrors, relaxation],
};
