import { basename, join, resolve } from "node:path";
import type { Verdict } from "@rb/analysis";
import { attempt, InputError } from "@rb/core";
import { print, printJson, tell, warn } from "../terminal.js";
import { addInputs, claimOutput, writeWhole } from "../outputs.js";
import { signature } from "../html.js";
import { feed, startAnalysis, type Input, type InputFlags } from "./input.js";
import { completion } from "./outcome.js";
import { openOwnRun, outcomeOf } from "./own-run.js";
import { reportPage, type Report } from "./page.js";
import { rangeOfTime } from "./tables.js";

export interface ReportFlags extends InputFlags {
  report?: string;
  overwrite?: boolean;
  json?: boolean;
}

/** The analyses that give verdicts, and the first topic of each. */
const CHECKS = [
  ["averages", "equilibration"],
  ["drift", "drift"],
] as const;

export async function writeReport(directory: string, flags: ReportFlags): Promise<void> {
  const path = flags.report ?? join(directory, "report.html");
  const run = await outcomeOf(directory);
  const input = await openOwnRun(directory, flags, false, run).catch((error: unknown) => {
    // A run that ended before its first row still has its end to report.
    if (error instanceof InputError && run.outcome !== "finished" && run.steps === 0) return undefined;
    throw error;
  });
  addInputs(...(input?.files ?? []));
  const isNamed = flags.report !== undefined;
  claimOutput(path, { overwrite: flags.overwrite, isNamed, signature: signature("analyze"), renews: true });
  const outcomes = input ? await analyseAll(input, flags, () => openOwnRun(directory, flags, true, run)) : [];
  const stored = input?.stored ?? [];
  const afresh = outcomes.filter((outcome) => !stored.some(({ analysis }) => analysis === outcome.analysis));
  const range = (flags.from ?? flags.to) === undefined ? [] : [["Time", rangeOfTime(flags)] as const];
  const report: Report = {
    name: basename(resolve(directory)),
    facts: [...(input?.facts ?? []), ...range],
    run,
    verdicts: [completion(run), ...checksOf([...outcomes, ...stored])],
    results: [...afresh.filter((outcome) => "title" in outcome), ...stored],
    skipped: afresh.filter((outcome) => "reason" in outcome),
  };
  await writeWhole(path, reportPage(report));
  run.warnings?.forEach(warn);
  if (flags.json) {
    printJson({ file: path, ...report, facts: Object.fromEntries(report.facts) });
    return;
  }
  for (const [label, fact] of report.facts.slice(0, 2)) tell(`${label}: ${fact}`);
  for (const { status, text } of report.verdicts)
    print(`${{ good: "ok     ", bad: "PROBLEM", unknown: "unsure " }[status]}  ${text}`);
  tell(`Wrote ${path}`);
}

type Outcome = Report["results"][number] | Report["skipped"][number];

/** A check that could not be made has not been passed. */
function checksOf(outcomes: readonly Outcome[]): Verdict[] {
  return CHECKS.flatMap(([name, topic]) => {
    const own = outcomes.filter(({ analysis }) => analysis === name);
    const why = own.find((outcome) => "reason" in outcome)?.reason ?? "The run wrote no rows.";
    const text = `The ${topic} could not be checked. ${why}`;
    return own.find((outcome) => "title" in outcome)?.verdicts ?? [{ topic, status: "unknown", text }];
  });
}

async function analyseAll(input: Input, flags: InputFlags, withVelocities: () => Promise<Input>): Promise<Outcome[]> {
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
  return [...outcomes, ...(await analyse(await withVelocities(), flags, motion))];
}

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
