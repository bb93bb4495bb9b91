import type { Verdict } from "@rb/analysis";

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: #f5f6f8; max-width: 1080px; margin: 0 auto; padding: 24px 16px 48px; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; margin: 0 0 8px } h2 { font-size: 1.15rem; margin: 0 0 10px } h3 { font-size: 1rem; margin: 18px 0 6px }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 16px; margin: 0 0 20px } dt, .note { color: #56606b } dd { margin: 0 }
section { background: #fff; border: 1px solid #dde1e6; border-radius: 8px; padding: 18px 20px; margin: 16px 0 }
.split { display: flex; flex-wrap: wrap; gap: 8px 28px; align-items: flex-start } .split > div { flex: 1 1 380px; min-width: 0 } .split > .plots { flex: 1 1 480px }
.plots > svg { width: 100%; max-width: 560px; height: auto; display: block } .wide { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: .9rem; font-variant-numeric: tabular-nums; margin-bottom: 12px }
th, td { padding: 4px 6px 4px 0; border-bottom: 1px solid #eceef1; text-align: left; font-weight: 400 } td { white-space: nowrap } td.value { text-align: right; font-weight: 600 }
thead th { font-weight: 600; overflow-wrap: normal }
p, li { margin: 6px 0 } .note, .warning, code { font-size: .9rem }
.verdict, .warning { border-left: 4px solid; border-radius: 4px; padding: 8px 12px } .verdict b { margin-right: 8px }
.good { border-color: #1a7f4b; background: #eaf6ef } .bad { border-color: #c22f2f; background: #fdecec } .unknown, .warning { border-color: #b77700; background: #fff6e0 }
@media print { section { break-inside: avoid } }`;

/** How a command's pages begin. By this it knows a page as its own, which it may replace. */
export function signature(command: string): RegExp {
  return new RegExp(`^${opening(command)}`);
}

function opening(command: string): string {
  return `<!doctype html>\n<html lang="en">\n<meta name="generator" content="rb ${command}">`;
}

/** One page that needs no other file and runs no script. */
export function page(command: string, title: string, body: string): string {
  return `${opening(command)}
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${text(title)}</title>
<style>${STYLE}</style>
<main>
<h1>${text(title)}</h1>
${body}
</main>
</html>
`;
}

/** The first row is the heading. */
export function htmlTable([heading, ...rows]: readonly (readonly string[])[]): string {
  const row = (cells: readonly string[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${text(cell)}</${tag}>`).join("")}</tr>`;
  return `<div class="wide"><table><thead>${row(heading, "th")}</thead>${rows.map((cells) => row(cells, "td")).join("\n")}</table></div>`;
}

const MARKS = { good: "✓", bad: "✗", unknown: "?" };

export function verdictLine({ status, text: said }: Pick<Verdict, "status" | "text">): string {
  return `<p class="verdict ${status}"><b>${MARKS[status]}</b>${text(said)}</p>`;
}

export function text(raw: string): string {
  return raw.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
