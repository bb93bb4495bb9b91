import { basename, join, resolve } from "node:path";
import { InputError } from "@rb/core";
import { print, printJson, tell } from "../terminal.js";
import { addInputs, claimOutput, writeWhole } from "../outputs.js";
import { signature } from "../html.js";
import { attempt, feed, startAnalysis, type Input, type InputFlags } from "./input.js";
import { openOwnRun } from "./own-run.js";
import { reportPage, type Report } from "./page.js";
import { rangeOfTime } from "./tables.js";

export interface ReportFlags extends InputFlags {
  report?: string;
  overwrite?: boolean;
  json?: boolean;
}

export async function writeReport(directory: string, flags: ReportFlags): Promise<void> {
  const path = flags.report ?? join(directory, "report.html");
  const input = await openOwnRun(directory, flags, false);
  addInputs(...input.files);
  const isNamed = flags.report !== undefined;
  claimOutput(path, { overwrite: flags.overwrite, isNamed, signature: signature("analyze"), renews: true });
  const { system, ensemble } = input.context;
  const turns = system?.moleculeTypes.some(
    ({ sites, bodies }) => sites.length > 1 || bodies[0].inertia.some((i) => i > 0),
  );
  const isPolar = system?.sites.charge.some((charge) => charge !== 0);
  const outcomes = await analyse(input, flags, [
    ...["averages", "drift", "heat-capacity", ...(ensemble === "isothermal-isobaric" ? ["compressibility"] : [])],
    ...["viscosity", ...(isPolar ? ["dielectric"] : []), "rdf", "diffusion", ...(turns ? ["reorientation"] : [])],
  ]);
  const motion = ["velocity-correlation", ...(turns ? ["angular-velocity-correlation"] : [])];
  outcomes.push(...(await analyse(await openOwnRun(directory, flags, true), flags, motion)));
  const { stored = [] } = input;
  const afresh = outcomes.filter((outcome) => !stored.some(({ analysis }) => analysis === outcome.analysis));
  const results = [...afresh.filter((outcome) => "title" in outcome), ...stored];
  const report: Report = {
    name: basename(resolve(directory)),
    facts: [...input.facts, ...((flags.from ?? flags.to) === undefined ? [] : [["Time", rangeOfTime(flags)] as const])],
    verdicts: results.flatMap(({ verdicts = [] }) => verdicts),
    results,
    skipped: afresh.filter((outcome) => "reason" in outcome),
  };
  await writeWhole(path, reportPage(report));
  if (flags.json) {
    printJson({ file: path, ...report, facts: Object.fromEntries(report.facts) });
    return;
  }
  for (const { status, text } of report.verdicts)
    print(`${{ good: "ok     ", bad: "PROBLEM", unknown: "unsure " }[status]}  ${text}`);
  tell(`Wrote ${path}`);
}

type Outcome = Report["results"][number] | Report["skipped"][number];

/** One analysis that the run cannot serve does not stop the others. */
async function analyse(input: Input, flags: InputFlags, names: readonly string[]): Promise<Outcome[]> {
  const started = names.map((name) => attempt(() => startAnalysis(input, name, {})));
  const faults = await feed(
    input,
    started.flatMap((each) => (each instanceof InputError ? [] : [each])),
    flags,
  );
  return started.map((each, k) => {
    const outcome = each instanceof InputError ? each : (faults.get(each) ?? attempt(() => each.result()));
    return { analysis: names[k], ...(outcome instanceof InputError ? outcome.problem : outcome) };
  });
}
