import { readFileSync } from "node:fs";
import { join } from "node:path";
import { makeDirectory } from "@rb/io/node";
import { plotSvg } from "@rb/plot";
import {
  reproduce,
  type ExperimentResult,
  type ReproducedExperiment,
  type Reproduction,
  type ReproductionPlan,
} from "@rb/studies";
import { workerPool } from "@rb/studies/node";
import manifest from "../../package.json" with { type: "json" };
import { parsedIfSound } from "../files.js";
import { htmlTable, page, signature, text } from "../html.js";
import { claimOutput, writeWhole } from "../outputs.js";
import { print, printJson, table, tell } from "../terminal.js";
import { notesOf, rowsOf, summaryOf, tally } from "./reproduction-text.js";
import { showProgress } from "./shared.js";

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
  const html = join(out, "index.html");
  claimOutput(html, { isNamed: false, signature: signature("reproduce"), renews: true });
  makeDirectory(join(out, "results"));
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
        table(rowsOf(each), "lrrll", "    "),
        ...notesOf(each).map((note) => `    ${note}`),
      ]);
      print(`\n${name}: ${citation}\n${described.flat().join("\n")}`);
    }
    print(`\n${tally(reproduction.papers)}`);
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
      claimOutput(pathOf(key), { isNamed: false, signature: /^\{"version":\d+,"release":/, renews: true });
      if (overwrite) return undefined;
      const stored = parsedIfSound(() => JSON.parse(readFileSync(pathOf(key), "utf8"))) as
        { release: string; key: string; result: ExperimentResult } | undefined;
      return stored?.release === manifest.version && stored.key === key ? stored.result : undefined;
    },
    set(key, result) {
      return writeWhole(pathOf(key), JSON.stringify({ version: 1, release: manifest.version, key, result }));
    },
  };
}

function pageOf(reproduction: Reproduction): string {
  const experiment = (each: ReproducedExperiment): string => {
    const findings = htmlTable(rowsOf(each)).replaceAll("<td>DISAGREES", '<td class="bad">DISAGREES');
    const notes = notesOf(each).map((note) => `<p class="warning">${text(note)}</p>`);
    const plots = each.charts.map((chart) => `<div class="plots">${plotSvg(chart)}</div>`);
    return `<h3>${text(each.title)}</h3>${findings}${notes.join("")}<div class="split">${plots.join("")}</div>`;
  };
  const sections = reproduction.papers.map(({ name, citation, methods, misprints, experiments }) => {
    const corrected = misprints.map((misprint) => `<li>${text(misprint)}</li>`).join("");
    return `<section id="${text(name)}"><h2>${text(name)}</h2>
<p class="note">${text(citation)}<br>Our methods: ${text(methods.join(", "))}.</p>
${experiments.map(experiment).join("\n")}
${corrected && `<h3>Misprints that we correct</h3><ul>${corrected}</ul>`}</section>`;
  });
  const contents = reproduction.papers.map(
    (paper) => `<li><a href="#${text(paper.name)}">${text(paper.name)}</a>: ${text(tally([paper]))}</li>`,
  );
  const body = `<p>${text(summaryOf(reproduction))}</p><ul>${contents.join("")}</ul>\n${sections.join("\n")}`;
  return page("reproduce", "The papers, reproduced", body);
}
