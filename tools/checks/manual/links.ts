import { existsSync } from "node:fs";
import { posix } from "node:path";
import { anchorOf, readPage, type Page } from "./markdown.js";
import type { Report } from "./report.js";

function anchorsOf({ prose }: Page): Set<string> {
  const anchors = new Set<string>();
  for (const line of prose.filter((text) => /^#+ /.test(text))) {
    const plain = anchorOf(line.replace(/^#+ /, ""));
    let anchor = plain;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${plain}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function relativeLinks({ path, prose }: Page): { line: number; file: string; anchor?: string }[] {
  return prose.flatMap((text, index) =>
    [...text.replace(/`[^`]*`/g, "").matchAll(/(?<!\\)\]\(([^)\s]+)\)|\b(?:src|href)="([^"]+)"/g)]
      .map((match) => match.at(1) ?? match[2])
      .filter((target) => !/^[a-z]+:/.test(target))
      .map((target) => {
        const parts = decodeURI(target).split("#");
        const file = parts[0] ? posix.join(posix.dirname(path), parts[0]) : path;
        return { line: index + 1, file, anchor: parts.at(1) };
      }),
  );
}

/** Each relative link leads to a file, and to a heading of it. */
export function checkLinks(page: Page, report: Report): void {
  for (const { line, file, anchor } of relativeLinks(page)) {
    report.count("links followed");
    if (!existsSync(file)) report.fail(`${page.path}:${line}`, `There is no ${file}.`);
    else if (anchor && !anchorsOf(readPage(file)).has(anchor))
      report.fail(`${page.path}:${line}`, `${file} has no heading #${anchor}.`);
  }
}

/** The README leads to every page of the manual. */
export function checkContents(readme: Page, files: readonly string[], report: Report): void {
  const linked = new Set(relativeLinks(readme).map(({ file }) => file));
  for (const file of files)
    if (/^docs\/[^/]*\.md$/.test(file) && !linked.has(file)) report.fail(readme.path, `Its table lacks ${file}.`);
}
