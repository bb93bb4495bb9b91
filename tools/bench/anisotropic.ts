// Times whole steps of 4,000 Gay-Berne, Stockmayer and Lennard-Jones particles beside LAMMPS, on one thread.
// Usage: npx tsx tools/bench/anisotropic.ts [ROUNDS]
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { quaternionAt, rotate, vectorAt, type Quat, type Vec3 } from "@rb/math";
import { createSimulation } from "@rb/simulation";
import { extract, runPeer } from "./peers/engines.js";

const CELLS = 10;
const COUNT = 4 * CELLS ** 3;
const STEPS = { melt: 500, rb: 1000, lammps: 40 };

interface Body {
  readonly position: Vec3;
  readonly orientation: Quat;
}

interface Job {
  readonly name: string;
  readonly density: number;
  /** Of the lattice along z, for rods. */
  readonly stretch: number;
  readonly temperature: number;
  readonly timestep: number;
  readonly inertia: number;
  readonly site: Readonly<Record<string, number>>;
  readonly forces: Readonly<Record<string, object>>;
  /** The same forces in other words, to be timed too. */
  readonly typed?: Readonly<Record<string, object>>;
  readonly lammps: { readonly style: string; readonly setUp: string; particle(id: number, body: Body): string };
}

const JOBS: readonly Job[] = [
  {
    name: "Gay-Berne",
    ...{ density: 0.3, stretch: 3, temperature: 1.25, timestep: 0.002, inertia: 0.5, site: {} },
    forces: { gayBerne: { sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, cutoff: 4, modifier: "none" } },
    lammps: {
      style: "ellipsoid",
      setUp: `pair_style gayberne 1 1 2 4\npair_coeff 1 1 1 1 1 1 0.2 1 1 0.2\nfix move all nve/asphere`,
      particle: (id, { position }) => [id, 1, 1, 2 / Math.PI, ...position].join(" "),
    },
  },
  {
    name: "Stockmayer",
    ...{ density: 0.787, stretch: 1, temperature: 1.35, timestep: 0.004, inertia: 0.1 },
    site: { sigma: 1, epsilon: 1, dipole: 1.5 },
    forces: {
      lj: { cutoff: 3, modifier: "none", tail: false },
      dipole: { method: "direct", cutoff: 3, modifier: "none" },
    },
    lammps: {
      style: "hybrid sphere dipole",
      setUp: `pair_style lj/cut/dipole/cut 3\npair_coeff 1 1 1 1\nfix move all nve/sphere update dipole`,
      particle: (id, { position, orientation }) =>
        [id, 1, ...position, 1, 6 / Math.PI, 0, ...rotate(orientation, [0, 0, 1.5])].join(" "),
    },
  },
  {
    name: "Lennard-Jones",
    ...{ density: 0.8442, stretch: 1, temperature: 1.2, timestep: 0.005, inertia: 0, site: { sigma: 1, epsilon: 1 } },
    forces: { lj: { cutoff: 2.5, modifier: "none", tail: false } },
    typed: {
      lj: {
        kind: "pair",
        energy: "4*eps*((s/r)^12 - (s/r)^6)",
        parameters: { eps: 1, s: 1 },
        cutoff: 2.5,
        modifier: "none",
      },
    },
    lammps: {
      style: "atomic",
      setUp: `pair_style lj/cut/opt 2.5\npair_coeff 1 1 1 1\nfix move all nve`,
      particle: (id, { position }) => [id, 1, ...position].join(" "),
    },
  },
];

function boxOf({ density, stretch }: Job): Vec3 {
  const edge = Math.cbrt(COUNT / density / stretch);
  return [edge, edge, edge * stretch];
}

function simulate(job: Job, bodies: readonly Body[], forces: object, stage: object) {
  const { inertia, site, temperature, timestep } = job;
  return createSimulation({
    units: "reduced",
    threads: 1,
    models: { p: { mass: 1, inertia: [inertia, inertia, 0], sites: [{ name: "P", position: [0, 0, 0], ...site }] } },
    system: { box: boxOf(job), bodies: bodies.map((body) => ({ model: "p", ...body })), temperature },
    forces,
    stages: [{ integrator: { method: "verlet", timestep }, ...stage }],
  });
}

/** Both engines start from one fluid, melted from an aligned fcc lattice. */
async function melt(job: Job): Promise<{ bodies: Body[]; energy: number }> {
  const box = boxOf(job);
  const lattice = Array.from({ length: COUNT }, (_, n): Body => {
    const along = (axis: number): number =>
      (box[axis] * ((Math.floor(n / 4 / CELLS ** axis) % CELLS) + (n % 4 === 3 || n % 4 === axis ? 0 : 0.5))) / CELLS;
    return { position: [along(0), along(1), along(2)], orientation: [1, 0, 0, 0] };
  });
  const thermostat = { method: "langevin", temperature: job.temperature, friction: 5 };
  const simulation = await simulate(job, lattice, job.forces, { thermostat, steps: STEPS.melt });
  await simulation.run();
  const energy = (await simulation.energy()).energy.potential;
  const { position, orientation } = simulation.state;
  return {
    bodies: lattice.map((_, n) => ({ position: vectorAt(position, n), orientation: quaternionAt(orientation, n) })),
    energy,
  };
}

async function timeOurs(job: Job, bodies: readonly Body[], forces: object): Promise<number> {
  const { stages } = await (await simulate(job, bodies, forces, { steps: STEPS.rb })).run();
  return (1000 * stages[0].seconds) / STEPS.rb;
}

function timeLammps(job: Job, { bodies, energy }: Awaited<ReturnType<typeof melt>>, folder: string): number {
  const { style, setUp } = job.lammps;
  const shapes =
    style === "ellipsoid" ? bodies.map(({ orientation }, n) => [n + 1, 1, 1, 3, ...orientation].join(" ")) : [];
  const bounds = boxOf(job).map((edge, axis) => `0 ${edge} ${"xyz"[axis]}lo ${"xyz"[axis]}hi`);
  const sections = [
    [job.name],
    [`${COUNT} atoms`, ...(shapes.length > 0 ? [`${COUNT} ellipsoids`] : []), "1 atom types", ...bounds],
    ["Atoms"],
    bodies.map((body, n) => job.lammps.particle(n + 1, body)),
    ...(shapes.length > 0 ? [["Ellipsoids"], shapes] : [["Masses"], ["1 1"]]),
  ];
  writeFileSync(join(folder, "job.data"), sections.map((lines) => `${lines.join("\n")}\n`).join("\n"));
  const script = `units lj\natom_style ${style}\nread_data job.data\n${setUp}
    velocity all create ${job.temperature} 1\nneighbor 0.4 bin\nneigh_modify delay 0 every 1 check yes
    timestep ${job.timestep}\nthermo_style custom step pe\nrun ${STEPS.lammps}\n`;
  writeFileSync(join(folder, "job.in"), script);
  const output = runPeer("lmp", "-in job.in", folder);
  const theirs = COUNT * Number(extract(output, /PotEng\s+0\s+(\S+)/));
  if (!(Math.abs(theirs / energy - 1) < 1e-4))
    throw new Error(`${job.name}: LAMMPS starts at ${theirs}, and rb at ${energy}.`);
  return (1000 * Number(extract(output, /Loop time of (\S+)/))) / STEPS.lammps;
}

const rounds = Number(process.argv.at(2) ?? 3);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error("The number of rounds must be a whole number above zero.");
const folder = mkdtempSync(join(tmpdir(), "rb-bench-"));
try {
  console.log(`${COUNT} particles, one thread, ms a step. Best of ${rounds} on ${cpus()[0].model}.\n`);
  console.log("| Potential | rb | LAMMPS | rb's speed over it |\n|---|---|---|---|");
  for (const job of JOBS) {
    const fluid = await melt(job);
    let [ours, typed, theirs] = [Infinity, Infinity, Infinity];
    // In turns, so that a busy spell of the machine does not fall on one engine.
    for (let round = 0; round < rounds; round++) {
      ours = Math.min(ours, await timeOurs(job, fluid.bodies, job.forces));
      if (job.typed) typed = Math.min(typed, await timeOurs(job, fluid.bodies, job.typed));
      theirs = Math.min(theirs, timeLammps(job, fluid, folder));
    }
    const row = (name: string, time: number): string =>
      `| ${[name, ...[time, theirs, theirs / time].map((figure) => figure.toFixed(2))].join(" | ")} |`;
    console.log(row(job.name, ours));
    if (job.typed) console.log(row(`${job.name} as an expression`, typed));
  }
} finally {
  rmSync(folder, { recursive: true });
}
