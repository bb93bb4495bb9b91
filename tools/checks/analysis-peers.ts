// Radial distributions and diffusion against MDAnalysis, on one trajectory: npx tsx tools/checks/analysis-peers.ts
// The box is triclinic, and the atoms are wrapped one by one, so molecules are split.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { AnalysisResult } from "@rb/analysis";
import { mdanalysis, rb } from "./analysis-peers-run.js";

const RUN = `system: { box: [[1.9, 0, 0], [0.4, 1.85, 0], [-0.3, 0.5, 1.85]], pack: { spce: 216 }, temperature: 298 }
forces: { lj: { cutoff: 0.8 }, coulomb: { cutoff: 0.8 } }
stages:
  - { name: relax, minimize: { steps: 50 } }
  - { name: warm, thermostat: { method: langevin, temperature: 298, friction: 10 }, duration: 2 ps }
  - { name: sample, duration: 12 ps, output: { trajectory: { file: whole.trr, every: 0.2 ps } } }
`;

const folder = mkdtempSync(join(tmpdir(), "rb-analysis-peers-"));
const [structure, trajectory] = [join(folder, "conf.gro"), join(folder, "wrapped.trr")];

function compare(what: string, difference: number, tolerance: number): void {
  const agrees = difference <= tolerance;
  console.log(
    `${agrees ? "ok  " : "FAIL"} ${what}: differs by ${difference.toExponential(1)}, of ${tolerance} allowed`,
  );
  if (!agrees) process.exitCode = 1;
}

function largestDifference({ table }: AnalysisResult, theirs: readonly number[], count = theirs.length): number {
  return Math.max(...theirs.slice(0, count).map((value, k) => Math.abs((table[1].values[k] ?? NaN) - value)));
}

try {
  writeFileSync(join(folder, "run.yaml"), RUN);
  rb("run", join(folder, "run.yaml"));
  rb("convert", join(folder, "out", "state.rbc"), structure);
  rb("convert", join(folder, "out", "whole.trr"), trajectory, "--wrap");
  const ours = (...args: string[]): AnalysisResult =>
    rb("analyze", trajectory, ...args, "--structure", structure, "--select", "spce.O").json as AnalysisResult;
  const theirs = mdanalysis("compare", structure, trajectory, "0.8", "80") as Record<"oo" | "oh" | "msd", number[]> & {
    diffusion: number;
  };
  const bins = ["--range", "0.8", "--bins", "80"];
  // MDAnalysis works in single precision, so a few pairs change bins. One O-O pair at the peak is worth 5e-4.
  compare("g(r), O-O", largestDifference(ours("rdf", ...bins), theirs.oo), 2e-3);
  compare("g(r), O-H", largestDifference(ours("rdf", ...bins, "--with", "spce.H"), theirs.oh), 2e-3);
  // Both use every time origin for the first 16 lags. The tolerances are single precision over 60 frames.
  const diffusion = ours("diffusion", "--by", "site", "--keep-flow", "--fit-from", "1", "--fit-to", "3");
  const found = diffusion.quantities[0].value ?? NaN;
  compare("MSD in nm², first 16 lags", largestDifference(diffusion, theirs.msd, 16), 1e-6);
  compare(
    `D, ${found.toFixed(5)} and ${theirs.diffusion.toFixed(5)} in 1e-9 m²/s`,
    Math.abs(found - theirs.diffusion),
    1e-4,
  );
} finally {
  rmSync(folder, { recursive: true });
}
