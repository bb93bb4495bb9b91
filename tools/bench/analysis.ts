// Memory for a 1 GB trajectory, the radial distribution against MDAnalysis, and the cost of correlations.
// npx tsx tools/bench/analysis.ts; it needs 1 GB in the temporary folder. Times are processor seconds.
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createAnalysis, systemFromLabels } from "@rb/analysis";
import { createBox, mdUnits, type AtomLabels, type Frame } from "@rb/core";
import { createFrameWriter } from "@rb/io";
import { fileSink } from "@rb/io/node";
import { Random } from "@rb/math";
import { mdanalysis, rb } from "../checks/analysis-peers-run.js";

const folder = mkdtempSync(join(tmpdir(), "rb-analysis-bench-"));

function labelsOf(molecules: number): AtomLabels {
  const names = Array.from({ length: 3 * molecules }, (_, atom) => (atom % 3 === 0 ? "O" : "H"));
  const [residueIndex, masses] = [
    Int32Array.from(names, (_, atom) => atom / 3),
    Float64Array.from(names, (name) => (name === "O" ? 16 : 1)),
  ];
  return { names, residueNames: names.map(() => "SOL"), residueIndex, masses };
}

/** Three-site molecules on random walks, at the density of water. The array is reused. */
function* walk(molecules: number, frames: number): Generator<Frame> {
  const random = new Random("analysis");
  const edge = Math.cbrt(molecules / 33.4);
  const [box, labels] = [createBox(edge), labelsOf(molecules)];
  const centres = Float64Array.from({ length: 3 * molecules }, () => edge * random.uniform());
  const positions = new Float64Array(9 * molecules);
  for (let step = 0; step < frames; step++) {
    for (let k = 0; k < centres.length; k++) {
      centres[k] += 0.1 * (random.uniform() - 0.5);
      for (let s = 0; s < 3; s++)
        positions[3 * (k - (k % 3) + s) + (k % 3)] = (centres[k] + 100 * edge + (k % 3 === s - 1 ? 0.1 : 0)) % edge;
    }
    yield { positions, box, step, time: step, labels };
  }
}

function write(name: string, molecules: number, frames: number): string {
  const path = join(folder, name);
  const sink = fileSink(path);
  const writer = createFrameWriter(path, sink);
  for (const frame of walk(molecules, frames)) writer.write(frame);
  sink.close();
  return path;
}

try {
  const structure = write("conf.gro", 4000, 1);
  const large = write("large.trr", 4000, 7000);
  console.log(`4000 molecules, 7000 frames, ${(statSync(large).size / 1e9).toFixed(2)} GB`);
  for (const args of [
    ["diffusion"],
    ["reorientation", "--axis", "1,2"],
    ["rdf", "--select", "SOL.O", "--range", "0.4"],
  ]) {
    const { megabytes, seconds } = rb("analyze", large, ...args, "--structure", structure);
    console.log(`  ${args[0]}: ${megabytes.toFixed(0)} MB at most, ${seconds.toFixed(1)} s`);
  }
  rmSync(large);

  const short = write("short.xtc", 4000, 50);
  const ours = rb("analyze", short, "rdf", "--structure", structure, "--select", "SOL.O", "--range", "1.2").seconds;
  const theirs = (mdanalysis("time", structure, short, "1.2", "200") as { seconds: number }).seconds;
  console.log(
    `g(r) of 4000 oxygens to 1.2 nm, 50 XTC frames: rb ${ours.toFixed(1)} s with its start, MDAnalysis ${theirs.toFixed(1)} s without`,
  );

  const { system } = systemFromLabels(labelsOf(32), mdUnits);
  for (const frames of [1e3, 1e4, 1e5]) {
    const diffusion = createAnalysis("diffusion", {}, { units: mdUnits, system });
    const began = process.cpuUsage();
    for (const frame of walk(32, frames)) diffusion.addFrame?.(frame);
    diffusion.result();
    console.log(
      `Displacements of 32 molecules, ${frames} frames: ${(process.cpuUsage(began).user / frames).toFixed(0)} µs a frame`,
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
