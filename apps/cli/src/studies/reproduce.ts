import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { plotSvg } from "@rb/analysis/plot";
import {
  reproduce,
  type ExperimentResult,
  type ReproducedExperiment,
  type Reproduction,
  type ReproductionPlan,
} from "@rb/studies";
import { workerPool } from "@rb/studies/node";
import manifest from "../../package.json" with { type: "json" };
import { checkReplaceable, makeDirectory, writeWhole } from "../files.js";
import { htmlTable, page, signature, text } from "../html.js";
import { print, printJson, table, tell } from "../terminal.js";
import { cell, estimateCell, showProgress } from "./shared.js";

export interface ReproduceFlags {
  quick?: boolean;
  out: string;
  overwrite?: boolean;
  jobs?: number;
  json?: boolean;
}

export async function runReproduce(
  papers: string[],
  { quick, out, overwrite, jobs, json }: ReproduceFlags,
): Promise<void> {
  makeDirectory(join(out, "results"));
  const html = join(out, "index.html");
  checkReplaceable(html, signature("reproduce"), overwrite, []);
  const workers = workerPool({ size: jobs });
  const reproduction = await reproduce({
    papers: papers.length > 0 ? papers : undefined,
    effort: quick ? "quick" : "full",
    workers,
    store: storeIn(out, overwrite),
    onProgress: (done, total, experiment) => showProgress(`${done} of ${total} done (${experiment})`),
  }).finally(() => workers.close());
  await writeWhole(html, pageOf(reproduction));
  const experiments = reproduction.papers.flatMap((paper) => paper.experiments);
  if (json) printJson(reproduction);
  else {
    for (const { name, citation, experiments: own } of reproduction.papers) {
      const described = own.map((each) => [
        `  ${each.title}`,
        table(rowsOf(each), "lrrl", "    "),
        ...notesOf(each).map((note) => `    ${note}`),
      ]);
      print(`\n${name}: ${citation}\n${described.flat().join("\n")}`);
    }
    print(`\n${tally(experiments)}`);
  }
  tell(`\nThe plots are in ${html}`);
  if (experiments.some(({ failure }) => failure !== null)) process.exitCode = 1;
}

/** One file an experiment. What another release found, or what cannot be read, is worked out again. */
function storeIn(directory: string, overwrite = false): ReproductionPlan["store"] {
  const pathOf = (key: string): string =>
    join(directory, "results", `${key.replace(/[^\w-]+/g, "-").slice(0, 120)}.json`);
  return {
    get(key) {
      if (overwrite || !existsSync(pathOf(key))) return undefined;
      try {
        const stored = JSON.parse(readFileSync(pathOf(key), "utf8")) as {
          release: string;
          key: string;
          result: ExperimentResult;
        };
        return stored.release === manifest.version && stored.key === key ? stored.result : undefined;
      } catch {
        return undefined;
      }
    },
    set(key, result) {
      writeFileSync(`${pathOf(key)}.part`, JSON.stringify({ version: 1, release: manifest.version, key, result }));
      renameSync(`${pathOf(key)}.part`, pathOf(key));
    },
  };
}

function rowsOf({ findings, standIn }: ReproducedExperiment): string[][] {
  const rows = findings.map(({ name, paper, paperError, ours, error, criterion, agrees }) => [
    name,
    (criterion === "atMost" ? "≤ " : criterion === "atLeast" ? "≥ " : "") +
      estimateCell({ value: paper, error: paperError ?? null }),
    error ? estimateCell({ value: ours, error }) : cell(ours, 5),
    `${agrees ? "agrees" : "DISAGREES"}${standIn === null ? "" : " (a stand-in ran)"}`,
  ]);
  return [["", "paper", "ours", "verdict"], ...rows];
}

function notesOf({ findings, standIn, failure }: ReproducedExperiment): string[] {
  const causes = findings.flatMap(({ agrees, ifDisagrees }) => (agrees ? [] : (ifDisagrees ?? [])));
  return [
    ...(failure === null ? [] : [`Failed: ${failure}`]),
    ...(standIn === null ? [] : [`Stand-in: ${standIn}`]),
    ...new Set(causes),
  ];
}

function tally(experiments: readonly ReproducedExperiment[]): string {
  const findings = experiments.flatMap((experiment) => experiment.findings);
  return `${findings.filter(({ agrees }) => agrees).length} of ${findings.length} figures agree.`;
}

function pageOf({ papers, effort }: Reproduction): string {
  const experiment = (each: ReproducedExperiment): string => `<h3>${text(each.title)}</h3>${htmlTable(rowsOf(each))}
${notesOf(each)
  .map((note) => `<p class="warning">${text(note)}</p>`)
  .join("")}
<div class="split">${each.charts.map((chart) => `<div class="plots">${plotSvg(chart)}</div>`).join("")}</div>`;
  const sections = papers.map(
    ({ name, citation, experiments }) =>
      `<section><h2>${text(name)}</h2><p class="note">${text(citation)}</p>${experiments.map(experiment).join("\n")}</section>`,
  );
  const summary = `${tally(papers.flatMap((paper) => paper.experiments))} These are the ${effort} runs; errors are one standard error.`;
  return page("reproduce", "The papers, reproduced", `<p>${text(summary)}</p>\n${sections.join("\n")}`);
}
