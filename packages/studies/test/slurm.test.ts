import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { Sweep } from "@rb/studies/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { folder } from "#testing";

const RUN_FILE = `units: reduced
variables: { label: a }
models: { atom: { sites: [{ name: A, mass: 1 }] } }
system: { pack: { atom: 2 }, box: 10 }
stages: [{ name: "\${label}", integrator: { timestep: 0.5 }, steps: 1 }]
`;
const AWKWARD = `it's "$(echo a)" \`echo b\`; %j`;
const PROGRAMS = ["sbatch", "squeue", "scancel", "scontrol"];
/** Notes its arguments, and prints the file NAME.reply. As sbatch, it numbers its jobs from 71. */
const STAND_IN = `#!/bin/sh
printf '%s\\0' "$@" "\${SQUEUE_USERS-}" >> "$0.calls"; echo >> "$0.calls"
case $0 in *sbatch) echo "7$(/bin/grep -ac '' "$0.calls");cluster" ;; *) /bin/cat "$0.reply" ;; esac
`;

/** A sweep of five runs, with nothing on the PATH but stand-ins for Slurm's commands. */
async function cluster(config) {
  const at = folder({
    ...Object.fromEntries(
      PROGRAMS.flatMap((name) => [
        [name, STAND_IN],
        [`${name}.reply`, ""],
      ]),
    ),
    "scontrol.reply": config,
    "run.yaml": RUN_FILE,
  });
  for (const name of PROGRAMS) chmodSync(at(name), 0o755);
  vi.stubEnv("PATH", at());
  vi.stubEnv("SQUEUE_USERS", "another");
  onTestFinished(() => void vi.unstubAllEnvs());
  const sweep = await Sweep.create(at("run.yaml"), at(AWKWARD), { vary: { label: [AWKWARD] }, replicas: 5 });
  const calls = (name) =>
    readFileSync(at(`${name}.calls`), "utf8")
      .split("\0\n")
      .slice(0, -1)
      .map((call) => call.split("\0").filter(Boolean));
  return { at, sweep, calls };
}

test("values and paths reach a task as text", async () => {
  const { at, sweep, calls } = await cluster("MaxArraySize = 1001");
  await sweep.submit({ command: ["/bin/echo", AWKWARD], partition: AWKWARD, time: "4:00:00", memory: "2G" });
  const [args] = calls("sbatch");
  const logs = `--output=${at(AWKWARD.replace("%", "%%"), "slurm")}/%A_%a.log`;
  const wanted = [`--partition=${AWKWARD}`, "--time=4:00:00", "--mem=2G", "--array=0-4", "--signal=B:USR2@120", logs];
  expect(args).toEqual(expect.arrayContaining(wanted));
  const job = args.slice(args.findIndex((arg) => !arg.startsWith("--")));
  expect(readFileSync(job[0], "utf8")).not.toContain("echo");
  expect(execFileSync("/bin/sh", job, { encoding: "utf8" })).toBe(
    `${AWKWARD} ${at(AWKWARD, "slurm", "batch-0.json")}\n`,
  );
});

test("arrays keep to the cluster's limits, and Slurm's states become the runs'", async () => {
  const { at, sweep, calls } = await cluster("MaxArraySize = 4\nSchedulerParameters = max_array_tasks=3");
  const options = { command: ["/bin/true"] };
  expect(await sweep.submit(options)).toEqual(["71", "72"]);
  expect(calls("sbatch").map((args) => args.find((arg) => arg.startsWith("--array")))).toEqual([
    "--array=0-2",
    "--array=0-1",
  ]);
  writeFileSync(at("squeue.reply"), "71 0 TIMEOUT\n71 1 RUNNING\n71 2 REQUEUED\n72 1 PENDING\n99 0 RUNNING\n");
  const states = (await sweep.status()).runs.map(({ state }) => state);
  expect(states).toEqual(["unfinished", "running", "queued", "unfinished", "queued"]);
  await expect(sweep.submit(options)).rejects.toThrow("still holds 3");
  await sweep.cancel();
  // Nobody else's job, and none of the user's own filters.
  expect(calls("scancel")).toEqual([["71", "72"]]);
  expect(calls("squeue").flat()).not.toContain("another");
});

test("what Slurm could not run is refused before anything is submitted", async () => {
  const { at, sweep } = await cluster("MaxArraySize = 0");
  await expect(sweep.submit({ command: [] })).rejects.toThrow("job arrays turned off");
  await expect(sweep.submit({ command: [], time: "1" })).rejects.toThrow("two minutes or more");
  await expect(sweep.submit({ command: [], time: "2h" })).rejects.toThrow("not a time limit");
  expect(existsSync(at("sbatch.calls"))).toBe(false);
});
