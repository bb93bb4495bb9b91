// Reading XTC, beside MDAnalysis on the same file, which MDAnalysis's writer made: npx tsx tools/bench/xtc.ts [FRAMES]
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openFrames } from "@rb/io";
import { fileSource } from "@rb/io/node";
import { peersRoot } from "./peers/engines.js";

const frames = Number(process.argv.at(2) ?? 500);
const folder = mkdtempSync(join(tmpdir(), "rb-xtc-"));
const file = join(folder, "water.xtc");

// 4,000 four-site waters at random. Its bare reader of the format is timed, which is faster than a Universe.
const python = `
import sys, time, numpy as np
from MDAnalysis.lib.formats.libmdaxdr import XTCFile
random = np.random.default_rng(1)
bonds = random.normal(size=(4000, 4, 3))
bonds *= (np.array([0, 0.0957, 0.0957, 0.015]) / np.linalg.norm(bonds, axis=2))[:, :, None]
with XTCFile(sys.argv[1], "w") as out:
    for step in range(int(sys.argv[2])):
        out.write((random.uniform(0, 4.93, (4000, 1, 3)) + bonds).reshape(-1, 3), 4.93 * np.eye(3), step, step, 1000)
def seconds():
    start = time.perf_counter()
    with XTCFile(sys.argv[1]) as frames:
        for frame in frames: pass
    return time.perf_counter() - start
print(min(seconds() for _ in range(3)))`;

async function seconds(): Promise<number> {
  const start = performance.now();
  let count = 0;
  for await (const frame of await openFrames(fileSource(file))) count += frame.positions.length / 48_000;
  if (count !== frames) throw new Error(`Read ${count} frames of ${frames}.`);
  return (performance.now() - start) / 1000;
}

try {
  const theirs = Number(execFileSync(join(peersRoot, "md/bin/python"), ["-c", python, file, String(frames)]));
  const ours = Math.min(await seconds(), await seconds(), await seconds());
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;
  console.log(`${frames} frames of 16,000 atoms, ${megabytes(statSync(file).size)}`);
  console.log(`MDAnalysis ${((1000 * theirs) / frames).toFixed(3)} ms a frame`);
  console.log(
    `rb         ${((1000 * ours) / frames).toFixed(3)} ms a frame, ${(theirs / ours).toFixed(2)} times as fast`,
  );
  console.log(`Peak memory of this process: ${megabytes(1024 * process.resourceUsage().maxRSS)}`);
} finally {
  rmSync(folder, { recursive: true });
}
