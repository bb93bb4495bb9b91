// Tries the manual on the built packages: every example, every snippet and every link. CONTRIBUTING.md has the rules.
//   npx tsx tools/checks/manual.ts [--links] [--verbose] [PAGE_OR_EXAMPLE...]
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { checkLinks, checkContents } from "./manual/links.js";
import { readPage } from "./manual/markdown.js";
import { Report } from "./manual/report.js";
import { Sandbox } from "./manual/sandbox.js";
import { checkMentions } from "./manual/shell.js";
import { tryExample, trySnippets } from "./manual/snippets.js";
import { checkTypes } from "./manual/types.js";

const { values: flags, positionals: named } = parseArgs({
  options: { links: { type: "boolean" }, verbose: { type: "boolean" } },
  allowPositionals: true,
});
const files = execFileSync("git", ["ls-files", "--cached", "--others", "--exclude-standard"], { encoding: "utf8" })
  .split("\n")
  .filter((path) => existsSync(path));
const chosen = named.length > 0 ? named : files;
const pages = chosen.filter((path) => path.endsWith(".md") && !path.endsWith(".api.md")).map(readPage);
const examples = chosen.filter((path) => /^examples\/(.*\.yaml|[^/]*\.ts)$/.test(path));

const report = new Report(flags.verbose ?? false);
for (const page of pages) {
  checkLinks(page, report);
  checkMentions(page, report);
}
checkContents(readPage("README.md"), files, report);

if (!flags.links) {
  const sandbox = await Sandbox.create();
  try {
    const jobs = [
      ...pages.map((page) => () => trySnippets(page, sandbox, report)),
      ...examples.map((path) => () => tryExample(path, sandbox, report)),
    ].values();
    // The lanes share one iterator, so each takes the next job that is left.
    const lane = async (): Promise<void> => {
      for (const job of jobs) await job();
    };
    await Promise.all(Array.from({ length: availableParallelism() + 1 }, lane));
    checkTypes(sandbox, report);
  } finally {
    sandbox.remove();
  }
}
process.exitCode = report.finish();
