import type { AnalysisResult, Verdict } from "@rb/analysis";
import { chartsOf, plotSvg } from "@rb/analysis/plot";
import type { Problem } from "@rb/core";
import type { Input } from "./input.js";
import { cells } from "./tables.js";

export interface Report {
  readonly name: string;
  readonly facts: Input["facts"];
  readonly verdicts: readonly Verdict[];
  readonly results: readonly (AnalysisResult & { readonly analysis: string })[];
  readonly skipped: readonly (Problem & { readonly analysis: string })[];
}

/** By this a later report knows that it may replace the file. */
export const SIGNATURE = '<!doctype html>\n<html lang="en">\n<meta name="generator" content="rb analyze">';

const MARKS = { good: "✓", bad: "✗", unknown: "?" };

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: #f5f6f8; max-width: 1080px; margin: 0 auto; padding: 24px 16px 48px; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; margin: 0 0 8px } h2 { font-size: 1.15rem; margin: 0 0 10px }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 16px; margin: 0 0 20px } dt, .note { color: #56606b } dd { margin: 0 }
section { background: #fff; border: 1px solid #dde1e6; border-radius: 8px; padding: 18px 20px; margin: 16px 0 }
.split { display: flex; flex-wrap: wrap; gap: 8px 28px; align-items: flex-start } .split > div { flex: 1 1 380px; min-width: 0 } .split > .plots { flex: 1 1 480px }
.plots > svg { width: 100%; max-width: 560px; height: auto; display: block; margin-bottom: 10px }
table { border-collapse: collapse; width: 100%; font-size: .9rem; font-variant-numeric: tabular-nums; margin-bottom: 12px }
th, td { padding: 4px 6px 4px 0; border-bottom: 1px solid #eceef1; text-align: left; font-weight: 400 } th { width: 42% } td { white-space: nowrap; width: 19% } td.value { text-align: right; font-weight: 600 }
p, li { margin: 6px 0 } .note, .warning, code { font-size: .9rem }
.verdict, .warning { border-left: 4px solid; border-radius: 4px; padding: 8px 12px } .verdict b { margin-right: 8px }
.good { border-color: #1a7f4b; background: #eaf6ef } .bad { border-color: #c22f2f; background: #fdecec } .unknown, .warning { border-color: #b77700; background: #fff6e0 }
@media print { section { break-inside: avoid } }`;

/** One page that needs no other file and runs no script. */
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
  return `${SIGNATURE}
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Report on ${text(name)}</title>
<style>${STYLE}</style>
<main>
<h1>Report on ${text(name)}</h1>
<dl>${facts.map(([label, fact]) => `<dt>${text(label)}</dt><dd>${text(fact)}</dd>`).join("")}</dl>
<section><h2>${headline}</h2>
${verdicts.map((verdict) => `<p class="verdict ${verdict.status}"><b>${MARKS[verdict.status]}</b>${text(verdict.text)}</p>`).join("\n")}
</section>
${results.map(section).join("\n")}
${left.length > 0 ? `<section><h2>Not analysed</h2><ul class="note">${left.join("")}</ul></section>` : ""}
<p class="note">Errors and shaded bands are one standard error. <code>rb analyze --help</code> lists every analysis and its options.</p>
</main>
</html>
`;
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

function text(raw: string): string {
  return raw.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
