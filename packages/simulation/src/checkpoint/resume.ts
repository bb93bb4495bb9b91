import type { Method, Path } from "@rb/core";
import type { Storage } from "../host.js";
import { checkpointTargets } from "../plan/output.js";
import { recordAnalyses } from "../plan/record.js";
import type { StagePlan } from "../plan/types.js";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { readCheckpoint, RELEASE, type Checkpoint, type RunIdentity } from "./checkpoint.js";
import { differences } from "./difference.js";

const CURE =
  "Change it back. To go on with other settings, start a new run in another directory with the checkpoint as system.file.";

/** The furthest checkpoint among those that the run file names. */
export async function latestCheckpoint(runFile: CheckedRun, storage: Storage): Promise<Checkpoint | undefined> {
  const targets = checkpointTargets(runFile);
  if (targets.length === 0) {
    throw runFile.root
      .at("output", "checkpoint")
      .error("Checkpoints are off, so nothing can be resumed.", "Turn them on.");
  }
  const paths = new Set(targets.map(({ directory, file }) => storage.resolve(directory, file)));
  const existing = [...paths].filter((path) => storage.exists(path));
  const found = await Promise.all(existing.map((path) => readCheckpoint(storage.read(path))));
  return found.sort((a, b) => a.finished.length - b.finished.length || a.clock.step - b.clock.step).at(-1);
}

export function runIdentity({ settings, validator }: CheckedRun): RunIdentity {
  const { units, dimensions, seed, precision, models, system } = settings;
  // Their order matters, and a comparison of mappings would miss it.
  const order = Object.keys({ ...system.molecules, ...system.pack });
  const plugins = validator.registry.plugins.map(({ name, methods }) => ({ name, methods: methods.map(methodKey) }));
  return {
    ...(plugins.length > 0 && { plugins }),
    units,
    dimensions,
    seed,
    precision,
    models,
    system: { ...system, order },
  };
}

/** What fixes a stage's trajectory and the rows and frames that it writes. */
export function stageIdentity({ name, terms, task, constraints, output }: StagePlan): object {
  const forces = Object.fromEntries(
    terms.map(({ label, method, options }) => [label, { ...options, method: method.name }]),
  );
  const log = { every: output.log.every };
  const trajectory = output.trajectories.map(({ key, every, select, velocities }) => ({
    key,
    every,
    select,
    velocities,
  }));
  return { name, forces, ...task, constraints, output: { log, trajectory, analyses: recordAnalyses(output.analyses) } };
}

export function checkSameRun(checkpoint: Checkpoint, runFile: CheckedRun): void {
  const { plugins = [] } = checkpoint.settings.run;
  // A plug-in may have moved or grown, so it is known by its methods and not by its name.
  const known = new Set(runFile.validator.registry.methods.map(methodKey));
  const missing = plugins.find(({ methods }) => methods.length > 0 && !methods.some((key) => known.has(key)));
  if (missing) {
    const reason = `The checkpoint was written with the plug-in "${missing.name}", which is not loaded.`;
    throw runFile.root.at("plugins").error(reason, "List it under plugins.");
  }
  const [before, now] = [checkpoint.settings.run, runIdentity(runFile)].map((run) => ({ ...run, plugins: undefined }));
  requireSame(before, now, (path) => runFile.root.at(...path));
  if (checkpoint.release === RELEASE) return;
  runFile.validator.warn({
    reason: `rb ${checkpoint.release} wrote the checkpoint and this is ${RELEASE}, so the run may go on with other round-off.`,
    cure: "To go on bit for bit, use that release.",
  });
}

function methodKey({ kind, term, name }: Method): string {
  return [kind, term, name].filter(Boolean).join(" ");
}

/** Stages that have not begun may change freely, and the present one may change its length, unless it ramps. */
export function checkSameStages(checkpoint: Checkpoint, stages: readonly StagePlan[], root: Entry): void {
  const present = checkpoint.finished.length;
  if (stages.length <= present) {
    throw root
      .at("stages")
      .error(`The checkpoint is in stage ${present + 1}, but there are only ${stages.length}.`, CURE);
  }
  checkpoint.settings.stages.forEach((before, index) => {
    const { entry, task } = stages[index];
    const stepsDone = checkpoint.clock.step - checkpoint.stage.start.step;
    const mayChangeLength = index === present && "steps" in task && task.thermostat?.finalTemperature === undefined;
    if (mayChangeLength && task.steps < stepsDone) {
      throw entry.error(
        `This stage has ${task.steps} steps, but ${stepsDone} are done.`,
        "Make it at least that long.",
      );
    }
    const now = stageIdentity(stages[index]);
    const expected = mayChangeLength ? { ...before, steps: task.steps } : before;
    requireSame(expected, now, (path) => writtenAt(stages[index], path));
  });
}

/** Where a value of `stageIdentity` stands. Forces and output may come from outside the stage. */
function writtenAt({ entry, terms, output }: StagePlan, path: Path): Entry {
  const owners: [Path, Entry | undefined][] = [
    ...terms.map((term): [Path, Entry] => [["forces", term.label], term.entry]),
    [["output", "log"], output.log.target?.entry],
    ...output.trajectories.map((part, k): [Path, Entry] => [["output", "trajectory", k], part.entry]),
    ...output.analyses.map((part): [Path, Entry] => {
      const index = output.analyses.filter(({ name }) => name === part.name).indexOf(part);
      return [["output", "analyses", part.name, index], part.entry];
    }),
  ];
  const [prefix, owner] = owners.find(([keys]) => keys.every((key, k) => key === path[k])) ?? [[]];
  return owner?.at(...path.slice(prefix.length)) ?? entry.at(...path);
}

function requireSame(before: object, now: object, entryAt: (path: Path) => Entry): void {
  const show = (value: unknown): string => (value === undefined ? "not given" : JSON.stringify(value));
  for (const difference of differences(before, now)) {
    const entry = entryAt(difference.path);
    // An option that a later release added, left at its default, changes nothing.
    if (difference.before === undefined && entry.value === null && typeof difference.now !== "object") continue;
    const reason = `${entry.name} is ${show(difference.now)}, but was ${show(difference.before)} when the checkpoint was written.`;
    throw entry.error(reason, CURE);
  }
}
