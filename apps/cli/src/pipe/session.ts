import { boxOfVectors, cellVectors, cloneState, copyState, type MoleculeType, type Warn } from "@rb/core";
import { createSimulation, type RunSummary, type Sample, type Simulation } from "@rb/simulation";
import { filesNear, loadSimulation, readRunFileText } from "@rb/simulation/node";

export interface OpenRequest {
  /** A path, or the run file itself. */
  readonly runFile: string | object;
  /** Whether `run` writes the run file's `output`. */
  readonly write: boolean;
  readonly options: { set: Record<string, string | number | boolean>; resume: boolean; overwrite: boolean };
}

interface Changes {
  readonly positions?: Float64Array;
  readonly velocities?: Float64Array;
  readonly box?: number[][];
}

export type Session = Awaited<ReturnType<typeof openSession>>;

/** The calls that a client can make on one simulation. Each `Float64Array` of a result travels as it is. */
export async function openSession(request: OpenRequest, warn: Warn) {
  const simulation = await open(request, warn);
  const rows: Sample[] = [];
  let summary: RunSummary = { finished: false, stages: [], citations: [] };
  const clock = () => ({ step: simulation.step, time: simulation.time, finished: summary.finished });
  return {
    describe: () => describe(simulation),
    clock,
    positions: () => simulation.positions(),
    velocities: () => simulation.velocities(),
    box: () => simulation.box && cellVectors(simulation.box),
    set: (changes: Changes) => change(simulation, changes),
    async run({ steps }: { steps: number | null }, signal: AbortSignal) {
      const before = simulation.step;
      summary = await simulation.run({ steps: steps ?? undefined, signal, onSample: (row) => rows.push(row) });
      return { ...clock(), taken: simulation.step - before, stopped: signal.aborted };
    },
    async energy() {
      const { energy, energyParts, kineticEnergy, pressure, virial, siteForces } = await simulation.energy();
      const forces = new Float64Array(3 * siteForces.length);
      for (let s = 0; s < siteForces.length; s++) for (let a = 0; a < 3; a++) forces[3 * s + a] = siteForces[s][a];
      return { energy, energyParts, kineticEnergy, pressure, virial, forces };
    },
    log() {
      const names = new Set(rows.flatMap(({ values }) => Object.keys(values)));
      const column = (of: (row: Sample) => number) => Float64Array.from(rows, of);
      return {
        stage: rows.map(({ stage }) => stage),
        step: column(({ step }) => step),
        time: column(({ time }) => time),
        // A column that a stage lacks becomes NaN.
        ...Object.fromEntries([...names].map((name) => [name, column(({ values }) => values[name])])),
      };
    },
    stages: () =>
      summary.stages.map(({ name, averages, analyses = [] }) => ({
        name,
        averages,
        analyses: analyses.map(({ table, ...rest }) => ({
          ...rest,
          table: table.map(({ values, errors, ...column }) => {
            return { ...column, values: withGaps(values), errors: errors && withGaps(errors) };
          }),
        })),
      })),
  };
}

function withGaps(values: readonly (number | null)[]): Float64Array {
  return Float64Array.from(values, (value) => value ?? NaN);
}

async function open({ runFile, write, options }: OpenRequest, warn: Warn): Promise<Simulation> {
  const isPath = typeof runFile === "string";
  const path = isPath ? runFile : "<dict>";
  if (write) return loadSimulation(path, { ...options, warn, text: isPath ? undefined : runFile });
  const given = isPath ? await readRunFileText(path) : runFile;
  return createSimulation(given as string, { ...filesNear(path), set: options.set, warn });
}

function describe(simulation: Simulation) {
  const { system, settings } = simulation;
  const { residueIndex = [], ...labels } = simulation.frame().labels ?? {};
  return {
    units: system.units.name,
    dimensions: system.dimensions,
    settings,
    labels: { ...labels, moleculeIndex: undefined, moleculeNames: undefined },
    residues: Float64Array.from(residueIndex),
    molecules: Float64Array.from(system.sites.molecule),
    restricted: system.moleculeTypes.filter((type) => !hasFreeAtoms(type)).map(({ name }) => name),
  };
}

/** Whether the positions of its sites are all of its coordinates, and may be anything. */
function hasFreeAtoms({ sites, bodies, constraints, fixed }: MoleculeType): boolean {
  const arePoints = bodies.every((body) => body.sites.length === 1 && !body.pivoted && !body.inertia.some(Boolean));
  return arePoints && bodies.length === sites.length && constraints.length === 0 && !fixed;
}

/** Makes all of the changes, or none. */
async function change(simulation: Simulation, { positions, velocities, box }: Changes): Promise<void> {
  const { state } = simulation;
  const before = cloneState(state);
  try {
    if (box) state.box = boxOfVectors(box);
    if (positions) simulation.setPositions(positions);
    if (velocities) simulation.setVelocities(velocities);
    // Changes are taken, or refused, at the next reading. Only the forces know whether a box is too small.
    if (box) await simulation.energy();
    else simulation.positions();
  } catch (error) {
    copyState(state, before);
    // The steps may have taken part of the change. A new box object has them start again from this state.
    state.box &&= { ...state.box };
    throw error;
  }
}
