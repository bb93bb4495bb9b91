import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { systemFromLabels } from "@rb/analysis";
import { attempt, InputError, namesOf, selectSites, type Box, type Frame, type System } from "@rb/core";
import { fileSource } from "@rb/io/node";
import { openCheckpoint, stageConditions, type RecordedStage } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { describeBox, rounded } from "../format.js";
import { openFrameFile, refuse } from "../files.js";
import { warn } from "../terminal.js";
import type { Input, InputFlags } from "./input.js";
import { columnsOf, firstRow, readLog, type Log } from "./log.js";
import { readOutcome, type RunOutcome } from "./outcome.js";
import { outputPath, readSettings, SETTINGS_FILE, storedResults, type Settings, type Trajectory } from "./settings.js";

type Clock = { readonly step?: number; readonly time?: number };

export function outcomeOf(directory: string): Promise<RunOutcome> {
  const run = new OutputDirectory(directory, readSettings(directory), true);
  return readOutcome(directory, run.settings.stages, { checkpoints: run.checkpoints(), logs: run.logs() });
}

/** The run that wrote a log, if the log still lies in that run's directory. */
export async function runOfLog(path: string): Promise<(RunOutcome & Pick<Settings, "units">) | undefined> {
  const directory = dirname(path);
  const settings = attempt(() => readSettings(directory));
  if (settings instanceof InputError) return undefined;
  const isItsLog = new OutputDirectory(directory, settings, true).logs().some((log) => resolve(log) === resolve(path));
  return isItsLog ? { ...(await outcomeOf(directory)), units: settings.units } : undefined;
}

/** One stage of dynamics of an output directory: by default the last that has begun. */
export async function openOwnRun(
  directory: string,
  flags: InputFlags,
  wantsVelocities: boolean,
  outcome: RunOutcome,
): Promise<Input> {
  const run = new OutputDirectory(directory, readSettings(directory), outcome.outcome !== "finished");
  const { settings } = run;
  const stage = await run.stage(flags.stage);
  const log = run.logOf(stage);
  const columns = log && (await columnsOf(log, stage.name));
  const progress = outcome.stages.find(({ name }) => name === stage.name);
  const trajectory = chooseTrajectory(stage, flags.trajectory, wantsVelocities, (file) =>
    existsSync(run.path(stage, file)),
  );
  const { system: recorded, box } = await run.system();
  const sites = selectSites(recorded, trajectory?.select ?? "all");
  const system = { ...recorded, prefersTypes: false };
  const partial = sites.length < system.sites.count;
  const fixedBox = settings.stages.some(({ barostat }) => barostat) ? undefined : box;
  const conditions = stageConditions(stage);
  const [ps, kelvin] = settings.units === "md" ? [" ps", " K"] : ["", ""];
  const { method = "", timestep = 0 } = stage.integrator ?? {};
  const counts = system.moleculeTypes.map(
    ({ name }, t) => `${system.molecules.type.filter((k) => k === t).length} ${name}`,
  );
  const bath = stage.thermostat && `${stage.thermostat.method} at ${rounded(conditions.temperature ?? NaN)}${kelvin}`;
  return {
    context: {
      ...conditions,
      ensemble: flags.ensemble ?? conditions.ensemble,
      units: system.units,
      system: partial ? subsystem(system, sites) : system,
      partial,
      moleculeMasses: partial ? massesIfAllShown(system, sites) : undefined,
      unwrapped: true,
      isExchanged:
        basename(resolve(directory, "..")) === "temperatures" && existsSync(join(directory, "../../exchange.json")),
      columns,
      degreesOfFreedom: progress?.degreesOfFreedom,
      box: fixedBox,
    },
    facts: [
      ["System", `${counts.join(", ")}${fixedBox === undefined ? "" : ` in ${describeBox(fixedBox, settings.units)}`}`],
      [
        "Stage",
        `${stage.name}: ${progress?.finished ? "" : `${progress?.steps ?? 0} of `}${stage.steps} steps of ${rounded(timestep)}${ps} by ${method}`,
      ],
      ["Thermostat", bath ?? "none"],
      ...(stage.barostat ? [["Barostat", stage.barostat.method] as const] : []),
      ["All stages", settings.stages.map(({ name }) => name).join(", ")],
    ],
    files: [...(log ? [log.path] : []), ...(trajectory ? [run.path(stage, trajectory.file)] : [])],
    stored: flags.from === undefined && flags.to === undefined ? storedResults(directory, stage.name) : [],
    rows: log && columns ? () => readLog(log, stage.name) : undefined,
    frames: trajectory && (() => run.frames(stage, trajectory)),
  };
}

class OutputDirectory {
  private readonly dynamics: readonly RecordedStage[];

  constructor(
    private readonly directory: string,
    readonly settings: Settings,
    private readonly mayBeCut: boolean,
  ) {
    this.dynamics = settings.stages.filter(({ integrator }) => integrator);
  }

  path(stage: RecordedStage, file: string): string {
    return outputPath(this.directory, this.settings, stage, file);
  }

  logOf(stage: RecordedStage): Log | undefined {
    const path = stage.output.log && this.path(stage, stage.output.log.file);
    return path && existsSync(path) ? { path, mayBeCut: this.mayBeCut, warn } : undefined;
  }

  logs(): string[] {
    return [...new Set(this.settings.stages.flatMap((stage) => this.logOf(stage)?.path ?? []))];
  }

  checkpoints(): string[] {
    const paths = this.settings.stages.flatMap((stage) =>
      stage.output.checkpoint ? [this.path(stage, stage.output.checkpoint.file)] : [],
    );
    return [...new Set(paths)].filter((path) => existsSync(path));
  }

  async stage(name: string | undefined): Promise<RecordedStage> {
    const { dynamics } = this;
    const cure = `Choose a stage of dynamics: ${dynamics.map((stage) => stage.name).join(", ") || "the run has none"}.`;
    if (name !== undefined) {
      return dynamics.find((stage) => stage.name === name) ?? refuse(`There is no stage "${name}" to analyse.`, cure);
    }
    for (const stage of dynamics.toReversed()) {
      const log = this.logOf(stage);
      if (log === undefined || (await firstRow(log, stage.name))) return stage;
    }
    return refuse("No stage of dynamics has written anything.", "Let the run go on.", this.directory);
  }

  /** From a checkpoint if there is one, which is quicker than building the start again and needs no input files. */
  async system(): Promise<{ system: System; box: Box | null }> {
    const { models } = this.settings;
    const checkpoint = this.checkpoints().at(0);
    if (checkpoint === undefined) {
      const { system, state } = await loadSimulation(join(this.directory, SETTINGS_FILE), {
        warn: () => undefined,
        overrides: { backend: "wasm" },
        // The settings leave nothing to defaults, and what the first release ran must not be refused now.
        defaults: 1,
      });
      return { system, box: state.box };
    }
    const { system, state } = await openCheckpoint(fileSource(checkpoint));
    const stray = system.moleculeTypes.find(({ name }) => !Object.hasOwn(models, name))?.name;
    if (stray) refuse(`The model "${stray}" is not in the run's settings.`, "Use this run's checkpoint.", checkpoint);
    return { system, box: state.box };
  }

  /** Times are worked out from the steps, since some formats round them and others leave them out. */
  async *frames(stage: RecordedStage, trajectory: Trajectory): AsyncGenerator<Frame> {
    const path = this.path(stage, trajectory.file);
    const file = await openFrameFile(path, this.settings.units);
    const timestep = stage.integrator?.timestep ?? NaN;
    const paces = this.dynamics.flatMap((each) =>
      each.output.trajectory
        .filter((other) => this.path(each, other.file) === path)
        .map(
          ({ every }) =>
            `${every} ${each.integrator?.timestep ?? 0} ${each === this.dynamics.at(-1) ? 0 : each.steps % every}`,
        ),
    );
    if (file.format === "dcd" && new Set(paces).size > 1) {
      refuse("The stages write to this file at different paces, which DCD cannot record.", "Write .xtc or .trr.", path);
    }
    const { stages } = this.settings;
    // The frame at a stage's first step is the earlier stage's last, and is stale if a minimisation came between.
    const isStale = stage !== this.dynamics[0] && !stages[stages.indexOf(stage) - 1].integrator;
    let start: Required<Clock> | undefined;
    let latest = isStale ? 0 : -1;
    for await (const frame of file) {
      start ??= await this.startOf(stage, path, frame);
      if (frame.step === undefined && frame.time === undefined)
        refuse("A frame has no step or time.", "Use another format.", path);
      const steps =
        frame.step === undefined ? Math.round(((frame.time ?? 0) - start.time) / timestep) : frame.step - start.step;
      if (steps > stage.steps) return;
      if (steps <= latest || steps % trajectory.every !== 0) continue;
      latest = steps;
      yield { ...frame, time: start.time + steps * timestep };
    }
  }

  /** The clock need not start at zero. A file's first row or frame is at the start of the first stage that writes it. */
  private async startOf(stage: RecordedStage, path: string, frame: Clock): Promise<Required<Clock>> {
    const { dynamics } = this;
    const log = this.logOf(dynamics[0]);
    const row = log === undefined ? undefined : await firstRow(log);
    const writer = dynamics.findIndex((each) =>
      each.output.trajectory.some(({ file }) => this.path(each, file) === path),
    );
    let { step = 0, time = 0 } = row ?? frame;
    for (const before of dynamics.slice(row ? 0 : writer, dynamics.indexOf(stage))) {
      step += before.steps;
      time += before.steps * (before.integrator?.timestep ?? 0);
    }
    return { step, time };
  }
}

function chooseTrajectory(
  { output, name }: RecordedStage,
  file: string | undefined,
  wantsVelocities: boolean,
  exists: (file: string) => boolean,
): Trajectory | undefined {
  const found = output.trajectory.filter((each) => exists(each.file));
  if (file !== undefined) {
    const cure = `It has: ${found.map((each) => each.file).join(", ") || "none"}.`;
    return found.find((each) => each.file === file) ?? refuse(`The stage "${name}" has no trajectory ${file}.`, cure);
  }
  const rank = ({ velocities, select }: Trajectory): number =>
    Number(wantsVelocities && velocities) * 2 + Number(select === "all");
  return found.sort((a, b) => rank(b) - rank(a) || a.every - b.every).at(0);
}

/** With a site of every molecule, the frames show how the whole system moves. */
function massesIfAllShown(
  { molecules, moleculeTypes, sites, bodies }: System,
  selected: Int32Array,
): number[] | undefined {
  if (new Set(selected.map((s) => sites.molecule[s])).size < molecules.count || bodies.inverseMass.includes(0)) return;
  return Array.from(molecules.type, (type) => moleculeTypes[type].mass);
}

function subsystem(whole: System, selected: Int32Array): System {
  const { molecules, moleculeTypes, sites, units, dimensions } = whole;
  const residueIndex = selected.map((s) => sites.molecule[s]);
  const types = Array.from(residueIndex, (m) => moleculeTypes[molecules.type[m]]);
  const described = types.map((type, k) => type.sites[selected[k] - molecules.firstSite[residueIndex[k]]]);
  const labels = {
    names: described.map(({ name }) => name),
    residueNames: types.map(({ name }) => name),
    residueIndex,
    masses: Float64Array.from(described, ({ mass }) => mass),
    charges: Float64Array.from(described, ({ charge }) => charge),
  };
  const { system } = systemFromLabels(
    labels,
    units,
    described.map(({ type }) => type),
    dimensions,
  );
  const called = Array.from(residueIndex, (m, k) => namesOf(whole, m)[selected[k] - molecules.firstSite[m]]);
  const { count, firstSite } = system.molecules;
  return { ...system, names: Array.from({ length: count }, (_, m) => called.slice(firstSite[m], firstSite[m + 1])) };
}
