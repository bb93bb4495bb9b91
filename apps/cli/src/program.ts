import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { addAnalyze } from "./commands/analyze.js";
import { addCompare } from "./commands/compare.js";
import { addConvert } from "./commands/convert.js";
import { addCheck } from "./commands/check.js";
import { addEnergy } from "./commands/energy.js";
import { addExchange } from "./commands/exchange.js";
import { addExport } from "./commands/export.js";
import { addInit } from "./commands/init.js";
import { addInspect } from "./commands/inspect.js";
import { addMethods } from "./commands/methods.js";
import { addPipe } from "./commands/pipe.js";
import { addReproduce } from "./commands/reproduce.js";
import { addRun } from "./commands/run.js";
import { addSweep } from "./commands/sweep.js";
import { addTune } from "./commands/tune.js";
import { addView } from "./commands/view.js";
import { beginCommand } from "./outputs.js";

const COMMANDS = [
  addInit,
  addRun,
  addEnergy,
  addCheck,
  addInspect,
  addConvert,
  addAnalyze,
  addCompare,
  addTune,
  addReproduce,
  addSweep,
  addExchange,
  addView,
  addExport,
  addMethods,
  addPipe,
];

/** The definitions of all commands. The help, and the manual's command reference, come from them. */
export function createProgram(): Command {
  const program = new Command("rb")
    .description("Rigid-body molecular dynamics. Start with: rb init && rb run run.yaml")
    .version(manifest.version)
    .showHelpAfterError("Add --help for the usage.")
    .hook("preAction", beginCommand)
    .exitOverride();
  for (const add of COMMANDS) add(program);
  return program;
}
