import { readFileSync, writeFileSync } from "node:fs";
import { runFileSchema } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { parse, stringify } from "yaml";

type Mapping = Record<string, unknown>;

/** Few enough to be quick, and enough for a barostat's move and for an analysis to accept the output. */
const STEPS = 48;
const OUTPUT_EVERY = 2;
const MINIMIZER_STEPS = 20;
const TOP_LEVEL = Object.keys(runFileSchema().properties as Mapping);

const isMapping = (value: unknown): value is Mapping => typeof value === "object" && value !== null;

/** Makes a run file of a fragment. Its keys replace those of `base`: at the top, in the last stage, or under `at`. */
export function completeFragment(fragment: string, base: string, at?: string): string {
  const keys = parse(fragment) as Mapping;
  const run = parse(base) as Mapping & { stages: Mapping[] };
  if (at)
    Object.assign(
      at.split(".").reduce<Mapping>((node, key) => node[key] as Mapping, run),
      keys,
    );
  else if (Object.keys(keys).every((key) => TOP_LEVEL.includes(key)))
    Object.assign(run, keys, { models: { ...(run.models as Mapping), ...(keys.models as Mapping) } });
  else Object.assign(run.stages[run.stages.length - 1], keys);
  return stringify(run);
}

export function isWholeRunFile(text: string): boolean {
  const run = parse(text) as Mapping;
  return "system" in run && "stages" in run;
}

/** Rewrites a run file so that each stage takes a few steps, and writes its output often. */
export function shorten(path: string): void {
  const run = parse(readFileSync(path, "utf8")) as { stages?: Mapping[]; output?: Mapping };
  run.output = { ...run.output, log: { every: OUTPUT_EVERY, ...(run.output?.log as Mapping | undefined) } };
  writeOften(run.output);
  for (const stage of run.stages ?? []) {
    writeOften(stage.output);
    if (isMapping(stage.minimize)) stage.minimize.steps = MINIMIZER_STEPS;
    else Object.assign(stage, { steps: STEPS, duration: undefined });
  }
  writeFileSync(path, stringify(run));
}

function writeOften(output: unknown): void {
  if (!isMapping(output)) return;
  if ("every" in output) output.every = OUTPUT_EVERY;
  for (const inner of Object.values(output)) writeOften(inner);
}

/** Checks a run file as it is written, and then runs every stage of it, shortened. */
export async function tryRunFile(path: string, warn: (warning: string) => void, directory = "out"): Promise<void> {
  const overrides = { output: { directory } };
  await loadSimulation(path, { overrides, warn: ({ reason }) => warn(reason) });
  shorten(path);
  await (await loadSimulation(path, { overrides, warn: () => undefined })).run();
}
