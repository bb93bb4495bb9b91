import { potentialEnergy, totalKineticEnergy, totalMass, type Snapshot, type System } from "@rb/core";
import type { TestProblem } from "../problems.js";
import { Trial, type Pairing } from "../trial.js";

/** Samples closer than this in time are nearly the same. */
const SAMPLING_INTERVAL = 0.4;

/** One kind of motion: its kinetic energy at each sample, and its share of the degrees of freedom. */
export interface Motion {
  readonly freedom: number;
  readonly energy: number[];
}

/** What one run at one temperature has seen. */
export interface Series {
  readonly kT: number;
  /** The share by which the time step itself may shift a temperature: (ωh)²/4, with ω near 2 in the test systems. */
  readonly bias: number;
  readonly freedom: number;
  readonly kinetic: number[];
  readonly potential: number[];
  /** −Σ R·F over the molecules' centres, for each of their relative coordinates. Its canonical mean is kT. */
  readonly virial: number[];
  /** For each molecule: its centre, and each principal axis of a rigid one or all inner motion of any other. */
  readonly motions: readonly Motion[];
}

/** The first tenth of the run is left out. */
export function sample(
  pairing: Pairing,
  problem: TestProblem,
  { timestep, steps, keepsMomentum }: { timestep: number; steps: number; keepsMomentum: boolean },
): Series {
  const { system } = problem;
  const kinds = kindsOfMotion(system, keepsMomentum);
  const series: Series = {
    kT: Number(pairing.thermostat?.temperature),
    bias: timestep ** 2,
    freedom: Math.round(kinds.reduce((sum, { freedom }) => sum + freedom, 0)),
    kinetic: [],
    potential: [],
    virial: [],
    motions: kinds.map(({ freedom }) => ({ freedom, energy: [] })),
  };
  const stride = Math.ceil(SAMPLING_INTERVAL / timestep);
  const trial = new Trial(pairing, problem, timestep).start().run(steps / 10);
  const seen = trial.observe("all");
  for (let step = steps / 10; step < steps; step += stride) {
    trial.run(stride - 1).integrator.step("all");
    trial.integrator.observe(seen, "all");
    series.kinetic.push(totalKineticEnergy(system, seen.state));
    series.potential.push(potentialEnergy(seen.forces));
    series.virial.push(centreVirial(system, seen) / (3 * system.molecules.count - 3));
    kinds.forEach(({ energyIn }, k) => series.motions[k].energy.push(energyIn(seen)));
  }
  return series;
}

function kindsOfMotion(
  system: System,
  keepsMomentum: boolean,
): { freedom: number; energyIn: (seen: Snapshot) => number }[] {
  const { mass, inertia } = system.bodies;
  return [...system.molecules.type].flatMap((index, m) => {
    const type = system.moleculeTypes[index];
    const first = system.molecules.firstBody[m];
    const bodies = type.bodies.map((_, b) => first + b);
    const ofCentre = ({ state }: Snapshot): number =>
      sumOver(AXES, (a) => sumOver(bodies, (i) => state.momentum[3 * i + a]) ** 2) / (2 * type.mass);
    const ofAtoms = ({ state }: Snapshot): number =>
      sumOver(AXES, (a) => sumOver(bodies, (i) => state.momentum[3 * i + a] ** 2 / (2 * mass[i])));
    const inner = {
      freedom: 3 * bodies.length - 3 - type.constraints.length,
      energyIn: (seen: Snapshot) => ofAtoms(seen) - ofCentre(seen),
    };
    const spins = AXES.map((a) => 3 * first + a)
      .filter((k) => inertia[k] > 0)
      .map((k) => ({
        freedom: 1,
        energyIn: ({ state }: Snapshot) => state.angularMomentum[k] ** 2 / (2 * inertia[k]),
      }));
    // With the total momentum at zero, each centre gives up a share that is in proportion to its mass.
    const centre = { freedom: keepsMomentum ? 3 * (1 - type.mass / totalMass(system)) : 3, energyIn: ofCentre };
    return [centre, ...(bodies.length > 1 ? [inner] : spins)];
  });
}

function centreVirial({ bodies: { mass }, molecules }: System, { state, forces }: Snapshot): number {
  let virial = 0;
  for (let m = 0; m < molecules.count; m++) {
    for (let a = 0; a < 3; a++) {
      let [total, moment, force] = [0, 0, 0];
      for (let i = molecules.firstBody[m]; i < molecules.firstBody[m + 1]; i++) {
        total += mass[i];
        moment += mass[i] * state.position[3 * i + a];
        force += forces.force[3 * i + a];
      }
      virial -= (moment / total) * force;
    }
  }
  return virial;
}

const AXES = [0, 1, 2];

function sumOver(indices: readonly number[], term: (index: number) => number): number {
  return indices.reduce((sum, index) => sum + term(index), 0);
}
