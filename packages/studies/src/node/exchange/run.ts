import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { InputError, type Warn } from "@rb/core";
import { bytesSource } from "@rb/io";
import { makeDirectory, replaceFile } from "@rb/io/node";
import { openCheckpoint, type Simulation } from "@rb/simulation";
import { DEFAULTS, filesNear, lockDirectory, type LoadedSimulation } from "@rb/simulation/node";
import { withOneBackend } from "../../backend.js";
import {
  checkExchange,
  exchangeOn,
  NOT_BEGUN,
  stepsOfOthers,
  type Exchange,
  type ExchangeCheckpoint,
  type ExchangeHost,
} from "../../exchange/exchange.js";
import type { ExchangePlan } from "../../exchange/plan.js";
import { prepare, splitSettings } from "../../settings.js";
import { singleWorkers } from "../pool.js";
import { staysInside } from "../stage-output.js";
import { readStored, writeStored } from "../sweep/directory.js";
import { breakLocks, checkOutput, clearOutput } from "./earlier.js";
import { agreeAcrossReleases, asInFirstRelease, exchangeDefaults } from "./first-release.js";

export interface ExchangeOnDisk extends ExchangePlan {
  /** The path that the simulation was loaded from. */
  readonly runFile: string;
  readonly directory: string;
  /** Threads; by default one a core. The results do not depend on it. */
  readonly jobs?: number;
  /** Go on from the directory's checkpoint, or from the beginning if it has none yet. */
  readonly resume?: boolean;
  readonly overwrite?: boolean;
  /** Hears if a resumed exchange cannot keep its back end. */
  readonly warn?: Warn;
}

/** The directory is locked, so the next exchange takes up the draft that a killed one left. */
const DRAFT = ".part";

interface Stored {
  /** As JSON, each thing that must not have changed when the run is resumed. */
  readonly identity: Readonly<Record<string, string>>;
  /** The set of defaults that it began with. The first release wrote none. */
  readonly defaults?: number;
  /** With the temperatures' checkpoints in base 64. One file holds them all, so that they are of one step. */
  readonly checkpoint?: Omit<ExchangeCheckpoint, "rungs"> & { readonly rungs: readonly string[] };
}

/** Like `replicaExchange`, across threads, with a checkpoint and an ordinary output directory for each temperature. */
export async function runExchange(
  simulation: Simulation & Partial<LoadedSimulation>,
  plan: ExchangeOnDisk,
): Promise<Exchange> {
  const defaults = (plan.resume ? exchangeDefaults(plan.directory) : undefined) ?? DEFAULTS;
  const loaded = defaults === 1 ? await asInFirstRelease(simulation) : simulation;
  checkExchange(loaded, plan);
  const { runFile, directory, temperatures, jobs = availableParallelism() } = plan;
  if (!staysInside(splitSettings(loaded).stage.output)) {
    refuse(runFile, "All temperatures would write to one file outside their folders.", "Give plain file names.");
  }
  makeDirectory(directory);
  const unlock = lockDirectory(directory);
  const pools = singleWorkers(Math.min(jobs, temperatures.length), runFile);
  try {
    const [file, start] = [join(directory, "exchange.json"), join(directory, "start.rbc")];
    const identity = identityOf(loaded, plan);
    const checkpoint = earlier(file, identity, plan);
    checkOutput(directory, simulation.inputs ?? [runFile]);
    breakLocks(directory);
    const rungs = checkpoint?.rungs.map((text) => new Uint8Array(Buffer.from(text, "base64")));
    const before = rungs && (await openCheckpoint(bytesSource(file, rungs[0]))).backend;
    const begun = await withOneBackend(loaded, stepsOfOthers(loaded, plan), { ...plan, before });
    const draft = join(directory, DRAFT);
    if (!checkpoint) {
      // An earlier exchange stays until this one has a start.
      const base = await prepare(begun, filesNear(runFile), plan.signal);
      if (plan.signal?.aborted) return NOT_BEGUN;
      writeStored(file, { identity, defaults }, draft);
      clearOutput(directory);
      replaceFile(start, base.checkpoint, draft);
    }
    const fromRunFile = (path: string): string => relative(resolve(dirname(runFile)), resolve(path));
    const digits = String(temperatures.length - 1).length;
    const host: ExchangeHost = {
      threads: pools.map((pool) => (command) => pool.run("exchange", command)),
      startFile: fromRunFile(start),
      directoryOf: (k) => fromRunFile(join(directory, "temperatures", String(k).padStart(digits, "0"))),
      resumed: checkpoint && rungs && { ...checkpoint, rungs },
      save({ rungs, ...rest }) {
        const encoded = rungs.map((bytes) => Buffer.from(bytes).toString("base64"));
        writeStored(file, { identity, defaults, checkpoint: { ...rest, rungs: encoded } }, draft);
      },
    };
    return await exchangeOn(host, begun, plan);
  } finally {
    await Promise.all(pools.map((pool) => pool.close()));
    unlock();
  }
}

/** The temperatures' own checkpoints guard the last stage, which may grow longer. */
function identityOf(simulation: Simulation, { temperatures, every, coordinate }: ExchangePlan): Stored["identity"] {
  const { system, stages, stageIndex } = splitSettings(simulation);
  const parts = {
    temperatures,
    "interval of swaps": every,
    coordinate,
    system,
    "earlier stages": stages.slice(0, stageIndex),
  };
  return Object.fromEntries(Object.entries(parts).map(([name, value]) => [name, JSON.stringify(value ?? null)]));
}

/** The checkpoint to go on from, if there is one. Refuses to lose an earlier exchange unasked. */
function earlier(
  file: string,
  identity: Stored["identity"],
  { directory, resume, overwrite }: ExchangeOnDisk,
): Stored["checkpoint"] {
  if (resume && overwrite) refuse(directory, "A run cannot both resume and overwrite.", "Choose one.");
  if (!existsSync(file)) {
    const names = readdirSync(directory).filter((name) => name !== ".lock" && name !== DRAFT);
    if (names.length === 0) return undefined;
    if (resume && names.includes("temperatures")) {
      const reason = "This holds an exchange's output, but its checkpoint exchange.json is gone.";
      refuse(directory, reason, "Put that back, or start again in another directory.");
    }
    refuse(directory, "This folder holds something else.", "Give a new or empty one.");
  }
  if (!resume && !overwrite)
    refuse(directory, "This holds an earlier exchange.", "Go on with --resume, or replace it with --overwrite.");
  const stored = (overwrite ? {} : readStored(file)) as Partial<Stored>;
  if (!stored.checkpoint) return undefined;
  const changed = Object.keys(identity).find(
    (name) => !agreeAcrossReleases(stored.identity?.[name] ?? "null", identity[name]),
  );
  if (changed !== undefined) {
    refuse(
      file,
      `The checkpoint differs from this run in its ${changed}.`,
      "Change that back, or start again with --overwrite.",
    );
  }
  return stored.checkpoint;
}

function refuse(file: string, reason: string, cure: string): never {
  throw new InputError({ reason, cure, location: { file } });
}
