import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import type { Block, Page } from "./markdown.js";
import type { Report } from "./report.js";
import { completeFragment, isWholeRunFile, tryRunFile } from "./run-files.js";
import { runNode, type Sandbox } from "./sandbox.js";
import { commandsOf, filesNamedIn, tryCommand } from "./shell.js";

/** Output, and the languages of other programs. Any other language is a mistake, lest a snippet go untried. */
const NOT_RUN = ["text", "html", "json", "python"]; // `npm run test:python` runs the last.

interface Attempt {
  readonly place: string;
  readonly folder: string;
  readonly sandbox: Sandbox;
  readonly report: Report;
}

/** Tries the blocks of a page in order, in one folder, as a reader would. */
export async function trySnippets({ path, blocks }: Page, sandbox: Sandbox, report: Report): Promise<void> {
  const folder = sandbox.newFolder();
  for (const block of blocks) {
    const place = `${path}:${block.line}`;
    await tryBlock(block, { place, folder, sandbox, report }).catch((error: unknown) => report.fail(place, error));
  }
}

export async function tryExample(path: string, sandbox: Sandbox, report: Report): Promise<void> {
  const folder = sandbox.newFolder();
  sandbox.provide(folder, [path]);
  try {
    if (path.endsWith(".ts")) await runNode(folder, [compile(join(folder, path), sandbox.read(folder, path))]);
    else await tryRunFile(join(folder, path), (warning) => report.note(path, warning));
    report.count("examples run");
  } catch (error) {
    report.fail(path, error);
  }
}

async function tryBlock(block: Block, attempt: Attempt): Promise<void> {
  const { language } = block;
  if (language === "yaml") return tryYaml(block, attempt);
  if (language === "js" || language === "ts") return tryProgram(block, attempt);
  if (NOT_RUN.includes(language)) return;
  if (language !== "sh") throw new Error(`Mark this block as yaml, js, ts, sh, ${NOT_RUN.join(", ")}.`);
  return tryCommands(block, attempt);
}

async function tryCommands({ code, tags }: Block, { place, folder, sandbox, report }: Attempt): Promise<void> {
  const within = tags.in ?? ".";
  sandbox.provide(folder, [within]);
  for (const words of commandsOf(code)) {
    const outcome = await tryCommand(words, join(folder, within), sandbox);
    report.count(outcome);
    report.note(place, `${outcome}: ${words.join(" ")}`);
  }
}

async function tryYaml({ code, tags, line }: Block, { place, folder, sandbox, report }: Attempt): Promise<void> {
  const text = isWholeRunFile(code)
    ? code
    : completeFragment(code, sandbox.read(folder, tags.in ?? "molecules.yaml"), tags.at);
  sandbox.provide(folder, filesNamedIn(text));
  if (tags.file) save(join(folder, tags.file), text);
  // Its output goes apart from that of the page's commands, which would refuse to replace it.
  await tryRunFile(
    save(join(folder, `line-${line}.yaml`), text),
    (warning) => report.note(place, warning),
    `out-${line}`,
  );
  report.count("run files and fragments run");
}

async function tryProgram({ language, code, tags, line }: Block, attempt: Attempt): Promise<void> {
  const { place, folder, sandbox, report } = attempt;
  const path = save(join(folder, tags.file ?? `line-${line}.${language}`), code);
  sandbox.provide(folder, filesNamedIn(code));
  if (language === "ts") sandbox.typed.set(path, place);
  await runNode(folder, [language === "ts" ? compile(path, code) : path]);
  report.count("programs run");
}

function compile(path: string, code: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext };
  return save(path.replace(/\.ts$/, ".js"), ts.transpileModule(code, { compilerOptions }).outputText);
}

function save(path: string, text: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}
