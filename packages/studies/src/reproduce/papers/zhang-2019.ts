import type { Estimate } from "@rb/analysis";
import type { MethodChoice } from "@rb/core";
import { createSimulation } from "@rb/simulation";
import { replicaExchange } from "../../exchange/exchange.js";
import { temperatureLadder } from "../../exchange/ladder.js";
import { exchangeProfile } from "../../exchange/profile.js";
import type { Effort, Experiment, Finding, Paper } from "../paper.js";
import { equilibrate, inTurn, runFrom, type StageChanges } from "../systems/runs.js";
import { average, firstUnstable, linearChart, magnitude, settledRows, unlessUnstable } from "../systems/sampling.js";
import { difference, lineOf, quotient, scaled, type Measurement } from "../systems/statistics.js";
import { liquidWater } from "../systems/water.js";

const ROOM = 298.15;
/** In kJ/mol/K. Their energies are in kelvin an atom. */
const BOLTZMANN = 0.008314462618;
const LANGEVIN = { method: "langevin", temperature: ROOM, friction: 5 } as const;

function stage(integrator: MethodChoice, thermostat: MethodChoice, timestep: number, steps: number): StageChanges {
  return { integrator: { ...integrator, timestep }, thermostat, duration: steps * timestep };
}

const harmonicPair: Experiment = {
  title: "Figure 5: two oscillators under a linear constraint",
  async run(effort) {
    // Each molecule is three copies of Eqs. (76) and (77), one along each axis.
    const count = 10;
    const sites = ["A", "B"].map((name) => ({ name, position: [0, 0, 0], mass: 1 }));
    const start = await equilibrate({
      units: "reduced",
      models: { pair: { treatment: "constrained", sites, constraints: [{ sites: [0, 1], coefficients: [1, -1] }] } },
      system: { bodies: Array.from({ length: count }, () => ({ model: "pair" })), temperature: 1 },
      forces: { trap: { stiffness: 1, on: "sites", points: [0, 0, 0] } },
      stages: [
        { integrator: { timestep: 0.2 }, thermostat: "langevin", steps: 100 },
        { integrator: { timestep: 0.2 }, steps: 0 },
      ],
    });
    const steps = [0.4, 0.8, 1.2, 1.6];
    const baths = [
      () => ({ method: "langevin", friction: 1 }),
      () => ({ method: "andersen", frequency: 1 }),
      (step: number) => ({ method: "nose-hoover-chain", scope: "local", couplingTime: 20 * step }),
    ];
    const cases = baths.flatMap((bath) =>
      ["vv-middle", "vv-side"].map((method) => ({ method, bath, name: `${method}, ${bath(1).method}` })),
    );
    const curves = await inTurn(cases, ({ method, bath }) =>
      inTurn(steps, async (step) => {
        const rows = await settledRows(
          start,
          stage({ method }, { ...bath(step), temperature: 1 }, step, effort === "quick" ? 2000 : 10_000),
        );
        return scaled(average(rows, "potential"), 1 / (3 * count));
      }),
    );
    const findings = cases.map(({ method, name }, k): Finding => ({
      name: `${name}: potential energy at a step of 1.2`,
      paper: method === "vv-middle" ? 0.5 : 0.5 / (1 - 1.2 ** 2 / 4), // Eqs. (23) and (22)
      ...curves[k][2],
      criterion: { within: 0 },
      ifDisagrees: name.endsWith("chain")
        ? "The chain mixes slowly, so a short run understates its error. 40,000 steps give 0.507 ± 0.005 in the middle and 0.778 ± 0.009 at the side."
        : undefined,
    }));
    return {
      findings,
      charts: [
        linearChart(
          "step",
          "potential energy",
          cases.map(({ name }, k) => lineOf(name, steps, curves[k])),
        ),
      ],
    };
  },
};

const SCHEMES = [
  { method: "vv-middle" },
  { method: "lf-middle", halfStepMomenta: true },
  { method: "g-baoab" },
  { method: "vv-side" },
  { method: "bbk" },
];

/** 216 constrained waters under each scheme, against the middle scheme at 2 fs. */
async function liquid(
  effort: Effort,
  model: "q-spc-fw" | "tip3p",
  length: number,
  angle: `${number} deg`,
  schemes: readonly MethodChoice[],
) {
  const constraints = [
    { sites: [0, 1], length },
    { sites: [0, 2], length },
    { sites: [1, 0, 2], angle },
  ];
  const header = { models: { water: { from: model, treatment: "constrained", constraints } } } as const;
  const start = await liquidWater({
    model: "water",
    count: 216,
    temperature: ROOM,
    density: 997,
    forces: { lj: {}, coulomb: {} },
    header,
  });
  const count = effort === "quick" ? 1000 : 4000;
  const sample = async (scheme: MethodChoice, femtoseconds: number, steps: number) => {
    const rows = await settledRows(start, stage(scheme, LANGEVIN, femtoseconds / 1000, steps));
    return {
      energy: scaled(average(rows, "potential"), 1 / (3 * 216 * BOLTZMANN)),
      temperature: average(rows, "temperature"),
    };
  };
  const converged = await sample(SCHEMES[0], 2, 3 * count);
  const runs = await inTurn(schemes, (scheme) => inTurn([5, 7], (step) => sample(scheme, step, count)));
  const lines = runs.map((each, k) =>
    lineOf(
      schemes[k].method,
      [2, 5, 7],
      [converged, ...each].map(({ energy }) => energy),
    ),
  );
  const longest = runs.map(([, { energy, temperature }]) => ({
    energy,
    temperature,
    bias: magnitude(difference(energy, converged.energy)),
  }));
  return { longest, charts: [linearChart("step (fs)", "potential energy an atom (K)", lines)] };
}

const tip3p: Experiment = {
  title: "Figures 1 and 2: versions of the middle scheme on TIP3P water",
  async run(effort) {
    const { longest, charts } = await liquid(effort, "tip3p", 0.09572, "104.49 deg", SCHEMES.slice(0, 3));
    // "Most versions perform similarly", and g-BAOAB no better.
    const findings = [1, 2].map((k): Finding => ({
      name: `Potential energy at 7 fs, ${SCHEMES[k].method} less vv-middle (K an atom)`,
      paper: 0,
      ...difference(longest[k].energy, longest[0].energy),
      criterion: { within: 0 },
    }));
    return { findings, charts };
  },
};

const qSpcFw: Experiment = {
  title: "Figure 7: middle and side schemes on constrained q-SPC/Fw water",
  async run(effort) {
    const schemes = SCHEMES.filter(({ method }) => method !== "g-baoab");
    const { longest, charts } = await liquid(effort, "q-spc-fw", 0.1, "109.47 deg", schemes);
    const findings = [
      [0, 2],
      [1, 3],
    ].map(([middle, side]): Finding => ({
      name: `Error of the potential energy at 7 fs, ${schemes[middle].method} over ${schemes[side].method}`,
      paper: 1,
      ...quotient(longest[middle].bias, longest[side].bias),
      criterion: "atMost",
    }));
    // "Reasonably accurate", which we take as 1%.
    findings.push({
      name: "lf-middle: temperature at 7 fs (K)",
      paper: ROOM,
      ...longest[1].temperature,
      criterion: { factor: 1.01 },
    });
    return { findings, charts };
  },
};

const molecule: Experiment = {
  title: "Figures 3 and 4: one water molecule that bends",
  async run(effort) {
    const count = 10;
    const bath = { method: "langevin", temperature: 300, friction: 830 } as const;
    const start = await equilibrate({
      precision: "double",
      system: { bodies: Array.from({ length: count }, () => ({ model: "partridge-schwenke" })), temperature: 300 },
      forces: { bonded: {}, lj: false, coulomb: false },
      stages: [{ integrator: { timestep: 0.001 }, thermostat: bath, steps: 200 }, { steps: 0 }],
    });
    const length = effort === "quick" ? 3000 : 20_000;
    const energy = async (scheme: MethodChoice, femtoseconds: number, steps = length): Promise<Measurement> =>
      scaled(
        average(await settledRows(start, stage(scheme, bath, femtoseconds / 1000, steps)), "potential"),
        1 / (3 * count * BOLTZMANN),
      );
    const converged = await energy(SCHEMES[0], 0.24, 8 * length);
    const steps = [2, 4, 5.5, 6.41];
    const curves = await inTurn(SCHEMES.slice(0, 3), (scheme) => inTurn(steps, (step) => energy(scheme, step)));
    const [plain, , geodesic] = curves.map((curve) => magnitude(difference(curve[3], converged)));
    // The strong friction can hold an unstable bend at a great energy.
    const limit = await firstUnstable([6, 6.25, 6.5, 6.75, 7, 7.25, 7.5, 8], async (step) => {
      const result = await energy(SCHEMES[0], step, length / 2);
      return result.ours < 10 * converged.ours ? result : undefined;
    });
    const lines = curves.map((curve, k) => lineOf(SCHEMES[k].method, [0.24, ...steps], [converged, ...curve]));
    return {
      findings: [
        // "Comparable accuracy", and "close to the largest" stable step.
        {
          name: "Error of the potential energy at 6.41 fs, g-baoab over vv-middle",
          paper: 1,
          ...quotient(geodesic, plain),
          criterion: { factor: 2 },
        },
        { name: "vv-middle: first unstable step (fs)", paper: 6.41, ours: limit, criterion: { factor: 1.1 } },
      ],
      charts: [linearChart("step (fs)", "potential energy an atom (K)", lines)],
    };
  },
};

/** Alanine dipeptide at the lowest of their ten temperatures, reweighted by WHAM. All results are in kelvin. */
async function exchangeOfDipeptide(method: string, femtoseconds: number, rounds: number, count: number) {
  const every = Math.round(150 / femtoseconds);
  const bath = { method: "langevin", temperature: 300, friction: 1 };
  const sample = {
    ...stage({ method }, bath, femtoseconds / 1000, rounds * every),
    constraints: { method: "auto", tolerance: 1e-8 },
  };
  const simulation = await createSimulation({
    system: { bodies: [{ model: "alanine-dipeptide" }], temperature: 300 },
    forces: { lj: {}, coulomb: {}, generalizedBorn: { method: "obc2" } },
    stages: [stage({ method }, { ...bath, temperature: 400, friction: 10 }, 0.001, 1000), sample],
  });
  const temperatures = temperatureLadder(273, 600, 10, "inverse").slice(0, count);
  const psi = { kind: "torsion", sites: [6, 8, 14, 16] } as const;
  const exchange = await replicaExchange(simulation, { temperatures, every, coordinate: psi });
  const inKelvin = ({ value, error }: Estimate): Measurement =>
    scaled({ ours: value ?? NaN, error: error ?? NaN }, 1 / BOLTZMANN);
  // The bath takes 3 ps, or 20 rounds, to bring each replica to its temperature.
  const options = { boltzmann: BOLTZMANN, range: [-180, 180], bins: 12, discard: Math.max(0.1, 20 / rounds) } as const;
  const at = (temperature: number) => exchangeProfile(exchange.temperatures, { ...options, temperature });
  const { centres, freeEnergy } = at(300);
  return {
    name: `${method}, ${femtoseconds} fs`,
    temperatures,
    energies: temperatures.map((temperature) => inKelvin(at(temperature).meanEnergy)),
    centres,
    profile: freeEnergy.map(inKelvin),
  };
}

/** Bins of 30° in ψ: the extended form's well, at 165°, and the barriers that part it from the helical form's. */
const [WELL, BARRIERS] = [11, [2, 7]];

const dipeptide: Experiment = {
  title: "Figures 8 to 10: replica exchange of alanine dipeptide",
  standIn:
    "The paper names neither its force field nor its Born model: we use ff96 and obc2. A replica runs for 0.36 ns at most, against their 40 µs, and swaps are tried every 0.15 ps for their 20 ps. A quick run has the three lowest temperatures only.",
  async run(effort) {
    const [long, short, count] = effort === "quick" ? [60, 60, 3] : [2400, 600, 10];
    const converged = await exchangeOfDipeptide("vv-middle", 1, short, count);
    const middle = await exchangeOfDipeptide("vv-middle", 3, long, count);
    const side = await exchangeOfDipeptide("bbk", 3, short, count);
    const runs = [converged, middle, side];
    const barrier = ({ profile }: typeof middle, bin: number): Measurement => difference(profile[bin], profile[WELL]);
    // A quick run hardly crosses the barriers.
    const barriers = (effort === "quick" ? [] : BARRIERS).map((bin): Finding => ({
      name: `vv-middle: barrier at ψ = ${middle.centres[bin]}° and 300 K, 3 fs less 1 fs (K)`,
      paper: 0,
      ...difference(barrier(middle, bin), barrier(converged, bin)),
      criterion: { within: 0 },
    }));
    const [coldest, next] = converged.energies;
    return {
      findings: [
        ...barriers,
        {
          name: "vv-middle: potential energy at 273 K, 3 fs less 1 fs (K)",
          paper: 0,
          ...difference(middle.energies[0], coldest),
          criterion: { within: 0 },
        },
        // "Can be even larger than the difference between the converged result and the one at its neighbor temperature".
        {
          name: "bbk: error of the potential energy at 3 fs and 273 K, over its rise to the next temperature",
          paper: 1,
          ...quotient(difference(side.energies[0], coldest), difference(next, coldest)),
          criterion: "atLeast",
        },
      ],
      charts: [
        linearChart(
          "ψ (°)",
          "potential of mean force at 300 K (K)",
          runs.map(({ name, centres, profile }) => lineOf(name, centres, profile)),
        ),
        linearChart(
          "temperature (K)",
          "potential energy (K)",
          runs.map(({ name, temperatures, energies }) => lineOf(name, temperatures, energies)),
        ),
      ],
    };
  },
};

/** From the text on Figure 13: the largest errors over the inner steps, in kelvin an atom. */
const SINR_ERRORS = [
  { outer: 2, middle: 7, side: 35 },
  { outer: 4, middle: 11, side: 64 },
];

const sinr: Experiment = {
  title: "Figures 12 and 13: SIN(R), on 40 waters for their 216",
  standIn:
    "POLI2VS is not available. Flexible q-SPC/Fw has the same split into fast and slow forces. Our inner steps run from 0.25 to 2 fs.",
  async run(effort) {
    const count = 40;
    const start = await equilibrate({
      system: { pack: { "q-spc-fw": count }, density: 997, temperature: ROOM },
      forces: { lj: { cutoff: 0.53 }, coulomb: { cutoff: 0.53 } },
      stages: [
        { minimize: { steps: 30 } },
        { integrator: { timestep: 0.001 }, thermostat: { ...LANGEVIN, friction: 20 }, duration: 4 },
        { steps: 0 },
      ],
    });
    const nested = (method: string, outer: number, inner: number, duration: number): StageChanges => ({
      integrator: { method: "verlet", timestep: outer / 1000 },
      levels: [{ forces: ["bonded"], substeps: outer / inner }, { forces: ["lj", "coulomb"] }],
      thermostat: { method, temperature: ROOM, length: 4, couplingTime: 0.01, friction: 5 },
      duration,
    });
    const duration = effort === "quick" ? 3 : 15;
    const energy = async (method: string, outer: number, inner: number): Promise<Measurement> =>
      scaled(
        average(await settledRows(start, nested(method, outer, inner, duration)), "potential"),
        1 / (3 * count * BOLTZMANN),
      );
    const results = await inTurn(SINR_ERRORS, async ({ outer, middle, side }) => {
      const converged = await energy("middle-sinr", outer, 0.25);
      return inTurn(
        [
          ["middle-sinr", middle, "atMost"],
          ["sinr", side, "atLeast"],
        ] as const,
        async ([method, paper, criterion]) => {
          const curve = await inTurn([1, 2], (inner) => energy(method, outer, inner));
          const name = `${method}, outer step ${outer} fs`;
          const finding: Finding = {
            name: `${name}: error at an inner step of 2 fs (K an atom)`,
            paper,
            ...magnitude(difference(curve[1], converged)),
            criterion,
          };
          return { finding, line: lineOf(name, [0.25, 1, 2], [converged, ...curve]) };
        },
      );
    });
    const outers = [6, 12, 30, 60];
    const survived = await inTurn(outers, (outer) =>
      unlessUnstable(runFrom(start, nested("middle-sinr", outer, 1, duration / 2))),
    );
    const longest = outers.findLast((_, k) => survived[k]) ?? null;
    return {
      findings: [
        ...results.flat().map(({ finding }) => finding),
        { name: "middle-sinr: longest stable outer step tried (fs)", paper: 60, ours: longest, criterion: "atLeast" },
      ],
      charts: [
        linearChart(
          "inner step (fs)",
          "potential energy an atom (K)",
          results.flat().map(({ line }) => line),
        ),
      ],
    };
  },
};

export const zhang2019: Paper = {
  name: "zhang-2019",
  citation: "Zhang, Liu, Yan, Tuckerman & Liu, J. Phys. Chem. A 123, 6056 (2019)",
  methods: [
    "vv-middle",
    "lf-middle",
    "g-baoab",
    "vv-side",
    "bbk",
    "operators",
    "langevin",
    "andersen",
    "nose-hoover-chain",
    "sinr",
    "middle-sinr",
  ],
  misprints: [
    "In Eqs. 67 and 72 the second sweep must run up the chain, and Eq. 67 lacks its closing damping.",
    "Eq. 64 runs cold when frictions differ along a constraint, unless the constrained modes are drawn afresh.",
    "In Eq. 95, the first two operators of the factor raised to n − 2 are swapped.",
    "In the leapfrog column of Table 1, no. 10 repeats no. 9, and no. 11 repeats no. 8.",
  ],
  experiments: [harmonicPair, tip3p, qSpcFw, molecule, dipeptide, sinr],
};
