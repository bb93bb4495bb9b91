// Times rb beside GROMACS, LAMMPS, OpenMM and HOOMD-blue, with both back ends, on this Node, the current one and Chromium.
// npm run bench -- [ROW...] [--rounds N] [--update]
import { copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { environmentOf } from "./peers/engines.js";
import { EVERYDAY_ROWS } from "./peers/everyday-rows.js";
import {
  figuresOf,
  formatFigures,
  machineOf,
  mergeFigures,
  storedFigures,
  storeFigures,
  storeScalingPlot,
} from "./peers/figures.js";
import { liquidFile } from "./peers/gromacs.js";
import { ISOBARIC_ROWS } from "./peers/isobaric-rows.js";
import { Race } from "./peers/race.js";
import { CLI } from "./peers/rb.js";
import { SYNTHETIC_ROWS } from "./peers/synthetic-rows.js";
import { LIQUID } from "./peers/water-job.js";
import { WATER_ROWS } from "./peers/water-rows.js";

const GROUPS = { everyday: EVERYDAY_ROWS, rigid: { ...WATER_ROWS, ...ISOBARIC_ROWS }, synthetic: SYNTHETIC_ROWS };
const ROWS = { ...EVERYDAY_ROWS, ...WATER_ROWS, ...ISOBARIC_ROWS, ...SYNTHETIC_ROWS };

function refuse(reason: string): never {
  console.error(reason);
  process.exit(2);
}

function rowsCalled(name: string): string[] {
  if (Object.hasOwn(GROUPS, name)) return Object.keys(GROUPS[name as keyof typeof GROUPS]);
  if (Object.hasOwn(ROWS, name)) return [name];
  const groups = Object.entries(GROUPS).map(([group, rows]) => `  ${group}: ${Object.keys(rows).join(", ")}`);
  return refuse(`There is no row "${name}". Name any of these groups or rows:\n${groups.join("\n")}`);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "3" }, update: { type: "boolean" } },
});
const rounds = Number(values.rounds);
const names = [...new Set(positionals.length > 0 ? positionals.flatMap(rowsCalled) : Object.keys(ROWS))];
if (!Number.isInteger(rounds) || rounds < 1) refuse("The number of rounds must be a whole number above zero.");
if (!existsSync(CLI)) refuse(`${CLI} is missing. Run \`npm run bundle\` first.`);

const folder = mkdtempSync(join(tmpdir(), "rb-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
copyFileSync(liquidFile(), join(folder, LIQUID));
const race = new Race(folder, [
  { node: process.execPath, backend: "native" },
  { node: process.execPath, backend: "wasm" },
  { node: join(environmentOf("node"), "bin", "node"), backend: "wasm" },
]);
const isEveryRow = names.length === Object.keys(ROWS).length;
const isSameMachine = storedFigures().machine === machineOf(race);
if (values.update && !isEveryRow && !isSameMachine) {
  refuse(`The stored figures are of another machine or Node, so --update needs every row.\n${storedFigures().machine}`);
}
const entered = names.map((name) => [name, ROWS[name](race)] as const);

await race.run(rounds);
const rows = entered.map(([name, linesOf]) => [name, linesOf?.() ?? []] as const);
const figures = figuresOf(race, rows, rounds);
console.log(formatFigures(figures, race));
if (values.update) {
  const keepsSome = isSameMachine && (!isEveryRow || entered.some(([, linesOf]) => !linesOf));
  storeFigures(formatFigures(keepsSome ? mergeFigures(storedFigures(), figures, Object.keys(ROWS)) : figures, race));
  if (names.includes("sizes")) storeScalingPlot(race);
}
if (race.entries.some(({ best }) => Number.isNaN(best))) process.exitCode = 1;
