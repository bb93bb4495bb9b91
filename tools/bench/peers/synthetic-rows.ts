import type { Race, Timed } from "./race.js";
import type { Ours } from "./rb.js";
import { shown, type Line, type Row } from "./row.js";
import { beads, body, chain, dipoles, framework, gas, spheres, type Size } from "./synthetic-jobs.js";

type Runs = readonly Timed<Ours>[];

/** These rows hold rb against itself, which the version of Node hardly changes. */
const enter = (race: Race, job: string, runFile: object): Runs =>
  race.ours(job, runFile, { setups: race.setups.slice(0, 2), command: "secondHalf" });

function ratio(measure: string, these: Runs, those: Runs, of = ({ best }: Timed<Ours>): number => best): Line {
  return { measure, figures: these.map((run, n) => shown(of(run) / of(those[n]))) };
}

interface Growing {
  readonly name: string;
  /** The smaller size, and what it counts. */
  readonly size: readonly [count: number, of: string];
  readonly job: (size: Size, steps: number) => object;
  /** Of which the second half is timed. The same at both sizes, so that they move alike. */
  readonly steps: number;
}

function enterAt(race: Race, size: Size, { name, size: [count, of], job, steps }: Growing): Runs {
  return enter(
    race,
    `${name}, ${(size === "large" ? 10 * count : count).toLocaleString("en")} ${of}`,
    job(size, steps),
  );
}

function tenfold(growing: Growing): (race: Race) => () => Line[] {
  return (race) => {
    const [small, large] = [enterAt(race, "small", growing), enterAt(race, "large", growing)];
    const line = (what: string, of: (run: Timed<Ours>) => number): Line =>
      ratio(`${growing.name} at ten times the size: ${what}`, large, small, of);
    return () => [
      line("a step", ({ best }) => best),
      line("set-up", ({ contender }) => contender.setUpSeconds),
      line("memory", ({ contender }) => contender.peakBytes),
    ];
  };
}

const CHAIN: Growing = { name: "A chain", size: [3375, "beads"], job: chain, steps: 600 };

const SOLVENT = { kind: "lj", between: ["small", "small"], cutoff: 2.5 };
const SOLUTE = { kind: "lj", between: ["large", "small"], cutoff: 2.5 * 5.5 };
const SPHERE_FORCES = [
  { label: "`wca`", alone: { wca: {} }, mixed: { wca: {} } },
  { label: "`lj` cut off at 2.5σ", alone: { solvent: SOLVENT }, mixed: { solvent: SOLVENT, solute: SOLUTE } },
];
const SPHERE_STEPS = 400;

/** The rows on systems whose shape could make them slow. */
export const SYNTHETIC_ROWS: Readonly<Record<string, Row>> = {
  chain(race) {
    const [unbonded, bonded] = [enter(race, "3,375 unbonded beads", beads(CHAIN.steps)), enterAt(race, "small", CHAIN)];
    const grown = tenfold(CHAIN)(race);
    return () => [
      ratio("A step of one chain of 3,375 beads, over that of its beads unbonded", bonded, unbonded),
      ...grown(),
    ];
  },
  body: tenfold({ name: "A rigid body in water", size: [1000, "sites"], job: body, steps: 160 }),
  framework: tenfold({ name: "A framework with guests", size: [1000, "sites"], job: framework, steps: 300 }),
  dipoles: tenfold({ name: "A dipolar liquid", size: [2048, "dipoles"], job: dipoles, steps: 200 }),
  gas: tenfold({ name: "A dilute gas", size: [100, "waters"], job: gas, steps: 600 }),
  sphere(race) {
    const runs = SPHERE_FORCES.map(({ label, alone, mixed }) => ({
      measure: `A step with one sphere of σ = 10 among 12,000 of σ = 1, over one without: ${label}`,
      without: enter(race, `12,000 spheres, ${label}`, spheres(false, alone, SPHERE_STEPS)),
      withIt: enter(race, `12,000 spheres and a large one, ${label}`, spheres(true, mixed, SPHERE_STEPS)),
    }));
    return () => runs.map(({ measure, without, withIt }) => ratio(measure, withIt, without));
  },
};
