import { mdrun, prepare } from "./gromacs.js";
import type { Race, Timed } from "./race.js";
import { waterRun } from "./rb.js";
import { speedOver, type Row } from "./row.js";
import { JOB, LIQUID } from "./water-job.js";

/** The longest step at which `ps1` is no more biased than GROMACS at 2 fs, as `tools/bench/step-bias.ts` finds it. */
const TIMESTEP = 0.004;
const STEPS = 2000;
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
    const label = `\`ps1\` at ${1000 * TIMESTEP} fs`;
    const runFile = { ...waterRun({ steps: STEPS }), stages: [isobaricStage("ps1", TIMESTEP, STEPS)] };
    const runs = race.ours(`${WATER}, ${label}`, runFile);
    const [usual, long] = [JOB.timestep, 2 * JOB.timestep].map((timestep) => {
      const peer = gromacsAt(race, timestep);
      return () => speedOver(peer, runs, TIMESTEP / timestep);
    });
    return () => [
      {
        measure: `ns/day at constant temperature and pressure and equal bias, against GROMACS at 2 fs: ${label}`,
        must: "2.5",
        aim: "4",
        figures: usual(),
      },
      { measure: "The same against GROMACS at 4 fs, which has four times that bias", figures: long() },
    ];
  },
};

function gromacsAt(race: Race, dt: number): Timed {
  return race.peer(`${WATER}, ${1000 * dt} fs`, "gromacs", () => {
    const name = `isobaric-${1000 * dt}`;
    prepare(race.folder, name, LIQUID, { ...GROMACS_AT_ONE_BAR, dt });
    const contender = mdrun(race.folder, name, 400);
    // It reads ns/day as if of the job's usual step.
    return { name: contender.name, time: async () => ((await contender.time()) * dt) / JOB.timestep };
  });
}
