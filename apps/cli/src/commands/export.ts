import type { Command } from "commander";
import { addWebTarget } from "../view/export-web.js";

/** Each adds one subcommand. */
const TARGETS = [addWebTarget];

export function addExport(program: Command): void {
  const command = program.command("export").description("turn a run file into something for elsewhere");
  for (const add of TARGETS) add(command);
}
