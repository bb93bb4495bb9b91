import type { AnalysisResult, Verdict } from "@rb/analysis";
import { chartsOf, plotSvg } from "@rb/analysis/plot";
import type { Problem } from "@rb/core";
import { page, text } from "../html.js";
import type { Input } from "./input.js";
import { cells } from "./tables.js";

export interface Report {
  readonly name: string;
  readonly facts: Input["facts"];
  readonly verdicts: readonly Verdict[];
  readonly results: readonly (AnalysisResult & { readonly analysis: string })[];
  readonly skipped: readonly (Problem & { readonly analysis: string })[];
}

const MARKS = { good: "✓", bad: "✗", unknown: "?" };

export function reportPage({ name, facts, verdicts, results, skipped }: Report): string {
  const faults = verdicts.filter(({ status }) => status === "bad").length;
  const isSound = verdicts.length > 0 && verdicts.every(({ status }) => status === "good");
  const headline =
    faults > 0
      ? "This run needs attention"
      : isSound
        ? "This run passes its checks"
        : "No fault is certain, but not every check could decide";
  const left = skipped.map(
    ({ analysis, reason, cure }) => `<li><code>${analysis}</code>: ${text(`${reason} ${cure}`)}</li>`,
  );
  const body = `<dl>${facts.map(([label, fact]) => `<dt>${text(label)}</dt><dd>${text(fact)}</dd>`).join("")}</dl>
<section><h2>${headline}</h2>
${verdicts.map((verdict) => `<p class="verdict ${verdict.status}"><b>${MARKS[verdict.status]}</b>${text(verdict.text)}</p>`).join("\n")}
</section>
${results.map(section).join("\n")}
${left.length > 0 ? `<section><h2>Not analysed</h2><ul class="note">${left.join("")}</ul></section>` : ""}
<p class="note">Errors and shaded bands are one standard error. <code>rb analyze --help</code> lists every analysis and its options.</p>`;
  return page("analyze", `Report on ${name}`, body);
}

function section(result: AnalysisResult): string {
  const rows = result.quantities.map((quantity) => {
    const [value, error] = cells(quantity);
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
