import type { AnalysisResult, Verdict } from "@rb/analysis";
import { describeProblem, type Problem } from "@rb/core";
import { chartsOf, plotSvg } from "@rb/plot";
import { estimateCells } from "../format.js";
import { page, text, verdictLine } from "../html.js";
import type { Input } from "./input.js";
import { headlineOf, type RunOutcome } from "./outcome.js";

export interface Report {
  readonly name: string;
  readonly facts: Input["facts"];
  readonly run: RunOutcome;
  /** The first says whether the run finished. The others are on the stage that is analysed. */
  readonly verdicts: readonly Verdict[];
  readonly results: readonly (AnalysisResult & { readonly analysis: string })[];
  readonly skipped: readonly (Problem & { readonly analysis: string })[];
}

export function reportPage(report: Report): string {
  const { name, facts, run, verdicts, results, skipped } = report;
  const [completion, ...checks] = verdicts;
  const warnings = run.warnings?.map((warning) => `<p class="warning">${text(describeProblem(warning))}</p>`) ?? [
    `<p class="note">The release that made this run kept no record of its warnings.</p>`,
  ];
  const left = skipped.map(
    ({ analysis, reason, cure }) => `<li><code>${analysis}</code>: ${text(`${reason} ${cure}`)}</li>`,
  );
  const body = `<section><h2>${headlineOf(run)}${run.warnings?.length ? ", with warnings" : ""}</h2>
${[verdictLine(completion), ...warnings].join("\n")}
</section>
<dl>${facts.map(([label, fact]) => `<dt>${text(label)}</dt><dd>${text(fact)}</dd>`).join("")}</dl>
<section><h2>${judgement(report)}</h2>
${checks.map(verdictLine).join("\n")}
</section>
${results.map(section).join("\n")}
${left.length > 0 ? `<section><h2>Not analysed</h2><ul class="note">${left.join("")}</ul></section>` : ""}
<p class="note">Errors and shaded bands are one standard error. <code>rb analyze --help</code> lists every analysis and its options.</p>`;
  return page("analyze", `Report on ${name}`, body);
}

function judgement({ run, verdicts: [, ...checks] }: Report): string {
  if (checks.some(({ status }) => status === "bad")) return "This stage needs attention";
  if (run.outcome !== "finished") return "These checks cover only what was written";
  if (checks.some(({ status }) => status !== "good")) return "No fault is certain, but not every check could decide";
  return run.warnings?.length ? "These checks find no fault, but see the warnings" : "This stage passes its checks";
}

function section(result: AnalysisResult): string {
  const rows = result.quantities.map((quantity) => {
    const [value, error] = estimateCells(quantity);
    return `<tr><th scope="row">${text(quantity.name)}</th><td class="value">${value.replace(/^-/, "−")}</td><td>${error}</td><td>${text(quantity.unit)}</td></tr>`;
  });
  const warnings = result.warnings.map(({ reason, cure }) => `<p class="warning">${text(`${reason} ${cure}`)}</p>`);
  return `<section><h2>${text(result.title)}</h2><div class="split">
<div><table>${rows.join("")}</table>${warnings.join("")}<p class="note">${text(result.notes.join(" "))}</p></div>
<div class="plots">${chartsOf(result)
    .map((chart) => plotSvg(chart))
    .join("")}</div>
</div></section>`;
}
