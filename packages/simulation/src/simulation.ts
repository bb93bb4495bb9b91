import {
  InputError,
  warnOnce,
  type Box,
  type Frame,
  type Method,
  type Problem,
  type System,
  type Warn,
} from "@rb/core";
import type { ForceFunction } from "@rb/forcefields";
import { controlsOf, type Steerable } from "@rb/integrators";
import { bytesSource, type Source } from "@rb/io";
import { census, checkSize, SiteFrames, thermalize } from "@rb/systems";
import type { ForceCheck } from "./check/finding.js";
import { readCheckpoint, systemOf } from "./checkpoint/checkpoint.js";
import { joined } from "./checkpoint/codec.js";
import { withFirstDefaults } from "./checkpoint/first-defaults.js";
import { checkSameRun, latestCheckpoint } from "./checkpoint/resume.js";
import { reportEnergy, type EnergyReport } from "./energy.js";
import type { Storage } from "./host.js";
import { summarizeMethods, type MethodSummary } from "./method-list.js";
import { explainMemory } from "./out-of-memory.js";
import { decodeStatus, STATUS_FILE } from "./output/status.js";
import type { Backend, BackendDemand, BackendRecord } from "./plan/backend.js";
import { runDirectory } from "./plan/output.js";
import { plans } from "./plan/plans.js";
import { citationsOf, recordSettings } from "./plan/record.js";
import { planRun } from "./plan/run.js";
import { withForceFunctions } from "./plugins/force-functions.js";
import type { LoadPlugin } from "./plugins/plugin.js";
import type { RunOptions, RunSummary } from "./results.js";
import type { ColumnOf, RunFileArgument } from "./run-file/object.js";
import { parseRunFile, readRunFile, registryOf, type CheckedRun } from "./run-file/run-file.js";
import { Runner } from "./runner.js";
import { startOf } from "./start.js";

export interface SimulationOptions<Own extends Method = Method, Label extends string = string> {
  /** What messages call the run file. */
  readonly name?: string;
  /** Values for the run file's `variables`. */
  readonly set?: Readonly<Record<string, string | number | boolean>>;
  /** Keys that are laid over the run file's, such as `{ output: { directory } }`. */
  readonly overrides?: object;
  /** Gives independent runs of one run file: each replica but 0 derives a `seed` of its own. */
  readonly replica?: number;
  /** A larger system is refused before it is built. */
  readonly mostSites?: number;
  /** Your own methods, beside the built-in ones. */
  readonly methods?: readonly Own[];
  /** Plain functions that add forces, by the labels that their energies get. */
  readonly forces?: Readonly<Record<Label, ForceFunction>>;
  /** Imports what the run file lists under `plugins`. Without it no code is loaded, and such a run file is refused. */
  readonly loadPlugin?: LoadPlugin;
  /** Hears each warning once. By default they go to the console. */
  readonly warn?: Warn;
  /** Go on, bit for bit, from what `Simulation.checkpoint` gave or a checkpoint file holds. */
  readonly checkpoint?: Uint8Array;
  /** Gives each stage's summary a `profile`. It changes no bit of the run. */
  readonly profile?: boolean;
  /** Opens the files that the run file names. */
  readonly read?: (path: string) => Source;
  /** Where a topology's includes are looked for last. In Node, the folders of `GMXLIB`. */
  readonly includeFolders?: readonly string[];
}

/** @typeParam Column The columns that its log can have. */
export interface Simulation<Column extends string = string> extends Steerable<Column> {
  readonly system: System;
  /** That of `state`. */
  readonly box: Box | null;
  readonly step: number;
  readonly time: number;
  /** A run file with every value that the run uses. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** What runs the kernels of the stages, and why. */
  readonly backend: Backend;
  /** What `backend` was chosen for. */
  readonly backendDemand: BackendDemand;
  /** How far an atom of `system.file` moved when rigid bodies were fitted to it. */
  readonly largestShift: number | undefined;
  /** What the numbers of `system.file` were taken to be, if it does not give its units. */
  readonly assumedUnits: string | undefined;
  /** Every method that the run file can name, with those of its plug-ins. */
  readonly methods: readonly MethodSummary[];
  /** The sites at the present step, in arrays of their own. */
  frame(options?: { readonly velocities?: boolean }): Frame;
  /** The bytes of a checkpoint of the present step, for the option `checkpoint`. */
  checkpoint(): Uint8Array;
  /** Energies, forces and pressure of the present state, under the run file's `forces`. */
  energy(): Promise<EnergyReport>;
  /** Holds each force term to its own energy, near the present state, as `rb check` does. */
  checkForces(): Promise<ForceCheck[]>;
  /** Runs the stages. If it returns early, another call goes on bit for bit. */
  run(options?: RunOptions<Column>): Promise<RunSummary<Column>>;
}

/**
 * Checks a run file, given as YAML text or as an object, and builds its starting state. It writes no files.
 * Throws an `InputError` for anything that would be refused later.
 */
export function createSimulation<const Given, const Own extends Method = never, Label extends string = never>(
  runFile: RunFileArgument<Given, Own, Label>,
  options?: SimulationOptions<Own, Label>,
): Promise<Simulation<ColumnOf<Given, Own> | Label>>;
export function createSimulation(runFile: string | object, options: SimulationOptions = {}): Promise<Simulation> {
  return openSimulation(runFile, options);
}

interface OpenOptions extends SimulationOptions {
  readonly resume?: boolean;
  readonly overwrite?: boolean;
  readonly defaults?: number;
  readonly backend?: BackendRecord;
  /** How a run file in this output directory would name a plug-in. */
  readonly renamePlugin?: (name: string, directory: string) => string;
  /** Hears of each file that the run file names as input, although a resumed run does not read it again. */
  readonly onInput?: (path: string) => void;
}

export function openSimulation(input: string | object, options: OpenOptions, storage?: Storage): Promise<Simulation> {
  return open(input, options, storage).catch(rethrow);
}

function rethrow(error: unknown): never {
  throw explainMemory(error);
}

async function open(
  input: string | object,
  {
    name = "run file",
    set = {},
    methods: own,
    read,
    loadPlugin,
    renamePlugin = (plugin) => plugin,
    ...options
  }: OpenOptions,
  storage?: Storage,
): Promise<Simulation> {
  const heard: Problem[] = [];
  const warn = warnOnce(options.warn, heard);
  const called: Method[] = [];
  const parsed = parseRunFile(input, { ...options, name, set }, (method) => called.push(method));
  const [root, methods] = withForceFunctions(parsed, own, options.forces);
  const given = readRunFile(root, {
    registry: await registryOf(root, methods, loadPlugin, called),
    warn,
    replica: options.replica,
  });
  // The settings are recorded in the output directory, and must find the plug-ins from there.
  const plugins = given.settings.plugins?.map((plugin) => renamePlugin(plugin, runDirectory(given)));
  const located = plugins ? { ...given, settings: { ...given.settings, plugins } } : given;
  const checkpoint = options.checkpoint
    ? await readCheckpoint(bytesSource("checkpoint", options.checkpoint))
    : options.resume && storage
      ? await latestCheckpoint(located, storage)
      : undefined;
  const defaults = checkpoint ? (checkpoint.defaults ?? 1) : options.defaults;
  const runFile = defaults === 1 ? withFirstDefaults(located) : located;
  if (checkpoint) checkSameRun(checkpoint, runFile);
  const start = checkpoint
    ? { ...systemOf(checkpoint), models: checkpoint.models, clock: checkpoint.clock }
    : await startOf({ ...runFile, mostSites: options.mostSites }, read, options.includeFolders);
  if (checkpoint) {
    const types = Array.from(checkpoint.molecules, (type) => start.system.moleculeTypes[type]);
    root.at("system").blame(() => checkSize(census(types), "copied", options.mostSites));
  }
  const plan = await planRun(runFile, start, checkpoint, options.backend);
  if (plan.velocities) thermalize(start.system, start.state, plan.velocities);
  for (const file of namedInputs(runFile)) options.onInput?.(file);
  if (runFile.validator.registry.sources.some((source) => source.methods.length > 0)) {
    (await import("./plugins/rehearse-stages.js")).rehearseStages(plan);
  }
  const statusFile = storage?.resolve(plan.directory, STATUS_FILE) ?? "";
  const earlier =
    options.resume && storage?.exists(statusFile) ? await decodeStatus(storage.read(statusFile)) : undefined;
  const kept = (checkpoint && earlier?.warnings) ?? [];
  const warnings = (): Problem[] => [
    ...kept,
    ...heard.filter(({ reason }) => kept.every((old) => old.reason !== reason)),
  ];
  const policy = { overwrite: options.overwrite, resume: options.resume };
  const runner = new Runner(plan, { storage, policy, resumed: checkpoint, isProfiled: options.profile, warnings });
  const terms = plan.stages.flatMap(({ forces }) => Object.values(forces));
  let frames: SiteFrames | undefined;
  let obstacle: Error | undefined;
  const simulation: Simulation = {
    system: start.system,
    get state() {
      return runner.steering.state;
    },
    ...controlsOf(() => runner.steering),
    get box() {
      return runner.box;
    },
    get step() {
      return runner.clock.step;
    },
    get time() {
      return runner.clock.time;
    },
    settings: recordSettings({ ...plan, runFile: given }),
    backend: plan.backend,
    backendDemand: plan.demand,
    largestShift: plan.start.largestShift,
    assumedUnits: plan.start.assumedUnits,
    get methods() {
      return summarizeMethods(runFile.validator.registry);
    },
    frame: ({ velocities = false } = {}) =>
      (frames ??= new SiteFrames(start.system, undefined, terms)).of(runner.state, runner.clock, velocities),
    checkpoint: () => joined(runner.checkpoint()),
    energy: () => reportEnergy(plan, runner.state, runner.clock.step).catch(rethrow),
    // Few programs ask for it, so bundles can leave it out.
    checkForces: async () => (await import("./check/check-terms.js")).checkTerms(plan, runner.state).catch(rethrow),
    async run(runOptions = {}) {
      if (plan.stages.length === 0) {
        throw runFile.root
          .at("stages")
          .error("There is nothing to run.", "Add a stage, like stages: [{ duration: 10 ps }].");
      }
      if (obstacle) throw obstacle;
      runner.takeChanges();
      obstacle = new InputError({
        reason: "The simulation is running, or has failed.",
        cure: "Await it, or create a new one.",
      });
      const summary = await runner.run(runOptions);
      obstacle = undefined;
      return { ...summary, citations: citationsOf(plan) };
    },
  };
  plans.set(simulation, plan);
  return simulation;
}

function namedInputs({ settings: { system, models } }: CheckedRun): string[] {
  const topology = typeof system.topology === "string" ? system.topology : system.topology?.file;
  return [system.file, topology, ...Object.values(models).map(({ file }) => file)].filter((file) => file !== undefined);
}
