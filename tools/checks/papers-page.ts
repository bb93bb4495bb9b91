// Writes docs/papers.md and its plots from a reproduction:
//   rb reproduce --json > papers.json && npx tsx tools/checks/papers-page.ts papers.json [DIRECTORY]
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { plotSvg } from "@rb/plot";
import type { ReproducedExperiment, Reproduction } from "@rb/studies";
import { notesOf, rowsOf, summaryOf, tally } from "../../apps/cli/src/studies/reproduction-text.js";

const [source, directory = "docs"] = process.argv.slice(2);
if (!source) throw new Error("Name the file that holds the output of `rb reproduce --json`.");
const reproduction = JSON.parse(readFileSync(source, "utf8")) as Reproduction;
const plots = new Map<string, string>();

/** A longer table is folded away. */
const LONGEST_OPEN_TABLE = 24;

const escaped = (raw: string): string => raw.replace(/[\\|*_<[\]`]/g, "\\$&");

function table([heading, ...rows]: readonly (readonly string[])[]): string {
  return [heading, heading.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** A tenth of a pixel is enough. Only attributes of geometry are rounded, never a label. */
function compact(svg: string): string {
  return svg.replace(/ (?:d|cx|cy|x1|x2|y1|y2|transform)="[^"]*"/g, (attribute) =>
    attribute.replace(/\d+\.\d{2,}/g, (number) => String(Number(Number(number).toFixed(1)))),
  );
}

function experimentText(experiment: ReproducedExperiment, stem: string): string[] {
  const { title, findings, charts } = experiment;
  const rows = table(rowsOf(experiment).map((cells) => cells.map(escaped)));
  const agreeing = `${findings.filter(({ agrees }) => agrees).length} of ${findings.length} figures agree`;
  const folded = `<details><summary>${agreeing}</summary>\n\n${rows}\n\n</details>`;
  if (charts.length > 0) plots.set(`${stem}.svg`, compact(plotSvg(...charts)));
  const shown = charts.map(({ x, y }) => `${y.label} against ${x.label}`).join("; ");
  return [
    `### ${escaped(title)}`,
    ...(findings.length === 0 ? [] : [findings.length > LONGEST_OPEN_TABLE ? folded : rows]),
    ...notesOf(experiment).map(escaped),
    ...(charts.length > 0 ? [`![${escaped(shown)}](papers/${stem}.svg)`] : []),
  ];
}

const contents = reproduction.papers.map((paper) => [
  `[${paper.name}](#${paper.name})`,
  tally([paper]),
  `${paper.experiments.filter(({ standIn }) => standIn !== null).length} of ${paper.experiments.length}`,
]);

const sections = reproduction.papers.flatMap(({ name, citation, methods, misprints, experiments }) => [
  `## ${name}`,
  `${escaped(citation)}.`,
  `Our methods: ${methods.map((method) => `\`${method}\``).join(", ")}.`,
  ...experiments.flatMap((experiment, k) => experimentText(experiment, `${name}-${k + 1}`)),
  ...(misprints.length > 0
    ? ["### Misprints that we correct", misprints.map((each) => `- ${escaped(each)}`).join("\n")]
    : []),
]);

const introduction = `\`rb reproduce\` reruns the main experiments of the papers whose methods rb has, and sets each result beside the
paper's. Each paper is one file in \`packages/studies/src/reproduce/papers\`. This page is generated:

\`\`\`sh
rb reproduce${reproduction.effort === "quick" ? " --quick" : ""} --json > papers.json
npx tsx tools/checks/papers-page.ts papers.json
\`\`\`

The criterion of a figure follows from its statistics, or from how precisely the paper gives it. Figures come from the
papers' tables and text, and none is read off a plot. Where the text only says which of two methods is better, the figure
is their ratio, and its criterion is "at least" 1. A stand-in is a model, state or method that replaces one that the paper
does not give or that rb does not have. We read the papers as scanned text, so a misprint may be the scan's.`;

const page = [
  "# The papers, reproduced",
  introduction,
  summaryOf(reproduction),
  table([["Paper", "Result", "Experiments with a stand-in"], ...contents]),
  ...sections,
];

const plotDirectory = join(directory, "papers");
mkdirSync(plotDirectory, { recursive: true });
for (const stale of readdirSync(plotDirectory).filter((file) => file.endsWith(".svg")))
  rmSync(join(plotDirectory, stale));
for (const [file, svg] of plots) writeFileSync(join(plotDirectory, file), `${svg}\n`);
writeFileSync(join(directory, "papers.md"), `${page.join("\n\n")}\n`);
