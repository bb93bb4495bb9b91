// Times rb beside GROMACS, LAMMPS, OpenMM and HOOMD-blue, on this Node, the current one and Chromium.
// After `npm run build`: npx tsx tools/bench/speed.ts [ROW...] [--rounds N] [--update]
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { plotSvg } from "@rb/analysis/plot";
import { environmentOf } from "./peers/engines.js";
import { liquidFile } from "./peers/gromacs.js";
import { Race } from "./peers/race.js";
import { CLI, nodeVersion } from "./peers/rb.js";
import { largeWater, ROWS, SIZES, water, type Line } from "./peers/rows.js";
import { JOB, LIQUID } from "./peers/water-job.js";

const DOCS = new URL("../../docs/", import.meta.url);
const FIGURES = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;

function table(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heading, heading.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

function report(race: Race, lines: readonly Line[], rounds: number): string {
  const nodes = race.nodes.map((node) => `Node ${nodeVersion(node)}`);
  const ratios = lines.map(({ measure, must = "", aim = "", figures }) => [
    measure,
    ...nodes.map((_, n) => figures.at(n) ?? ""),
    must,
    aim,
  ]);
  const jobs = [...new Set(race.entries.map(({ job }) => job))];
  const times = race.entries
    .toSorted((a, b) => jobs.indexOf(a.job) - jobs.indexOf(b.job))
    .map(({ job, contender, best, rounds: most }) => [
      job,
      contender.name,
      Number.isNaN(best) ? "failed" : String(Number(best.toPrecision(3))),
      String(Math.min(rounds, most)),
    ]);
  return [
    `Measured on ${cpus().length} cores of ${cpus()[0].model.trim()}, with ${(totalmem() / 2 ** 30).toFixed(0)} GiB.\n`,
    table(["Measure", ...nodes, "Target", "Aim"], ratios),
    table(["Job", "Engine", "ms a step", "Best of"], times),
  ].join("\n");
}

function updateDocs(race: Race, figures: string): void {
  const page = new URL("performance.md", DOCS);
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(FIGURES, () => `\n${figures}\n`),
  );
  const x = [JOB.molecules, ...SIZES.map(({ molecules }) => molecules)];
  const bySize = [water(race), ...SIZES.map((size) => largeWater(race, size))];
  const lines = race.nodes.map((_, n) => ({
    name: bySize[0][n].contender.name,
    x,
    y: bySize.map((runs, s) => (1000 * runs[n].best) / x[s]),
  }));
  mkdirSync(new URL("images", DOCS), { recursive: true });
  const svg = plotSvg({ x: { label: "Molecules", log: true }, y: { label: "µs a step a molecule" }, lines });
  writeFileSync(new URL("images/scaling.svg", DOCS), `${svg}\n`);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "3" }, update: { type: "boolean" } },
});
const rounds = Number(values.rounds);
const names = positionals.length > 0 ? positionals : Object.keys(ROWS);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error("The number of rounds must be a whole number above zero.");
if (!names.every((name) => Object.hasOwn(ROWS, name))) throw new Error(`The rows are ${Object.keys(ROWS).join(", ")}.`);
if (values.update && positionals.length > 0) throw new Error("--update measures the whole table: name no rows.");
if (!existsSync(CLI)) throw new Error(`${CLI} is missing. Run \`npm run build\` first.`);

const folder = mkdtempSync(join(tmpdir(), "rb-bench-"));
try {
  copyFileSync(liquidFile(), join(folder, LIQUID));
  const race = new Race(folder, [process.execPath, join(environmentOf("node"), "bin", "node")]);
  const rows = names.map((name) => ROWS[name](race));
  await race.run(rounds);
  const lines = rows.flatMap((linesOf) => linesOf());
  const figures = report(race, lines, rounds);
  console.log(figures);
  if (values.update) updateDocs(race, figures);
  if (race.entries.some(({ best }) => Number.isNaN(best))) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
