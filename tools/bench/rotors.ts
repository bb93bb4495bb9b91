// Cost, error and allocation of each rotor, for a 2 fs step of water molecules at 300 K.
// Usage: npx tsx tools/bench/rotors.ts [NAME...]
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { getHeapStatistics } from "node:v8";
import type { Choice, FreeRotation } from "@rb/core";
import { spce } from "@rb/forcefields";
import { createRotor, rotorMethods } from "@rb/integrators";
import { normalizeQuaternion, Random } from "@rb/math";
import { exactRotor } from "@rb/rotors";
import { fromLattice } from "@rb/systems";

const COUNT = 4000;
const TIMESTEP = 0.002;
const KT = 2.494;
/** SPC/E, in amu nm². */
const MOMENTS = [0.0059682, 0.0134398, 0.019408];
const WARM_UP = 100;
const TIMED = 200;

interface Measurement {
  nanoseconds: number;
  error: number;
  bytes: number;
}

function thermalWater(): [q: Float64Array, m: Float64Array, inertia: Float64Array] {
  const random = new Random("rotor benchmark");
  const inertia = Float64Array.from({ length: 3 * COUNT }, (_, i) => MOMENTS[i % 3]);
  const orientations = Array.from({ length: COUNT }, () =>
    normalizeQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]),
  );
  return [Float64Array.from(orientations.flat()), inertia.map((i) => Math.sqrt(KT * i) * random.normal()), inertia];
}

function methodNamed(name: string): { name: string } & (() => Choice<"rotor">) {
  const method = rotorMethods.find((candidate) => candidate.name === name);
  if (!method) throw new Error(`No rotor is named ${name}. Choose from ${rotorMethods.map((m) => m.name).join(", ")}.`);
  return method;
}

/** The largest over all molecules, in q and in m/|m|. */
function stepError(rotor: FreeRotation): number {
  const [[q, m, inertia], [exactQ, exactM]] = [thermalWater(), thermalWater()];
  rotor.advanceRange(q, m, inertia, TIMESTEP, 0, COUNT);
  exactRotor().advanceRange(exactQ, exactM, inertia, TIMESTEP, 0, COUNT);
  const length = (i: number): number => Math.hypot(...exactM.subarray(i - (i % 3), i - (i % 3) + 3));
  return Math.max(...q.map((x, i) => Math.abs(x - exactQ[i])), ...m.map((x, i) => Math.abs(x - exactM[i]) / length(i)));
}

function measure(name: string): Measurement {
  const rotor = createRotor(methodNamed(name)(), fromLattice({ model: spce(), cells: 1, density: 997 }));
  const [q, m, inertia] = thermalWater();
  // Short calls first: after long ones alone, V8 optimises the loop hundreds of calls before the way into it.
  for (let call = 0; call < 5000; call++) rotor.advanceRange(q, m, inertia, TIMESTEP, 0, 4);
  let milliseconds = Infinity;
  const growths: number[] = [];
  for (let round = 0; round < WARM_UP + TIMED; round++) {
    const heap = heapUsed();
    const start = performance.now();
    rotor.advanceRange(q, m, inertia, TIMESTEP, 0, COUNT);
    milliseconds = Math.min(milliseconds, performance.now() - start);
    if (round >= WARM_UP) growths.push(heapUsed() - heap);
  }
  // The median skips rounds with a collection or a compilation. The measuring itself adds about 0.2 bytes a step.
  const bytes = growths.sort((a, b) => a - b)[TIMED / 2] / COUNT;
  return { nanoseconds: (1e6 * milliseconds) / COUNT, bytes, error: stepError(rotor) };
}

function heapUsed(): number {
  return getHeapStatistics().used_heap_size;
}

/** In a process of its own, as in a run: the shared loop is slower once it has seen several rotors. */
function measureApart(name: string): Measurement {
  const command = [...process.execArgv, fileURLToPath(import.meta.url), "--one", name];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" })) as Measurement;
}

const names = process.argv.slice(2);
if (names[0] === "--one") console.log(JSON.stringify(measure(names[1])));
else {
  const dlm = measureApart("dlm");
  console.log("| rotor | ns a step | times dlm | largest error | bytes a step |\n|---|---|---|---|---|");
  for (const { name } of names.length > 0 ? names.map(methodNamed) : rotorMethods) {
    const { nanoseconds, error, bytes } = name === "dlm" ? dlm : measureApart(name);
    const ratio = nanoseconds / dlm.nanoseconds;
    console.log(
      `| ${[name, nanoseconds.toFixed(0), ratio.toFixed(1), error.toExponential(0), bytes.toFixed(0)].join(" | ")} |`,
    );
  }
}
