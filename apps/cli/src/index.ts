#!/usr/bin/env node
import { describeProblem, InputError, RunError } from "@rb/core";
import { Command, CommanderError } from "commander";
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
import { addReproduce } from "./commands/reproduce.js";
import { addRun } from "./commands/run.js";
import { addSweep } from "./commands/sweep.js";
import { addTune } from "./commands/tune.js";
import { addView } from "./commands/view.js";
import { printJson, tell } from "./terminal.js";

const FAILED = 1;
const BAD_INPUT = 2;

const program = new Command("rb")
  .description("Rigid-body molecular dynamics. Start with: rb init && rb run run.yaml")
  .version(manifest.version)
  .showHelpAfterError("Add --help for the usage.")
  .exitOverride();
for (const add of [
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
])
  add(program);

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  const problem =
    error instanceof InputError || error instanceof RunError
      ? error.problem
      : { reason: `rb failed unexpectedly (${String(error)}).`, cure: "Please report it. RB_DEBUG=1 shows where." };
  tell(`error: ${describeProblem(problem)}`);
  if (process.env.RB_DEBUG) console.error(error);
  if (process.argv.includes("--json")) printJson({ error: problem });
  return error instanceof InputError ? BAD_INPUT : FAILED;
}
