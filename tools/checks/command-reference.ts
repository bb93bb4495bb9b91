import { createProgram } from "../../apps/cli/src/program.js";
import { anchorOf } from "./manual/markdown.js";

type Command = ReturnType<typeof createProgram>;

const WIDTH = 116;

function leaves(command: Command, path: string): [name: string, command: Command][] {
  if (command.commands.length === 0) return [[path, command]];
  return command.commands.flatMap((inner) => leaves(inner, `${path} ${inner.name()}`));
}

function helpOf(command: Command): string {
  let text = "";
  command.configureOutput({
    writeOut: (part) => (text += part),
    getOutHelpWidth: () => WIDTH,
    getOutHasColors: () => false,
  });
  command.outputHelp();
  return text.replace(/ +$/gm, "").trimEnd();
}

/** The page docs/command-reference.md: the help of every command, as `--help` prints it. */
export function commandReference(): string {
  const commands = leaves(createProgram(), "rb");
  const contents = commands.map(([name, command]) => {
    const text = command.description();
    return `| [\`${name}\`](#${anchorOf(name)}) | ${text[0].toUpperCase()}${text.slice(1)} |`;
  });
  const parts = [
    "# Command reference",
    "Every command and option, generated from the code by `npm run snapshots`. [Commands](commands.md) has the exit statuses and the JSON output.",
    ["| Command | Purpose |", "|---|---|", ...contents].join("\n"),
    ...commands.flatMap(([name, command]) => [`## \`${name}\``, `\`\`\`text\n${helpOf(command)}\n\`\`\``]),
  ];
  return `${parts.join("\n\n")}\n`;
}
