import { RunningAverage } from "@rb/analysis";
import {
  copyState,
  countDegreesOfFreedom,
  createBox,
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  placeSites,
  potentialEnergy,
  reducedUnits,
  saveState,
  scaleCentres,
  statelessForces,
  type Barostat,
  type Configuration,
  type ForceBuffer,
  type Forces,
  type Method,
  type Saved,
  type Snapshot,
} from "@rb/core";
import { assembleStep, verlet } from "@rb/integrators";
import { Random } from "@rb/math";
import { bussi } from "@rb/thermostats";
import { decode, encode } from "../checkpoint/codec.js";
import { Registry } from "../registry.js";
import type { ConformanceCheck } from "./checks.js";
import { findWith, validChoice } from "./choices.js";
import { planFor } from "./trial.js";

const MOLECULES = 10;
/** With kT = 1, a gas at unit pressure has a compressibility of 1, and this step makes its moves small but telling. */
const AT_UNIT_TEMPERATURE = {
  integrator: { ...verlet(), timestep: 0.02 },
  thermostat: bussi({ temperature: 1 }),
};
/** Of the hundred or so figures that a registry's barostats give, none strays so far by chance. */
const STANDARD_ERRORS = 4;
const SHAPE_ROUND_OFF = 1e-10;
const CELL = [
  [2.4, 0, 0],
  [0.5, 2.2, 0],
  [-0.3, 0.4, 2.1],
];
const BENT = {
  name: "bent",
  sites: [0, 1, 2].map((k) => ({ name: `S${k}`, position: [k, k % 2, 0] as const, mass: 1 })),
};

type Options = Readonly<Record<string, unknown>>;

/** An energy that depends on the cell alone, with its derivative by the logarithm of each lab axis. */
type CellEnergy = (edges: readonly number[]) => { energy: number; slopes: readonly number[] };

/**
 * Holds a barostat to the isothermal–isobaric ensemble, V^N exp(−(U + PV)/kT) dV, and to what it owes the engine.
 *
 * @param options As in a run file in reduced units. The checks set `pressure`.
 * @param moves How long each sampled run is. The statistical checks sharpen with it.
 */
export function checkBarostat(method: Method<"barostat">, options: Options = {}, moves = 20_000): ConformanceCheck[] {
  const gasAt = (pressure: number, energy?: CellEnergy): Gas => new Gas(method, { ...options, pressure }, energy);
  const check = (name: string, problem: string, measured: number, limit: number): ConformanceCheck => {
    return { name, problem, measured, limit, verdict: measured <= limit ? "pass" : "fail" };
  };
  const gas = gasAt(1);
  const shape = gas.distances();
  const volumes = gas.sample(moves);
  const squares = volumes.map((volume) => (volume - MOLECULES - 1) ** 2);
  const strain = Math.max(...gas.distances().map((distance, k) => Math.abs(distance - shape[k])));
  const [low, high] = [1, 1.6].map((pressure) => gasAt(pressure, springs).sample(moves));
  return [
    check("mean volume", "ideal gas", deviation(volumes, MOLECULES + 1), STANDARD_ERRORS),
    check("variance of the volume", "ideal gas", deviation(squares, MOLECULES + 1), STANDARD_ERRORS),
    check("rigid molecules", "ideal gas", strain, SHAPE_ROUND_OFF),
    check("two pressures", "elastic cell", boltzmannDeviation(low, high, 0.6), STANDARD_ERRORS),
    check("rejected move", "elastic cell", tracesOfRejection(gasAt(1, springs)), 0),
    check("resume", "elastic cell", resumeDifference(gasAt(1, springs), gasAt(1, springs)), 0),
  ];
}

/** Each edge is held near a length of its own, so the pressure differs by axis. */
const springs: CellEnergy = (edges) => {
  const stretches = edges.map((edge, axis) => edge - 2 - 0.2 * axis);
  return {
    energy: stretches.reduce((sum, stretch) => sum + 2 * stretch * stretch, 0),
    slopes: stretches.map((stretch, axis) => 4 * stretch * edges[axis]),
  };
};

/** In standard errors. */
function deviation(series: readonly number[], expected: number): number {
  const { mean, error } = average(series);
  return Math.abs(mean - expected) / error;
}

function average(series: readonly number[]): { mean: number; error: number } {
  const running = new RunningAverage();
  for (const value of series) running.add(value);
  return { mean: running.result().mean, error: running.leastError };
}

/**
 * The histograms of V at two pressures are in the ratio C exp(−ΔP V/kT): Shirts, J. Chem. Theory Comput. 9, 909 (2013).
 * So in each bin, the mean of exp(−ΔP V/2kT) at the one over the mean of exp(+ΔP V/2kT) at the other is the same
 * number. Returns the largest difference between two bins, in standard errors.
 */
function boltzmannDeviation(low: readonly number[], high: readonly number[], gap: number): number {
  const sorted = [...low, ...high].sort((a, b) => a - b);
  const edges = [0.1, 0.35, 0.65, 0.9].map((share) => sorted[Math.floor(share * sorted.length)]);
  const bins = edges.slice(1).map((top, k) => {
    const weigh = (volumes: readonly number[], sign: number) =>
      average(volumes.map((volume) => (volume >= edges[k] && volume < top ? Math.exp((sign * gap * volume) / 2) : 0)));
    const [a, b] = [weigh(low, -1), weigh(high, 1)];
    return { ratio: Math.log(a.mean / b.mean), error: Math.hypot(a.error / a.mean, b.error / b.mean) };
  });
  return Math.max(...bins.flatMap((a) => bins.map((b) => Math.abs(a.ratio - b.ratio) / Math.hypot(a.error, b.error))));
}

/** How many moves changed the state although they said that they had not, or the reverse. */
function tracesOfRejection(gas: Gas): number {
  let traces = 0;
  for (let move = 0; move < 100; move++) {
    const before = gas.fingerprint();
    if (gas.move() === (gas.fingerprint() === before)) traces++;
  }
  return traces;
}

function resumeDifference(whole: Gas, resumed: Gas): number {
  whole.sample(37);
  const [saved] = decode(encode([whole.barostat.save()]), "barostat") as Saved[];
  resumed.barostat.restore(saved);
  copyState(resumed.present.state, whole.present.state);
  resumed.evaluate();
  const [a, b] = [whole, resumed].map((gas) => {
    gas.sample(37);
    return `${gas.fingerprint()} ${gas.barostat.bathEnergy(gas.present.state.box ?? createBox(1))}`;
  });
  return Number(a !== b);
}

/** Molecules that do not feel each other, at kT = 1 in a triclinic cell. Only the barostat and fresh momenta move it. */
class Gas {
  readonly barostat: Barostat;
  readonly present: Snapshot;
  private readonly system = createSystem(new Array(MOLECULES).fill(createMoleculeType(BENT)), reducedUnits);
  private readonly forces: Forces;
  private readonly random: Random;

  constructor(
    method: Method<"barostat">,
    options: Options,
    private readonly cellEnergy?: CellEnergy,
  ) {
    const { system } = this;
    const evaluate = ({ box }: Readonly<Configuration>, out: ForceBuffer): void => {
      const found = box && cellEnergy?.(box.vectors.map((row, axis) => row[axis]));
      out.energy[0] = found?.energy ?? 0;
      for (let axis = 0; axis < 3; axis++) out.virial[4 * axis] = -(found?.slopes[axis] ?? 0);
    };
    this.forces = statelessForces(system, "cell", evaluate);
    const key = JSON.stringify(options);
    this.random = new Random("gas", key);
    const state = createState(system, createBox(CELL));
    state.position.set(state.position.map(() => 2 * this.random.uniform()));
    this.present = { state, forces: createForceBuffer(system, this.forces), bathEnergy: 0 };
    this.evaluate();
    const registry = new Registry();
    const barostat = validChoice(method, options, registry);
    const made = assembleStep(
      { ...AT_UNIT_TEMPERATURE, barostat },
      {
        ...planFor({ find: findWith(method, registry) }, { system, state }),
        degreesOfFreedom: countDegreesOfFreedom(system, false),
        forces: this.forces,
        random: (purpose) => new Random("conformance", key, purpose),
      },
    );
    this.barostat = made.barostat as Barostat;
  }

  evaluate(): void {
    this.forces.evaluate(this.present.state, this.present.forces, "all");
  }

  move(): boolean {
    const isChanged = this.barostat.apply(this.present);
    const { state } = this.present;
    if (state.box && !this.cellEnergy) {
      // An ideal gas does not mind the cell's shape, which would wander without bound. The volume is kept.
      const stretches = state.box.vectors.map((row, axis) => row[axis] / CELL[axis][axis]);
      const [x, y, z] = stretches;
      const mean = Math.cbrt(x * y * z);
      scaleCentres(this.system, state, [mean / x, mean / y, mean / z]);
    }
    this.evaluate();
    return isChanged;
  }

  /** The volume after each move. Momenta are drawn afresh for each, in case the barostat reads them. */
  sample(moves: number): number[] {
    const { state } = this.present;
    const spread = Math.sqrt(this.system.bodies.mass[0]);
    return Array.from({ length: moves }, (_, move) => {
      this.random.seek(move, 1);
      for (let k = 0; k < state.momentum.length; k++) state.momentum[k] = spread * this.random.normal();
      this.move();
      return state.box?.volume ?? NaN;
    });
  }

  /** From each site to the next in its molecule. */
  distances(): number[] {
    const at = placeSites(new Float64Array(3 * this.system.sites.count), this.system, this.present.state);
    return Array.from({ length: at.length / 3 }, (_, s) => {
      const next = s % 3 === 2 ? s - 2 : s + 1;
      return Math.hypot(...[0, 1, 2].map((axis) => at[3 * s + axis] - at[3 * next + axis]));
    });
  }

  /** Every bit of the state. */
  fingerprint(): string {
    return JSON.stringify([saveState(this.present.state), potentialEnergy(this.present.forces)]);
  }
}
