import { mdrun, prepare } from "./gromacs.js";
import type { Race, Timed } from "./race.js";
import { waterRun } from "./rb.js";
import { speedOver, type Row } from "./row.js";
import { JOB, LIQUID } from "./water-job.js";

/** Time steps in ps, and how the biases in energy and density compare, as `tools/bench/step-bias.ts` finds them. */
const COMPARISONS = [
  { ours: 0.0025, theirs: 0.002, bias: "the same bias" },
  { ours: 0.004, theirs: 0.002, bias: "under three times the bias" },
  { ours: 0.004, theirs: 0.004, bias: "two thirds of the bias" },
];
/** The second half is timed, and has eight moves of the barostat. */
const STEPS = 400;
const WATER = "4,000 waters at constant pressure";

/** What GROMACS needs for the job at 1 bar, with rb's tail correction. */
export const GROMACS_AT_ONE_BAR = {
  dispcorr: "EnerPres",
  tcoupl: "v-rescale",
  "tc-grps": "system",
  "tau-t": 0.1,
  "ref-t": JOB.temperature,
  pcoupl: "c-rescale",
  "tau-p": 2,
  "ref-p": 1,
  compressibility: 4.5e-5,
};

/** A stage with the defaults of its bath and its barostat. */
export function isobaricStage(
  method: string,
  timestep: number,
  steps: number,
  { temperature = JOB.temperature, pressure = 1 } = {},
): object {
  return {
    integrator: { method, timestep },
    thermostat: { method: "bussi", temperature },
    barostat: { method: "monte-carlo", pressure },
    steps,
  };
}

export const ISOBARIC_ROWS: Readonly<Record<string, Row>> = {
  isobaric(race) {
    const lines = COMPARISONS.map(({ ours, theirs, bias }) => {
      const label = `\`ps1\` at ${1000 * ours} fs`;
      const runFile = { ...waterRun({ steps: STEPS }), stages: [isobaricStage("ps1", ours, STEPS)] };
      const [runs, peer] = [
        race.ours(`${WATER}, ${label}`, runFile, { command: "secondHalf" }),
        gromacsAt(race, theirs),
      ];
      const measure = `ns/day at constant pressure, against GROMACS at ${1000 * theirs} fs: ${label}, with ${bias}`;
      return () => ({ measure, figures: speedOver(peer, runs, ours / theirs) });
    });
    return () => lines.map((line) => line());
  },
};

function gromacsAt(race: Race, dt: number): Timed {
  return race.peer(`${WATER}, ${1000 * dt} fs`, "gromacs", () => {
    const name = `isobaric-${1000 * dt}`;
    prepare(race.folder, name, LIQUID, { ...GROMACS_AT_ONE_BAR, dt });
    const contender = mdrun(race.folder, name, STEPS);
    // It reads ns/day as if of the job's usual step.
    return { name: contender.name, time: async () => ((await contender.time()) * dt) / JOB.timestep };
  });
}
