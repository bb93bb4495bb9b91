import type { Finding, ReproducedExperiment, Reproduction } from "@rb/studies";
import { rounded } from "../format.js";
import { cell, estimateCell } from "./shared.js";

function criterionCell({ criterion }: Finding): string {
  if (criterion === "atMost") return "at most";
  if (criterion === "atLeast") return "at least";
  if ("factor" in criterion) return `factor ${rounded(criterion.factor)}`;
  return criterion.within === 0 ? "equal" : `± ${rounded(criterion.within)}`;
}

/** Decimals of a small figure are hard to count, so it shares a power of ten with its error. */
function figureCell(value: number | null, error: number | null = null): string {
  if (value === null || !Number.isFinite(value)) return "–";
  const size = Math.max(Math.abs(value), error ?? 0);
  if (size === 0 || size >= 1e-3) return error ? estimateCell({ value, error }) : cell(value, 5);
  if (!error) return Number(value.toPrecision(4)).toExponential();
  const power = Math.floor(Math.log10(size));
  return `(${estimateCell({ value: value / 10 ** power, error: error / 10 ** power })})e${power}`;
}

/** An experiment's table, with its heading first. The terminal, the page and the manual all show these rows. */
export function rowsOf({ findings, standIn }: ReproducedExperiment): string[][] {
  const rows = findings.map((finding) => [
    finding.name,
    figureCell(finding.paper, finding.paperError),
    figureCell(finding.ours, finding.error),
    criterionCell(finding),
    `${finding.agrees ? "agrees" : "DISAGREES"}${standIn === null ? "" : " (a stand-in ran)"}`,
  ]);
  return [["", "paper", "ours", "criterion", "verdict"], ...rows];
}

export function notesOf({ findings, standIn, failure }: ReproducedExperiment): string[] {
  const causes = findings.flatMap(({ agrees, ifDisagrees }) => (agrees ? [] : (ifDisagrees ?? [])));
  return [
    ...(failure === null ? [] : [`Failed: ${failure}`]),
    ...(standIn === null ? [] : [`Stand-in: ${standIn}`]),
    ...[...new Set(causes)].map((cause) => `Disagreement: ${cause}`),
  ];
}

export function tally(papers: Reproduction["papers"]): string {
  const experiments = papers.flatMap((paper) => paper.experiments);
  const findings = experiments.flatMap((experiment) => experiment.findings);
  const failed = experiments.filter(({ failure }) => failure !== null).length;
  const agreement = `${findings.filter(({ agrees }) => agrees).length} of ${findings.length} figures agree`;
  return failed === 0 ? `${agreement}.` : `${agreement}, and ${failed} of ${experiments.length} experiments failed.`;
}

export function summaryOf({ papers, effort }: Reproduction): string {
  return `${tally(papers)} These are the ${effort} runs. An error is one standard error, and each criterion allows three of them beyond what it states.`;
}
