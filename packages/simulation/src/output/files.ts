import { InputError, type Saved, type State } from "@rb/core";
import { createFrameWriter, type FrameWriter } from "@rb/io";
import { SiteFrames } from "@rb/systems";
import type { SavedFiles } from "../checkpoint/checkpoint.js";
import type { OpenFile, Storage } from "../host.js";
import type { Target, TrajectoryPlan } from "../plan/output.js";
import { recordSettings } from "../plan/record.js";
import type { RunPlan } from "../plan/run-plan.js";
import { settingsAsYaml } from "../plan/settings-text.js";
import type { Clock, StageResult } from "../stages/stage.js";
import { filesToReplace, type OutputPolicy } from "./earlier.js";
import { logColumns, writeLine, writeLogRow } from "./log.js";
import type { Sample } from "./sample.js";
import { encodeStatus, STATUS_FILE, type RunStatus } from "./status.js";
import { ANALYSES_FILE, isStream, outputFiles, SETTINGS_FILE, type OutputFile } from "./targets.js";

/** The run's files while it runs. */
export class OpenFiles {
  private readonly logs = new Map<string, { file: OpenFile; columns: readonly string[] }>();
  private readonly trajectories = new Map<string, { file: OpenFile; writer: FrameWriter; frames: SiteFrames }>();
  private readonly releases: (() => void)[] = [];
  /** Opens the files, if that has been put off. */
  private pending?: () => void;
  private status?: RunStatus;

  private constructor(
    private readonly plan: RunPlan,
    private readonly storage: Storage,
  ) {}

  /**
   * Nothing is touched until everything has been checked, and earlier output stays until the run has its own to write.
   * @param saved Where the files are to go on from. Those that it does not name start empty.
   */
  static async open(
    plan: RunPlan,
    storage: Storage,
    saved: SavedFiles | undefined,
    policy: OutputPolicy,
  ): Promise<OpenFiles> {
    const files = new OpenFiles(plan, storage);
    try {
      await files.claim(saved, policy);
      return files;
    } catch (error) {
      files.close();
      throw error;
    }
  }

  writeRow({ key }: Target, sample: Sample): void {
    this.begin();
    const log = this.logs.get(key);
    if (log) writeLogRow(log.file, log.columns, sample);
  }

  writeFrame({ key, velocities }: TrajectoryPlan, state: Readonly<State>, clock: Clock): void {
    this.begin();
    const trajectory = this.trajectories.get(key);
    trajectory?.writer.write(trajectory.frames.of(state, clock, velocities));
  }

  /** What the checkpoint counts on is on the disk before it is. */
  writeCheckpoint({ directory, file }: Target, bytes: readonly Uint8Array[]): void {
    for (const open of [...this.logs.values(), ...this.trajectories.values()]) open.file.sync();
    this.storage.replace(this.storage.resolve(directory, file), bytes);
  }

  writeAnalyses(stages: readonly StageResult[]): void {
    const results = stages.flatMap(({ name, analyses = [] }) => analyses.map((result) => ({ stage: name, ...result })));
    const bytes = new TextEncoder().encode(`${JSON.stringify({ version: 1, results })}\n`);
    this.storage.replace(this.storage.resolve(this.plan.directory, ANALYSES_FILE), bytes);
  }

  writeStatus(status: RunStatus): void {
    this.status = status;
    if (this.pending) return;
    this.storage.replace(this.storage.resolve(this.plan.directory, STATUS_FILE), encodeStatus(status));
  }

  save(): SavedFiles {
    this.begin();
    return Object.fromEntries<SavedFiles[string]>([
      ...[...this.logs].map(([key, { file, columns }]) => [key, { size: file.size, variables: columns }] as const),
      ...[...this.trajectories].map(
        ([key, { file, writer }]) => [key, { size: file.size, variables: writer.save() }] as const,
      ),
    ]);
  }

  close(): void {
    // A network disk may report that it is full only now. The other files and the lock are still let go.
    const release = this.releases.pop();
    try {
      release?.();
    } finally {
      if (release) this.close();
    }
  }

  private async claim(saved: SavedFiles | undefined, policy: OutputPolicy): Promise<void> {
    const { plan, storage } = this;
    const files = outputFiles(plan, storage);
    const streams = files.filter(isStream);
    const locked = new Set<string>();
    for (const directory of files.map((file) => storage.resolve(file.directory))) {
      if (locked.has(storage.identity(directory))) continue;
      this.releases.push(storage.lock(directory));
      // Only now that it exists: until then its identity changes when a sibling run makes a folder above it.
      locked.add(storage.identity(directory));
    }
    for (const file of streams) this.checkSize(file, saved?.[file.key]?.size ?? 0);
    const settings = { path: storage.resolve(plan.directory, SETTINGS_FILE), text: this.settingsText() };
    const earlier = await filesToReplace(plan, storage, { ...policy, files, saved, settings: settings.text });
    for (const file of files) if (file.role === "log") this.checkColumns(file, saved?.[file.key]?.variables);
    // One file that may not be written must stop the run before another is cut back.
    for (const { path } of streams) if (storage.size(path) > 0) storage.open(path, storage.size(path)).close();
    this.pending = () => {
      // A checkpoint or a status must never outlive the files that it describes.
      for (const file of earlier) if (file.role !== "settings" && !isStream(file)) storage.remove(file.path);
      const isRunFile = storage.existing(settings.path) === "input";
      if (!isRunFile) storage.replace(settings.path, new TextEncoder().encode(settings.text));
      for (const file of streams) this.openStream(file, saved?.[file.key]);
      if (this.status) this.writeStatus(this.status);
    };
    if (!policy.overwrite || earlier.length === 0) this.begin();
  }

  private begin(): void {
    const { pending } = this;
    this.pending = undefined;
    pending?.();
  }

  private openStream({ role, key, path }: OutputFile, saved: SavedFiles[string]): void {
    const file = this.storage.open(path, saved?.size ?? 0);
    this.releases.push(() => file.close());
    if (role === "log") {
      const columns = Array.isArray(saved?.variables) ? saved.variables.map(String) : this.columnsOf(key);
      if (!saved) writeLine(file, columns);
      this.logs.set(key, { file, columns });
      return;
    }
    const { system, warn } = this.plan.context;
    const writer = createFrameWriter(path, file, { units: system.units.name, warn });
    if (saved) writer.restore(saved.variables);
    const sites = this.plan.stages.flatMap(({ output }) => output.trajectories).find((part) => part.key === key)?.sites;
    const terms = this.plan.stages.flatMap(({ forces }) => Object.values(forces));
    this.trajectories.set(key, { file, writer, frames: new SiteFrames(system, sites, terms) });
  }

  private columnsOf(key: string): string[] {
    return logColumns(this.plan.stages.filter(({ output }) => output.log.target?.key === key));
  }

  private checkColumns({ key, path, entry }: OutputFile, written: Saved | undefined): void {
    const missing = Array.isArray(written) && this.columnsOf(key).find((column) => !written.includes(column));
    if (!missing) return;
    throw entry.error(`${path} has no column "${missing}".`, "Give the stage that needs it a log file of its own.");
  }

  private checkSize({ path }: OutputFile, written: number): void {
    const size = this.storage.size(path);
    if (size >= written) return;
    throw new InputError({
      reason: `The file should hold at least ${written} bytes to go on from, but has ${size}.`,
      cure: "Put it back as it was written, or start a new run with the checkpoint as system.file.",
      location: { file: path },
    });
  }

  private settingsText(): string {
    const { storage, plan } = this;
    const { system } = plan.runFile.settings;
    const moved = (path: string): string => storage.relative(storage.resolve(plan.directory), storage.resolve(path));
    const file = system.file && moved(system.file);
    const given = typeof system.topology === "string" ? { file: system.topology, include: undefined } : system.topology;
    const topology = given && { ...given, file: moved(given.file), include: given.include?.map(moved) };
    return settingsAsYaml({ ...recordSettings(plan), system: { ...system, file, topology } });
  }
}
