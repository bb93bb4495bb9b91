import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createProgram } from "../../../apps/cli/src/program.js";
import manifest from "../../../package.json" with { type: "json" };
import type { Page } from "./markdown.js";
import type { Report } from "./report.js";
import { shorten } from "./run-files.js";
import { RB, runNode, type Sandbox } from "./sandbox.js";

type Command = ReturnType<typeof createProgram>;

/** These serve until stopped, take minutes whatever their input, or need a cluster. They have tests of their own. */
const ONLY_PARSED = ["view", "reproduce", "tune", "slurm"];

/** Options whose values must shrink with the run. */
const SHORTER: Readonly<Partial<Record<string, (value: string) => string>>> = {
  "--from": () => "0",
  "--frames": () => "0:4:2",
  "--duration": () => "0.2ps",
  "--replicas": () => "2",
  "--vary": (values) => values.split(/[,:]/)[0],
  "--every": () => "8",
};

/** The words of each command of a block, without comments, quotes and redirections. */
export function commandsOf(code: string): string[][] {
  const lines = code.replaceAll("\\\n", " ").split("\n");
  return lines
    .flatMap((line) => line.replace(/(^|\s)#.*/, "").split(" && "))
    .map((command) => command.replace(/ [>|] .*/, "").match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [])
    .map((words) => words.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2")))
    .filter((words) => words.length > 0);
}

function argumentsOfRb(words: readonly string[]): string[] | undefined {
  const prefix = ["rb", "npx rb", "npm start --"]
    .map((text) => text.split(" "))
    .find((start) => start.every((word, index) => words[index] === word));
  return prefix && words.slice(prefix.length);
}

/** Throws what `rb` would about the command's words, and runs nothing. */
function parse(args: readonly string[]): void {
  const disarm = (command: Command): void => {
    command.configureOutput({ writeOut: () => undefined, writeErr: () => undefined });
    if (command.commands.length === 0) command.action(() => undefined);
    command.commands.forEach(disarm);
  };
  const program = createProgram();
  disarm(program);
  try {
    program.parse(args, { from: "user" });
  } catch (error) {
    if ((error as { exitCode?: number }).exitCode !== 0) throw error;
  }
}

/** The scripts and the files of the repository that a command names must exist. */
function checkNames(words: readonly string[]): void {
  const script = words[0] === "npm" && words[1] === "run" && words.slice(2).find((word) => !word.startsWith("-"));
  if (script && !(script in manifest.scripts)) throw new Error(`package.json has no script "${script}".`);
  for (const word of words)
    if (/^(tools|packages|apps|examples|docs|\.ci)\/[a-z\d./-]+$/.test(word) && !/\/(out|dist)\b/.test(word))
      if (!existsSync(word)) throw new Error(`There is no ${word}.`);
}

/** Runs one command if it can be run quickly and offline, and otherwise checks what it names. Says which it did. */
export async function tryCommand(words: readonly string[], folder: string, sandbox: Sandbox): Promise<string> {
  checkNames(words);
  const args = argumentsOfRb(words);
  if (args) parse(args);
  if (args?.some((word) => ONLY_PARSED.includes(word))) return "rb commands only parsed";
  if (!args && !["node", "cp"].includes(words[0])) return "other commands, of which only the names are checked";

  sandbox.provide(folder, words.slice(1));
  if (args) {
    for (const path of args.map((word) => join(folder, word)).filter((at) => at.endsWith(".yaml") && existsSync(at))) {
      sandbox.provide(folder, filesNamedIn(readFileSync(path, "utf8")));
      shorten(path);
    }
    await runNode(folder, [RB, ...args.map((word, index) => SHORTER[args[index - 1]]?.(word) ?? word)]);
  } else if (words[0] === "cp") cpSync(join(folder, words[1]), join(folder, words[2]));
  else await runNode(folder, words.slice(1));
  return "commands run";
}

export function filesNamedIn(text: string): string[] {
  return text.match(/[\w/-]+\.[a-z]\w+/g) ?? [];
}

/** Commands within sentences are often partial, so only their subcommands, options and paths are checked. */
export function checkMentions({ path, prose }: Page, report: Report): void {
  const program = createProgram();
  for (const [index, line] of prose.entries()) {
    for (const words of [...line.matchAll(/`([^`]+)`/g)].flatMap(([, code]) => commandsOf(code))) {
      try {
        checkNames(words);
        const args = argumentsOfRb(words);
        if (!args?.length) continue;
        checkOptions(program, args);
        report.count("rb commands in sentences checked");
      } catch (error) {
        report.fail(`${path}:${index + 1}`, error);
      }
    }
  }
}

function checkOptions(command: Command, args: readonly string[]): void {
  const inner = command.commands.find((each) => each.name() === args[0]);
  if (inner) return checkOptions(inner, args.slice(1));
  if (command.commands.length > 0 && /^[a-z]/.test(args.at(0) ?? "")) throw new Error(`No command "${args[0]}".`);
  const known = ["--help", ...command.options.map(({ long }) => long)];
  for (const flag of args.join(" ").match(/--[a-z-]+/g) ?? [])
    if (!known.includes(flag)) throw new Error(`"${command.name()}" has no option ${flag}.`);
}
