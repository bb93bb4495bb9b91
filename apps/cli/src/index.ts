#!/usr/bin/env node
import { describeProblem, InputError, RunError, type Problem } from "@rb/core";
import { explainMemory } from "@rb/simulation";
import { CommanderError } from "commander";
import { createProgram } from "./program.js";
import { relaunchIfCramped } from "./relaunch.js";
import { outliveTerminal, printJson, tell } from "./terminal.js";

const FAILED = 1;
const BAD_INPUT = 2;

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may close the pipe early, which is no fault.
  if (error.code === "EPIPE") return;
  tell(`error: Standard output cannot be written (${error.message.split(",")[0]}). Send it to another place.`);
  process.exitCode = FAILED;
});
outliveTerminal();

try {
  if (!(await relaunchIfCramped())) await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  const problem = problemOf(explainMemory(error));
  tell(`error: ${describeProblem(problem)}`);
  if (process.env.RB_DEBUG) console.error(error);
  if (process.argv.includes("--json")) printJson({ error: problem });
  return error instanceof InputError ? BAD_INPUT : FAILED;
}

function problemOf(error: unknown): Problem {
  if (error instanceof InputError || error instanceof RunError) return error.problem;
  return { reason: `rb failed unexpectedly (${String(error)}).`, cure: "Please report it. RB_DEBUG=1 shows where." };
}
