import type { ForceCheck } from "@rb/simulation";
import type { Command } from "commander";
import { jsonOption, load, setOption, tellIfNative } from "../run-file.js";
import { print, printJson, table } from "../terminal.js";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("test each force term of a run file against its own energy")
    .argument("<file>", "the run file")
    .addOption(setOption())
    .addOption(jsonOption())
    .action(async (file: string, { json, set }: { json?: boolean; set?: Record<string, string> }) => {
      const simulation = await load(file, { set });
      tellIfNative(simulation);
      const checks = await simulation.checkForces();
      const wrong = [...new Set(checks.filter(({ verdict }) => verdict === "fail").map(({ term }) => term))];
      if (wrong.length > 0) process.exitCode = 1;
      if (json) return printJson({ passed: wrong.length === 0, checks });
      if (checks.length === 0) return print("The run file has no force terms to check.");
      const remarks = checks.flatMap((check) =>
        check.message === undefined ? [] : [`${check.verdict}: ${placeOf(check)}, ${check.name}: ${check.message}`],
      );
      const conclusion = wrong.length > 0 ? `Wrong: ${wrong.join(", ")}.` : "No check failed.";
      print([overview(checks), remarks.join("\n"), conclusion].filter(Boolean).join("\n\n"));
    });
}

function placeOf({ term, part, stage }: ForceCheck): string {
  return `${term}${part === undefined ? "" : `.${part}`}${stage === undefined ? "" : ` in ${stage}`}`;
}

/** A row for each part and a column for each check, with the relative error of those that pass. */
function overview(checks: readonly ForceCheck[]): string {
  const names = [...new Set(checks.map(({ name }) => name))];
  const cell = (check?: ForceCheck): string => {
    if (!check) return "";
    if (check.verdict !== "pass") return check.verdict === "fail" ? "FAIL" : "note";
    return check.error ? check.error.toExponential(0) : "0";
  };
  const rows = [...new Set(checks.map(placeOf))].map((place) => [
    place,
    ...names.map((name) => cell(checks.find((check) => check.name === name && placeOf(check) === place))),
  ]);
  return table([["relative error", ...names], ...rows], `l${"r".repeat(names.length)}`);
}
