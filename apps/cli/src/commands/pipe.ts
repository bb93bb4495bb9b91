import type { Command } from "commander";
import { refuse } from "../files.js";
import { numberAbove } from "../run-file.js";

export function addPipe(program: Command): void {
  program
    .command("pipe")
    .description("hold one simulation for the Python client, over standard input and output")
    .option("--parent <pid>", "end when this process has ended", numberAbove(0))
    .action(async ({ parent }: { parent?: number }) => {
      if (process.stdin.isTTY) refuse("This command is for programs.", "The Python package rb starts it by itself.");
      await (await import("../pipe/serve.js")).serve(parent);
    });
}
