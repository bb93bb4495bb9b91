import type { ForceCheck } from "@rb/simulation";
import type { MethodCheck } from "@rb/simulation/conformance";
import type { Command } from "commander";
import { rounded } from "../format.js";
import { jsonOption, load, setOption, tellIfNative } from "../run-file.js";
import { print, printJson, table } from "../terminal.js";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description(
      "test each force term of a run file against its own energy, and its plug-ins' methods against their claims",
    )
    .argument("<file>", "the run file")
    .addOption(setOption())
    .addOption(jsonOption())
    .action(async (file: string, { json, set }: { json?: boolean; set?: Record<string, string> }) => {
      const simulation = await load(file, { set });
      tellIfNative(simulation);
      const checks = await simulation.checkForces();
      const methods = (await import("@rb/simulation/conformance")).checkMethods(simulation);
      const wrong = [
        ...new Set(checks.filter(isFailure).map(({ term }) => term)),
        ...new Set(methods.filter((each) => each.checks.some(isFailure)).map(({ method }) => method)),
      ];
      if (wrong.length > 0) process.exitCode = 1;
      if (json) return printJson({ passed: wrong.length === 0, checks, methods });
      if (checks.length + methods.length === 0) return print("The run file has no force terms to check.");
      const remarks = checks.flatMap((check) =>
        check.message === undefined ? [] : [`${check.verdict}: ${placeOf(check)}, ${check.name}: ${check.message}`],
      );
      const conclusion = wrong.length > 0 ? `Wrong: ${wrong.join(", ")}.` : "No check failed.";
      const ofTerms = checks.length > 0 && overview(checks);
      print([ofTerms, remarks.join("\n"), ...methods.map(conformanceOf), conclusion].filter(Boolean).join("\n\n"));
    });
}

function isFailure({ verdict }: { verdict: string }): boolean {
  return verdict === "fail";
}

/** A count, and a line for each check that fails, with the first problem that it fails on. */
function conformanceOf({ kind, method, checks }: MethodCheck): string {
  const count = (verdict: string): number => checks.filter((check) => check.verdict === verdict).length;
  const unserved = [...new Set(checks.filter(({ verdict }) => verdict === "refused").map(({ problem }) => problem))];
  const failed = checks.filter(isFailure);
  const failures = [...new Set(failed.map(({ name }) => name))].map((name) =>
    failed.filter((each) => each.name === name),
  );
  return [
    `The ${kind} ${method} passes ${count("pass")} of ${count("pass") + count("fail")} conformance checks.`,
    ...(unserved.length > 0 ? [`note: ${method} refuses these problems: ${unserved.join(", ")}.`] : []),
    ...failures.map(([{ name, problem, measured, limit, message }, ...more]) => {
      const bound = `${name === "order" ? "least" : "most"} that passes is ${rounded(limit, 3)}`;
      const found = message ?? `It measures ${rounded(measured, 3)}, and the ${bound}.`;
      return `fail: ${method}, ${name}, on ${problem}${more.length > 0 ? ` and ${more.length} more` : ""}: ${found}`;
    }),
  ].join("\n");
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
