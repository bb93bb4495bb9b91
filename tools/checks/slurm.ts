// Starts a one-node Slurm on loopback, runs a sweep on it with a task killed and one warned of its time limit, compares
// with the local result, and stops the daemons. It needs Debian's slurm-wlm and munge, and `npm run bundle` before it.
import { deepStrictEqual, ok } from "node:assert";
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../../apps/cli/dist/index.js", import.meta.url));
const PATIENCE_SECONDS = 180;
const RUN_FILE = `variables: { T: 300 K, stage: sample }
system: { pack: { spce: 40 }, density: 997, temperature: "\${T}" }
forces: { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } }
stages: [{ name: "\${stage}", thermostat: langevin, steps: 20000 }]
output: { checkpoint: { every: 1000 } }
`;
/** A shell, or sbatch's file patterns, would make something of these. */
const AWKWARD = "it's $(touch hacked) `id` %j";

const root = mkdtempSync(join(tmpdir(), "rb-slurm-"));
const work = join(root, AWKWARD);
const env = { ...process.env, SLURM_CONF: join(root, "slurm.conf"), PATH: `${process.env.PATH ?? ""}:/usr/sbin` };
const call = (program: string, ...args: string[]): string =>
  execFileSync(program, args, { cwd: work, env, encoding: "utf8" });
const daemons: ChildProcess[] = [];

async function until(what: string, holds: () => boolean): Promise<void> {
  for (let waited = 0; !holds(); waited += 0.05) {
    ok(waited < PATIENCE_SECONDS, `Gave up waiting until ${what}.`);
    await sleep(50);
  }
}

async function startSlurm(): Promise<void> {
  for (const folder of ["state", "spool", AWKWARD]) mkdirSync(join(root, folder));
  const { username } = userInfo();
  const settings = [
    ...["ClusterName=rb", "SlurmctldHost=localhost(127.0.0.1)", `SlurmUser=${username}`, `SlurmdUser=${username}`],
    // A requeued job waits until its credential has expired.
    `AuthInfo=socket=${root}/munge.sock,cred_expire=5`,
    ...[
      "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny",
      `StateSaveLocation=${root}/state`,
      `SlurmdSpoolDir=${root}/spool`,
    ],
    ...[`SlurmctldPidFile=${root}/ctld.pid`, `SlurmdPidFile=${root}/d.pid`, "ProctrackType=proctrack/linuxproc"],
    ...[
      "SelectType=select/cons_tres",
      "SelectTypeParameters=CR_CPU",
      "SchedulerParameters=sched_interval=1,batch_sched_delay=0",
    ],
    // Smaller than the sweep, which must then be split.
    ...[
      "MaxArraySize=3",
      "SlurmdParameters=config_overrides",
      "NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000",
    ],
    "PartitionName=main Nodes=ALL Default=YES",
  ];
  writeFileSync(env.SLURM_CONF, `${settings.join("\n")}\n`);
  const start = (program: string, ...args: string[]): number =>
    daemons.push(spawn(program, args, { env, stdio: "ignore" }));
  call("mungekey", "-c", "-k", join(root, "key"));
  const files = [
    `--key-file=${root}/key`,
    `--socket=${root}/munge.sock`,
    `--pid-file=${root}/m.pid`,
    `--seed-file=${root}/seed`,
  ];
  start("munged", "--foreground", "--force", ...files);
  await until("munge listens", () => existsSync(join(root, "munge.sock")));
  start("slurmctld", "-D");
  start("slurmd", "-D", "-N", "localhost");
  await until("the node is idle", () => call("sinfo", "--noheader", "--format=%T").trim() === "idle");
}

interface Status {
  jobs?: string[];
  runs: { state: string }[];
  points: unknown;
}

async function check(): Promise<void> {
  writeFileSync(join(work, "run.yaml"), RUN_FILE);
  const rb = (...args: string[]): Status =>
    JSON.parse(call(process.execPath, CLI, "sweep", ...args, "--json")) as Status;
  const sweep = ["run.yaml", "--vary", "T=280K,320K", "--replicas", "2", "--set", `stage=${AWKWARD}`];
  const slurm = ["--executor", "slurm", "--partition", "main", "--time", "30", "--memory", "500M"];
  const log = (folder: string, run: number): string => join(work, folder, "runs", String(run), "log.csv");
  const isUnderWay = (run: number): boolean =>
    (statSync(log("cluster", run), { throwIfNoEntry: false })?.size ?? 0) > 5000;
  const restarts = (task: string): number => Number(/Restarts=(\d+)/.exec(call("scontrol", "show", "job", task))?.[1]);

  const { jobs = [] } = rb(...sweep, "--out", "cluster", ...slurm);
  deepStrictEqual(jobs.length, 2, "Four runs need two arrays of at most three.");
  await until("the first run is under way", () => isUnderWay(0));
  process.kill(Number(readFileSync(join(work, "cluster/runs/0/.lock"), "utf8").split(" ")[0]), "SIGKILL");
  await until("the second run is under way", () => isUnderWay(1));
  call("scancel", "--batch", "--signal=USR2", `${jobs[0]}_1`);
  await until("the killed task has ended", () =>
    call("scontrol", "show", "job", `${jobs[0]}_0`).includes("JobState=FAILED"),
  );
  call("scontrol", "requeue", `${jobs[0]}_0`);
  await until("the warned task has requeued itself", () => restarts(`${jobs[0]}_1`) === 1);
  await until("the last run is under way", () => isUnderWay(3));
  rb("cluster", "--cancel");
  await until("Slurm holds nothing", () => call("squeue", "--noheader").trim() === "");
  ok(
    rb("cluster", "--status").runs.some(({ state }) => state === "unfinished"),
    "Cancelling leaves runs unfinished.",
  );
  const onCluster = rb("cluster", "--resume", ...slurm, "--wait");

  deepStrictEqual(onCluster.points, rb(...sweep, "--out", "local").points);
  for (let run = 0; run < 4; run++)
    ok(readFileSync(log("cluster", run)).equals(readFileSync(log("local", run))), `The logs of run ${run} differ.`);
  ok(
    !existsSync(join(work, "hacked")) && !existsSync(join(work, "cluster/slurm/hacked")),
    "Text was run as a command.",
  );
  console.log("Slurm: four runs, killed, requeued, cancelled and resumed, equal the local ones byte for byte.");
}

try {
  await startSlurm();
  await check();
} finally {
  for (const daemon of daemons.reverse()) if (daemon.exitCode === null && daemon.kill()) await once(daemon, "exit");
  rmSync(root, { recursive: true, force: true });
}
