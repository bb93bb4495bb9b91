import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { userInfo } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { InputError, refusal, RunError } from "@rb/core";
import { replaceFile } from "@rb/io/node";
import { readStored, SweepDirectory, writeStored } from "./directory.js";
import { runTask } from "./task.js";

export interface SlurmOptions {
  /** The program and its arguments that call `runSlurmTask` with one argument more. */
  readonly command: readonly string[];
  readonly partition?: string;
  /** For each task, in one of sbatch's forms. */
  readonly time?: string;
  readonly memory?: string;
  readonly account?: string;
}

/** One job array: its task k takes the run `runs[k]`. */
interface Batch {
  readonly runs: readonly number[];
  readonly job?: string;
}

/** All that varies comes as arguments, so no text of a user's is ever read by a shell. */
const SCRIPT = '#!/bin/sh\nexec "$@"\n';
/** Slurm's default `MaxArraySize`. */
const USUAL_ARRAY_SIZE = 1001;
/** The states from which a job never runs again. */
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|TIMEOUT)$/;
/** A user's defaults that would hide tasks from squeue or scancel, or make sbatch wait. */
const MISLEADING = /^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|CLUSTERS)$)/;
/** Slurm may send the warning a minute early, so this leaves between two and three minutes to save. */
const WARNING_SECONDS = 120;

export async function submit(sweep: SweepDirectory, runs: readonly number[], options: SlurmOptions): Promise<string[]> {
  const { command, partition, time, memory, account } = options;
  if (secondsOf(time) <= 60) {
    const reason = "Slurm may warn a task a minute early, so in this time limit it might never start its run.";
    throw new InputError({ reason, cure: "Give two minutes or more." });
  }
  const lead = Math.min(WARNING_SECONDS, Math.floor(secondsOf(time) / 4));
  const given = Object.entries({ partition, time, mem: memory, account }).flatMap(([flag, value]) =>
    value === undefined ? [] : [`--${flag}=${value}`],
  );
  const size = await largestArray();
  const folder = resolve(sweep.path, "slurm");
  // Slurm reads the whole path as a pattern, in which %% is a per cent sign and a backslash cannot be written.
  const logs = join(folder.replaceAll("%", "%%"), "%A_%a.log");
  if (logs.includes("\\")) {
    throw new InputError({
      reason: "Slurm cannot write to a path with a backslash.",
      cure: "Rename it.",
      location: { file: folder },
    });
  }
  const jobs: string[] = [];
  for (let first = 0, number = batches(sweep).length; first < runs.length; first += size, number++) {
    const [file, batch] = [join(folder, `batch-${number}.json`), { runs: runs.slice(first, first + size) }];
    writeStored(file, batch);
    replaceFile(join(folder, "job.sh"), SCRIPT);
    const reply = await slurm("sbatch", [
      ...[
        "--parsable",
        "--job-name=rb-sweep",
        `--array=0-${batch.runs.length - 1}`,
        `--cpus-per-task=${sweep.definition.threads}`,
      ],
      // Node keeps SIGUSR1 for its debugger.
      ...["--requeue", `--signal=B:USR2@${lead}`, `--chdir=${folder}`, `--output=${logs}`, "--open-mode=append"],
      ...[...given, join(folder, "job.sh"), ...command, file],
    ]);
    const [job] = reply.trim().split(";");
    writeStored(file, { ...batch, job });
    jobs.push(job);
  }
  return jobs;
}

/** What Slurm is doing with each run that it still holds. */
export async function queuedRuns(sweep: SweepDirectory): Promise<Map<number, "queued" | "running">> {
  const states = new Map<number, "queued" | "running">();
  for (const { run, state } of await liveTasks(sweep))
    states.set(run, /^(RUNNING|COMPLETING)$/.test(state) ? "running" : "queued");
  return states;
}

export async function cancelJobs(sweep: SweepDirectory): Promise<void> {
  const jobs = new Set((await liveTasks(sweep)).map(({ job }) => job));
  if (jobs.size > 0) await slurm("scancel", [...jobs]);
}

/**
 * The body of one task of a job array. Warned of its time limit, it saves and asks to be requeued. On SIGTERM, which
 * pre-emption and scancel send, it saves and leaves the rest to Slurm.
 * @returns Whether the run has not failed.
 */
export async function runSlurmTask(batchFile: string): Promise<boolean> {
  const stop = new AbortController();
  for (const signal of ["SIGUSR2", "SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.on(signal, () => stop.abort(signal));
  const { SLURM_ARRAY_JOB_ID: job = "", SLURM_ARRAY_TASK_ID: task = "" } = process.env;
  const index = task === "" ? undefined : (readStored(batchFile) as Batch | undefined)?.runs.at(Number(task));
  if (index === undefined)
    throw new InputError({ reason: "This is no task of a sweep's job array.", cure: "Let the sweep submit it." });
  const { path, definition } = SweepDirectory.open(resolve(batchFile, "..", ".."));
  const outcome = await runTask({ path, definition, index, signal: stop.signal, isOnCluster: true });
  if (outcome === "stopped" && stop.signal.reason === "SIGUSR2") await slurm("scontrol", ["requeue", `${job}_${task}`]);
  return outcome !== "failed";
}

function batches(sweep: SweepDirectory): Batch[] {
  const folder = join(sweep.path, "slurm");
  const names = readdirSync(sweep.path).includes("slurm") ? readdirSync(folder) : [];
  return names.filter((name) => /^batch-\d+\.json$/.test(name)).map((name) => readStored(join(folder, name)) as Batch);
}

async function liveTasks(sweep: SweepDirectory): Promise<{ job: string; run: number; state: string }[]> {
  const runsOf = new Map(batches(sweep).flatMap(({ job, runs }) => (job === undefined ? [] : [[job, runs] as const])));
  if (runsOf.size === 0) return [];
  // Asked by user and name: squeue fails on the number of a job that it has forgotten.
  const flags = [
    "--noheader",
    "--array",
    // Hidden partitions too.
    "--all",
    "--states=all",
    `--user=${userInfo().uid}`,
    "--name=rb-sweep",
    "--format=%F %K %T",
  ];
  const listing = await slurm("squeue", flags, "");
  return listing.split("\n").flatMap((line) => {
    const [job, task, state] = line.trim().split(/\s+/);
    const run = runsOf.get(job)?.at(Number(task));
    return run === undefined || ENDED.test(state) ? [] : [{ job, run, state }];
  });
}

/** Indices must stay below `MaxArraySize`, and their number may be limited apart. */
async function largestArray(): Promise<number> {
  const config = await slurm("scontrol", ["show", "config"]);
  const limits = [
    /^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? USUAL_ARRAY_SIZE,
    /max_array_tasks=(\d+)/.exec(config)?.[1] ?? Infinity,
  ];
  const size = Math.min(...limits.map(Number));
  if (size > 0) return size;
  throw new RunError({
    reason: "This cluster has job arrays turned off.",
    cure: "Run the sweep with the local executor, inside one job.",
  });
}

/** sbatch takes M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. */
export function secondsOf(time: string | undefined): number {
  if (time === undefined || /^(unlimited|infinite)$/i.test(time)) return Infinity;
  if (!/^(\d+-)?\d+(:\d+){0,2}$/.test(time)) {
    throw refusal(`"${time}" is not a time limit.`, "Give minutes, H:MM:SS or DAYS-HOURS, as sbatch takes them.");
  }
  const parts = time.split(/[-:]/).map(Number);
  const scales = time.includes("-") ? [86_400, 3600, 60, 1] : parts.length === 3 ? [3600, 60, 1] : [60, 1];
  return parts.reduce((sum, part, k) => sum + part * scales[k], 0) || Infinity;
}

/** @param ifAbsent The answer on a machine with no Slurm, where that is no fault. */
async function slurm(program: string, args: readonly string[], ifAbsent?: string): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MISLEADING.test(name)));
  try {
    return (await promisify(execFile)(program, args, { env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: string; stderr?: string };
    if (code !== "ENOENT")
      throw new RunError({
        reason: `${program} failed: ${stderr?.trim() ?? ""}.`,
        cure: "Mend that, and resume the sweep.",
      });
    if (ifAbsent !== undefined) return ifAbsent;
    throw refusal(`${program} is not on the PATH.`, "Run this on the cluster's login node, or use the local executor.");
  }
}
