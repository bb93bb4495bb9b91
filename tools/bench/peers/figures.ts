import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { plotSvg } from "@rb/plot";
import { nativeTarget } from "@rb/simd";
import type { Race } from "./race.js";
import { nodeVersion, titleOf, type Ours } from "./rb.js";
import { megabytes, shown, type Line } from "./row.js";
import { JOB } from "./water-job.js";
import { largeWater, SIZES, water } from "./water-rows.js";

const DOCS = new URL("../../../docs/", import.meta.url);
const PAGE = new URL("performance.md", DOCS);
const FIGURES = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;

type Cells = readonly string[];

/** The part of the performance page that is measured. */
export interface Figures {
  readonly machine: string;
  /** Each starts with the name of its row. */
  readonly measures: readonly Cells[];
  /** Each starts with its job and its engine. */
  readonly times: readonly Cells[];
}

export function machineOf({ setups }: Race): string {
  const hardware = `${cpus().length} cores of ${cpus()[0].model.trim()}, with ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  const nodes = [...new Set(setups.map(({ node }) => nodeVersion(node)))].join(" and ");
  const { title, vectorBytes } = nativeTarget();
  return `Measured on ${hardware}, and Node ${nodes}. Native kernels have ${vectorBytes / 4} lanes: ${title}.`;
}

export function figuresOf(race: Race, rows: readonly (readonly [string, Line[]])[], rounds: number): Figures {
  const measures = rows.flatMap(([name, lines]) =>
    lines.map(({ measure, figures }) => [`\`${name}\``, measure, ...race.setups.map((_, n) => figures.at(n) ?? "")]),
  );
  const times = race.entries.map(({ job, contender, best, rounds: most }) => {
    const own = "peakBytes" in contender ? (contender as Ours) : undefined;
    return [
      job,
      contender.name,
      Number.isNaN(best) ? "failed" : String(Number(best.toPrecision(3))),
      own ? shown(own.setUpSeconds, 1, " s") : "",
      own ? megabytes(own) : "",
      String(Math.min(rounds, most)),
    ];
  });
  return { machine: machineOf(race), measures, times };
}

export function formatFigures({ machine, measures, times }: Figures, { setups }: Race): string {
  const table = (heading: Cells, lines: readonly Cells[]): string =>
    [heading, heading.map(() => "---"), ...lines].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
  const jobs = times.map(([job]) => job);
  return [
    `${machine}\n`,
    table(["Row", "Measure", ...setups.map(titleOf)], measures),
    table(
      ["Job", "Engine", "ms a step", "Set-up and exit", "Memory", "Best of"],
      times.toSorted(([a], [b]) => jobs.indexOf(a) - jobs.indexOf(b)),
    ),
  ].join("\n");
}

export function storedFigures(): Figures {
  const [machine, ...tables] = (FIGURES.exec(readFileSync(PAGE, "utf8"))?.[0] ?? "").trim().split("\n\n");
  const [measures = [], times = []] = tables.map((table) =>
    table
      .split("\n")
      .slice(2)
      .map((line) => line.slice(2, -2).split(" | ")),
  );
  return { machine, measures, times };
}

/** The fresh figures, and the stored ones of whatever was not measured again. `rows` gives the order. */
export function mergeFigures(stored: Figures, fresh: Figures, rows: readonly string[]): Figures {
  const measures = rows.flatMap((name) => {
    const [now, before] = [fresh, stored].map(({ measures }) => measures.filter(([row]) => row === `\`${name}\``));
    return now.length > 0 ? now : before;
  });
  // A peer's time also gives way to that of its next version.
  const key = ([job, engine]: Cells): string => job + engine.replace(/^(?!rb,)(\D+).*/, "$1");
  const times = new Map([...stored.times, ...fresh.times].map((cells) => [key(cells), cells]));
  return { machine: fresh.machine, measures, times: [...times.values()] };
}

export function storeFigures(text: string): void {
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(FIGURES, () => `\n${text}\n`),
  );
}

/** Draws what the row `sizes` has measured. */
export function storeScalingPlot(race: Race): void {
  const x = [JOB.molecules, ...SIZES.map(({ molecules }) => molecules)];
  const bySize = [water(race), ...SIZES.map((size) => largeWater(race, size))];
  const lines = race.setups.map((_, n) => ({
    name: bySize[0][n].contender.name,
    x,
    y: bySize.map((runs, s) => (1000 * runs[n].best) / x[s]),
  }));
  mkdirSync(new URL("images", DOCS), { recursive: true });
  const svg = plotSvg({ x: { label: "Molecules", log: true }, y: { label: "µs a step a molecule" }, lines });
  writeFileSync(new URL("images/scaling.svg", DOCS), `${svg}\n`);
}
