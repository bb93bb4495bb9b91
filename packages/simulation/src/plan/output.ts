import { selectSites, type OptionValues, type Plan, type Warn } from "@rb/core";
import type { ColumnGroup } from "@rb/integrators";
import { formatOf } from "@rb/io";
import { SiteFrames } from "@rb/systems";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { ANALYSES, CHECKPOINT, FRAMES, LOG, OUTPUT, TRAJECTORY } from "../spec/output.js";

type Every = OptionValues<typeof LOG>["every"];

/** An output file. */
export interface Target {
  readonly directory: string;
  readonly file: string;
  /** Names it in a checkpoint, and stays the same if the run's directory is renamed. */
  readonly key: string;
  readonly entry: Entry;
}

export interface TrajectoryPlan extends Target {
  readonly every: number;
  readonly select: string | readonly string[];
  readonly sites: Int32Array;
  readonly velocities: boolean;
}

export interface AnalysisPlan {
  readonly name: string;
  /** Between samples. */
  readonly every: number;
  /** If it reads rows, it takes those of the log, as no interval was given. */
  readonly followsLog: boolean;
  readonly options: Readonly<Record<string, unknown>>;
  readonly entry: Entry;
}

/** What one stage writes. Intervals are in steps, counted from the stage's start. */
export interface OutputPlan {
  readonly directory: string;
  /** With no file, rows are still taken, for the averages. */
  readonly log: { readonly every: number; readonly columns: readonly ColumnGroup[]; readonly target?: Target };
  readonly trajectories: readonly TrajectoryPlan[];
  readonly checkpoint?: Target & { readonly every: number };
  readonly analyses: readonly AnalysisPlan[];
}

export function runDirectory({ root, validator }: CheckedRun): string {
  return validator.fields(root.at("output"), OUTPUT).directory;
}

export function checkpointTargets(runFile: CheckedRun): Target[] {
  const stages = runFile.root.at("stages").value;
  return (Array.isArray(stages) ? stages : []).flatMap(
    (stage) => new StageOutput(runFile, stage).parts("checkpoint", CHECKPOINT).at(0) ?? [],
  );
}

/** @param timestep Absent for a minimisation, which writes no more than its result. */
export function planOutput(runFile: CheckedRun, stage: Entry, plan: Plan, timestep?: number): OutputPlan {
  const output = new StageOutput(runFile, stage);
  const timed = <Part extends Target & { every: Every }>(part: Part): Omit<Part, "every"> & { every: number } => ({
    ...part,
    every: timestep === undefined ? 1 : stepsOf(part.every, part.entry.at("every"), timestep, plan.warn),
  });
  const log = output.parts("log", LOG).map(timed).at(0);
  const trajectories = output.parts("trajectory", TRAJECTORY).map((part): TrajectoryPlan => {
    const { entry, file, select, velocities } = part;
    const format = entry.at("file").blame(() => formatOf(file));
    if (velocities && !format.holds.velocities) {
      throw entry.at("velocities").error(`The ${format.name} format holds no velocities.`, "Write a .xyz file.");
    }
    if (!plan.start.box && !format.holds.openBox) {
      throw entry.at("file").error(`The ${format.name} format needs a periodic box.`, "Write a .xyz file.");
    }
    if (!format.holds.manyFrames) {
      throw entry.at("file").error(`The ${format.name} format holds only one frame.`, "Write a .xyz or .dcd file.");
    }
    const sites = entry.at("select").blame(() => selectSites(plan.system, select));
    if (!format.holds.orientations && new SiteFrames(plan.system, sites).hasOrientations) {
      entry.at("file").warner(plan.warn)({
        reason: `The ${format.name} format holds no orientations, so ${file} will not show which way rods and dipoles point.`,
        cure: "Write a .xyz, .gsd or .lammpstrj file.",
      });
    }
    return { ...timed(part), sites };
  });
  return {
    directory: output.directory,
    log: { every: log?.every ?? LOG.every.default, columns: log?.columns ?? [], target: log },
    trajectories,
    checkpoint: output.parts("checkpoint", CHECKPOINT).map(timed).at(0),
    analyses: timestep === undefined ? [] : output.analyses(timestep, plan.warn),
  };
}

/** The run file's `output` with a stage's own laid over it. */
class StageOutput {
  readonly directory: string;
  private readonly entry: Entry;

  constructor(
    private readonly runFile: CheckedRun,
    stage: Entry,
  ) {
    const [shared, own] = [runFile.root.at("output"), stage.at("output")];
    runFile.validator.fields(own, OUTPUT);
    this.entry = shared.overlaid(own);
    this.directory = runFile.validator.fields(this.entry, OUTPUT).directory;
  }

  analyses(timestep: number, warn: Warn): AnalysisPlan[] {
    const given = this.entry.at("analyses");
    return [...ANALYSES].flatMap(([name, spec]) =>
      eachOf(given.at(name), given.fields.has(name)).map((entry) => {
        const { every, ...options } = this.runFile.validator.fields(entry, spec) as { readonly every?: Every };
        const steps = stepsOf(every ?? FRAMES.default, entry.at("every"), timestep, warn);
        return { name, every: steps, followsLog: every === undefined, options, entry };
      }),
    );
  }

  /** None if switched off, and otherwise one, or several where a list is allowed. */
  parts<Spec extends typeof LOG | typeof TRAJECTORY | typeof CHECKPOINT>(
    key: "log" | "trajectory" | "checkpoint",
    spec: Spec,
  ): (Target & OptionValues<Spec>)[] {
    return eachOf(this.entry.at(key), this.entry.fields.has(key) || OUTPUT[key].default).map((entry) => {
      const options = this.runFile.validator.fields(entry, spec);
      const { file } = options as unknown as { file: string };
      const { directory } = this;
      return {
        ...options,
        directory,
        file,
        key: directory === runDirectory(this.runFile) ? file : `${directory}/${file}`,
        entry,
      };
    });
  }
}

/** The mappings that an entry stands for: none if it is off, one, or a list of them. */
function eachOf(given: Entry, isOn: boolean): Entry[] {
  const { value } = given;
  if (!isOn || value === false || value === "false") return [];
  return Array.isArray(value) ? value : [value instanceof Map ? given : given.with(null)];
}

function stepsOf(every: Every, entry: Entry, timestep: number, warn: Warn): number {
  const hasUnit = typeof entry.value === "string" && Number.isNaN(Number(entry.value));
  if (typeof every === "number" && !hasUnit) return every;
  const exact = (typeof every === "number" ? every : every.time) / timestep;
  const steps = Math.max(1, Math.round(exact));
  if (Math.abs(steps / exact - 1) > 1e-9) {
    const reason = `${entry.name} is ${exact.toPrecision(5)} time steps, and is rounded to ${steps}.`;
    entry.warner(warn)({ reason, cure: "Give a multiple of the time step, or a number of steps." });
  }
  return steps;
}
