/**
 * Times the pair kernels with their list rebuilds, on water and on Lennard-Jones atoms.
 * Usage: npx tsx tools/bench/pair-forces.ts WATER.gro [mixed|double] [THREADS], with TIP4P water in a cube.
 */
import { readFileSync } from "node:fs";
import {
  createBox,
  createForceBuffer,
  createMoleculeType,
  createState,
  createSystem,
  mdUnits,
  reducedUnits,
  type ForceTerm,
  type Plan,
  type State,
  type System,
} from "@rb/core";
import { createForces, forceMethods, modelMethods } from "@rb/forcefields";
import { add, bestRotation, Random, scale, subtract, type Vec3 } from "@rb/math";

const [file, precision = "mixed", threads = "1"] = process.argv.slice(2);
const STEPS = 60;

function water(): { system: System; state: State } {
  const lines = readFileSync(file, "utf8").trimEnd().split("\n");
  const points = lines.slice(2, -1).map((line) => [20, 28, 36].map((at) => Number(line.slice(at, at + 8))) as Vec3);
  const model = modelMethods.filter(({ name }) => name === "tip4p")[0].create({}, undefined);
  const type = createMoleculeType({ ...model, name: "tip4p" });
  const system = createSystem(
    Array.from({ length: points.length / 4 }, () => type),
    mdUnits,
  );
  const state = createState(system, createBox(parseFloat(lines[lines.length - 1])));
  for (let m = 0; m < system.molecules.count; m++) {
    const own = points.slice(4 * m, 4 * m + 4);
    const centre = own.map((point, s) => scale(point, type.sites[s].mass / type.mass)).reduce(add);
    state.position.set(centre, 3 * m);
    state.orientation.set(
      bestRotation(
        type.bodies[0].offsets,
        own.map((point) => subtract(point, centre)),
      ),
      4 * m,
    );
  }
  return { system, state };
}

/** 32,000 atoms near an fcc lattice, at the density of LAMMPS's benchmark. */
function atoms(): { system: System; state: State } {
  const type = createMoleculeType({
    name: "a",
    sites: [{ name: "A", position: [0, 0, 0], mass: 1, sigma: 1, epsilon: 1 }],
  });
  const system = createSystem(
    Array.from({ length: 32_000 }, () => type),
    reducedUnits,
  );
  const edge = Math.cbrt(4 / 0.8442);
  const state = createState(system, createBox(20 * edge));
  const random = new Random("lattice");
  state.position.forEach((_, k) => {
    const [atom, axis] = [Math.floor(k / 3), k % 3];
    const cell = Math.floor(atom / 4 / 20 ** axis) % 20;
    state.position[k] = edge * (cell + (atom % 4 === 3 || atom % 4 === axis ? 0 : 0.5)) + 0.1 * random.normal();
  });
  return { system, state };
}

/** Bodies fly on at their thermal speeds, which wears a list out somewhat faster than a liquid does. */
async function time(
  label: string,
  { system, state }: ReturnType<typeof water>,
  terms: Record<string, Record<string, unknown>>,
  stride: number,
): Promise<void> {
  const plan: Plan = {
    system,
    start: state,
    precision: precision === "double" ? "double" : "mixed",
    warn: () => undefined,
    find() {
      throw new Error("These terms use no other method.");
    },
  };
  const made: Record<string, ForceTerm> = {};
  for (const method of forceMethods.filter(({ name }) => name in terms)) {
    const { parts } = await method.create(terms[method.name], plan);
    made[method.name] = { parts: parts.filter(({ kind }) => kind === "pair") };
  }
  const started = performance.now();
  const forces = await createForces(made, { ...plan, threads: Number(threads) });
  const out = createForceBuffer(system, forces);
  const evaluate = (want: "forces" | "all"): number => {
    const before = performance.now();
    forces.evaluate(state, out, want);
    return performance.now() - before;
  };
  evaluate("all");
  const first = performance.now() - started;
  const best = (run: () => number, times = STEPS): string => Math.min(...Array.from({ length: times }, run)).toFixed(2);
  const [kept, withEnergy] = [best(() => evaluate("forces")), best(() => evaluate("all"))];
  const rebuilt = best(() => {
    forces.restore(null);
    return evaluate("forces");
  });
  const random = new Random("motion");
  const [start, step] = [state.position.slice(), state.position.map(() => stride * random.normal())];
  const moving = best(() => {
    let total = 0;
    for (let n = 0; n < STEPS; n++) {
      for (let k = 0; k < start.length; k++) state.position[k] = start[k] + n * step[k];
      total += evaluate("forces");
    }
    return total / STEPS;
  }, 4);
  console.log(
    `${label}, ms: first forces ${first.toFixed(0)}, forces ${kept}, with energies ${withEnergy}, with a rebuild ${rebuilt}, in motion ${moving}`,
  );
}

const lj = { modifier: "shift", tail: false };
await time(
  "water",
  water(),
  { lj, pme: { modifier: "shift", tolerance: 2e-3 } },
  0.002 * Math.sqrt((mdUnits.boltzmann * 298) / 18),
);
await time("atoms", atoms(), { lj: { ...lj, cutoff: 2.5 } }, 0.005 * Math.sqrt(0.72));
