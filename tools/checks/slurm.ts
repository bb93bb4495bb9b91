// Starts a one-node Slurm on loopback, and runs a sweep on it with one task killed, one warned of its time limit and one
// pre-empted. Compares with the local result, and stops the daemons. It needs Debian's slurm-wlm and munge:
// npm run test:slurm
import { deepStrictEqual, ok } from "node:assert";
import { execFileSync, spawn, spawnSync, type ChildProcess } from "node:child_process";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { hostname, tmpdir, userInfo } from "node:os";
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
  for (let waited = 0; !holds(); waited += 0.1) {
    ok(waited < PATIENCE_SECONDS, `Gave up waiting until ${what}.`);
    await sleep(100);
  }
}

/** Slurm's usual ports may belong to a real cluster. */
async function freePorts(count: number, address: string): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

async function startSlurm(): Promise<void> {
  for (const folder of ["state", "spool", AWKWARD]) mkdirSync(join(root, folder));
  const { username } = userInfo();
  // The daemons listen at the address of the machine's name, and cannot be told another.
  const { address } = await lookup(hostname(), 4);
  ok(
    address.startsWith("127."),
    `Slurm would listen at ${address}. Map this machine's name to loopback in /etc/hosts.`,
  );
  const [controller, node] = await freePorts(2, address);
  const settings = [
    ...[`SlurmctldPort=${controller}`, `SlurmdPort=${node}`, "MailProg=/bin/true"],
    ...["ClusterName=rb", `SlurmctldHost=localhost(${address})`, `SlurmUser=${username}`, `SlurmdUser=${username}`],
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
      `NodeName=localhost NodeAddr=${address} CPUs=2 RealMemory=2000`,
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

function rb(...args: string[]): Status {
  // A user's own filters must hide no task from the sweep.
  const filtered = { ...env, SQUEUE_PARTITION: "other", SCANCEL_PARTITION: "other" };
  const command = [CLI, "sweep", ...args, "--json"];
  return JSON.parse(execFileSync(process.execPath, command, { cwd: work, env: filtered, encoding: "utf8" })) as Status;
}

const SLURM = ["--executor", "slurm", "--partition", "main", "--time", "30", "--memory", "500M"];
const sweep = (temperatures: string, out: string, ...flags: string[]): Status =>
  rb("run.yaml", "--vary", `T=${temperatures}`, "--replicas", "2", "--set", `stage=${AWKWARD}`, "--out", out, ...flags);
const fileOf = (out: string, run: number, name: string): string => join(work, out, "runs", String(run), name);
const underWay = (out: string, run: number): Promise<void> =>
  until(
    `run ${run} is under way`,
    () => (statSync(fileOf(out, run, "log.csv"), { throwIfNoEntry: false })?.size ?? 0) > 5000,
  );
const idle = (): Promise<void> => until("Slurm holds nothing", () => call("squeue", "--noheader").trim() === "");

function compareLogs(out: string, count: number): void {
  for (let run = 0; run < count; run++) {
    const [theirs, local] = [out, "local"].map((each) => readFileSync(fileOf(each, run, "log.csv")));
    ok(theirs.equals(local), `The log of run ${run} in ${out} differs from the local one.`);
  }
}

async function checkRequeues(local: Status): Promise<void> {
  const { jobs = [] } = sweep("280K,320K", "requeued", ...SLURM);
  deepStrictEqual(jobs.length, 2, "Four runs need two arrays of at most three.");
  const task = (run: number): string => `${jobs[0]}_${run}`;
  const shown = (run: number): string => call("scontrol", "show", "job", task(run));
  const kill = async (): Promise<void> => {
    process.kill(Number(readFileSync(fileOf("requeued", 0, ".lock"), "utf8").split(" ")[0]), "SIGKILL");
    await until("the killed task has ended", () => shown(0).includes("JobState=FAILED"));
    call("scontrol", "requeue", task(0));
  };
  await Promise.all([
    underWay("requeued", 0).then(kill),
    underWay("requeued", 1).then(() => call("scancel", "--batch", "--signal=USR2", task(1))),
    // Of a running task, this is what pre-emption does.
    underWay("requeued", 2).then(() => call("scontrol", "requeue", task(2))),
  ]);
  await idle();
  for (const run of [0, 1, 2]) ok(shown(run).includes("Restarts=1"), `Task ${run} was not requeued once.`);
  deepStrictEqual(rb("requeued", "--status").points, local.points);
  compareLogs("requeued", 4);
}

async function checkCancel(): Promise<void> {
  const { runs } = sweep("280K", "cancelled", ...SLURM);
  ok(!runs.some(({ state }) => state === "unfinished"), "Submitted runs are queued or running.");
  await underWay("cancelled", 0);
  rb("cancelled", "--cancel");
  await idle();
  ok(
    rb("cancelled", "--status").runs.some(({ state }) => state === "unfinished"),
    "Cancelling leaves runs unfinished.",
  );
  rb("cancelled", "--resume", ...SLURM, "--wait");
  compareLogs("cancelled", 2);
}

try {
  await startSlurm();
  writeFileSync(join(work, "run.yaml"), RUN_FILE);
  await checkRequeues(sweep("280K,320K", "local"));
  await checkCancel();
  const folders = [work, join(work, "requeued", "slurm")];
  ok(!folders.some((folder) => existsSync(join(folder, "hacked"))), "Text was run as a command.");
  console.log("Slurm: runs that were killed, warned, pre-empted and cancelled equal the local ones byte for byte.");
} finally {
  // Tasks would outlive the daemons.
  if (daemons.length > 0 && spawnSync("scancel", ["--me"], { env, timeout: 10_000 }).status === 0)
    await idle().catch(() => undefined);
  for (const daemon of daemons.reverse()) if (daemon.exitCode === null && daemon.kill()) await once(daemon, "exit");
  rmSync(root, { recursive: true, force: true });
}
