// The spheres in a solvent of Davidchack, Ouldridge & Tretyakov, J. Chem. Phys. 147, 224103 (2017).
import type { MethodChoice } from "@rb/core";
import { mean, norm, quaternionAt, rotate, subtract, vectorAt, type Vec3 } from "@rb/math";
import { createSimulation, type Simulation } from "@rb/simulation";
import type { Base } from "../../settings.js";
import { equilibrate, QUIET } from "./runs.js";

/** In the units of HYDROLIB. */
export function solvent(temperature: number, options = {}): MethodChoice {
  return { method: "hydrodynamic", temperature, radius: 1, viscosity: 1 / (4 * Math.PI), ...options };
}

interface Spheres {
  readonly mass: number;
  readonly positions: readonly Vec3[];
  readonly forces: object;
  readonly thermostat: MethodChoice;
  readonly timestep: number;
  readonly duration: number;
}

/** Runs uniform spheres in open space, and returns what `read` makes of every tenth step. */
export async function watch<Row>(
  { mass, positions, forces, thermostat, timestep, duration }: Spheres,
  read: (simulation: Simulation) => Row,
): Promise<Row[]> {
  const runFile = {
    units: "reduced",
    precision: "double",
    models: {
      sphere: { mass, inertia: [0.4 * mass, 0.4 * mass, 0.4 * mass], sites: [{ name: "centre", axis: [1, 0, 0] }] },
    },
    system: { bodies: positions.map((position) => ({ model: "sphere", position })) },
    forces,
    stages: [{ integrator: { timestep }, thermostat, duration }],
    output: { log: { every: 10 } },
  };
  const simulation = await createSimulation(runFile, QUIET);
  const rows: Row[] = [];
  await simulation.run({ onSample: () => rows.push(read(simulation)) });
  return rows;
}

export function spinOf({ state, system }: Simulation, body: number, axis: number): number {
  return (
    rotate(quaternionAt(state.orientation, body), vectorAt(state.angularMomentum, body))[axis] /
    system.bodies.inertia[3 * body]
  );
}

export const MOMENTS = [3, 2, 1.5];

/** Section S2: a cluster of eight in a periodic box, cooled to kT. */
export function lennardJonesSpheres(kT: number): Promise<Base> {
  const bodies = Array.from({ length: 8 }, (_, k) => ({
    model: "sphere",
    position: [1, 2, 4].map((bit) => (k & bit ? 2.9 : 0)),
  }));
  // Eq. (S3), whose switch runs in r².
  const z = "max(0, (r^2 - start^2) / (end^2 - start^2))";
  const pair = `4 * ((sigma/r)^12 - (sigma/r)^6) * (1 - 10 * ${z}^3 + 15 * ${z}^4 - 6 * ${z}^5)`;
  const integrator = { method: "verlet", rotor: "no-squish", timestep: 0.1 } as const;
  return equilibrate({
    units: "reduced",
    precision: "double",
    models: { sphere: { mass: 5, inertia: MOMENTS, sites: [{ name: "A", position: [0.2, 0.15, 0] }] } },
    system: { bodies, box: 15, temperature: kT },
    forces: {
      pair: { energy: pair, parameters: { sigma: 2.6, start: 5.85, end: 6.5 }, cutoff: 6.5, modifier: "none" },
    },
    stages: [
      {
        integrator,
        thermostat: { method: "langevin", friction: 0.2, temperature: 0.2, finalTemperature: kT },
        steps: 10_000,
      },
      { integrator, steps: 0 },
    ],
  });
}

/** The gap that parts two clusters: halfway from the reach of the repulsion to that of evenly spaced spheres. */
const APART = 2.7;

/** Section V B, with no noise: the motion of one sphere, and the usual size of the largest cluster, in the run's second half. */
export async function driveRing(circling: number, torque: number, duration: number) {
  const forces = {
    oneBody: { energy: "5 * ((sqrt(x^2 + y^2) - 3)^2 + z^2)" }, // Eq. (32)
    pair: { energy: "0.02 / ((r/2)^12 - 1)", cutoff: 2.4, modifier: "switch", switchStart: 2.2 }, // Eq. (33)
  };
  const positions = [0, 52, 110, 170, 232, 300].map((degrees): Vec3 => [
    3 * Math.cos((degrees * Math.PI) / 180),
    3 * Math.sin((degrees * Math.PI) / 180),
    0,
  ]);
  const thermostat = solvent(0, { drive: [{ circling, torque: [0, 0, torque] }] });
  const rows = await watch({ mass: 1, positions, forces, thermostat, timestep: 0.04, duration }, (simulation) => {
    const at = (body: number): Vec3 => vectorAt(simulation.state.position, body % 6);
    const parted = positions.flatMap((_, body) => (norm(subtract(at(body), at(body + 1))) > APART ? [body] : []));
    const sizes = parted.map((body, k) => (parted.at(k + 1) ?? parted[0] + 6) - body);
    const [[x, y], [px, py]] = [at(0), simulation.state.momentum];
    return {
      time: simulation.time,
      speed: (x * py - y * px) / Math.hypot(x, y),
      spin: spinOf(simulation, 0, 2),
      largest: parted.length > 0 ? Math.max(...sizes) : 6,
    };
  });
  const late = rows.slice(rows.length >> 1);
  const [x, y, spins, sizes] = (["time", "speed", "spin", "largest"] as const).map((key) =>
    late.map((row) => row[key]),
  );
  const line = { name: `f = ${circling}, τ = ${torque}`, x: x.slice(-200), y: y.slice(-200) };
  return { line, speeds: y, spin: mean(spins), largest: sizes.sort((a, b) => a - b)[sizes.length >> 1] };
}
