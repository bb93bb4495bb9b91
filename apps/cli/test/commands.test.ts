import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folder } from "#testing";
import { rb } from "./rb.js";

const RUN = `variables: { T: 300 K, steps: 300 }
system: { pack: { spce: 40 }, density: 997, temperature: "\${T}" }
forces: { lj: { cutoff: 0.5 }, coulomb: { cutoff: 0.5 } }
stages: [{ name: warm, thermostat: langevin, steps: "\${steps}" }]
output: { log: { every: 10 }, trajectory: { file: frames.dcd, every: 50 }, checkpoint: { every: 70 } }
`;

test("run prints one JSON document and plain progress, and inspect reads what it wrote", async () => {
  const at = folder({ "run.yaml": RUN });
  const { status, stdout, stderr } = await rb(["run", at("run.yaml"), "--json", "--set", "T=250K"]);
  expect(status).toBe(0);
  const { stages, citations } = JSON.parse(stdout);
  expect(stages).toMatchObject([{ name: "warm", steps: 300, forceEvaluations: 301 }]);
  expect(stages[0].nsPerDay * stages[0].seconds).toBeCloseTo(0.6 * 86.4, 9);
  expect(Object.keys(stages[0].averages.potential)).toEqual(["mean", "error", "std", "tooShort"]);
  expect(citations.join()).toMatch(/Berendsen.*Essmann.*Dullweber.*Zhang/);
  expect(stderr).toMatch(/^warm: step 300\/300, [\d.]+ K, [\d.]+ ns\/day, 0\.0 s left$/m);
  expect(stderr).not.toMatch(/\r/);
  expect(Number(readFileSync(at("out", "log.csv"), "utf8").split("\n")[1].split(",")[7])).toBeCloseTo(250, 9);

  const last = JSON.parse((await rb(["inspect", at("out", "frames.dcd"), "--frame", "-1", "--json"])).stdout);
  expect(last).toMatchObject({ format: "dcd", frames: 7, atoms: 120, velocities: null });
  expect(last.time).toBeCloseTo(0.6, 5);
  expect((await rb(["run", at("run.yaml")])).status).toBe(2);
});

// Windows has no signals that a process can catch.
test.skipIf(process.platform === "win32")(
  "after Ctrl-C and after a kill, --resume gives an unbroken run's files",
  async () => {
    const [whole, broken] = [folder({ "run.yaml": RUN }), folder({ "run.yaml": RUN })];
    const args = ["run", "run.yaml", "--resume", "--set"];
    const stopWith = (signal) =>
      rb([...args, "steps=1000000"], {
        cwd: broken(),
        onStderr: (text, child) => text.includes("warm: step") && !child.killed && child.kill(signal),
      });
    const interrupted = await stopWith("SIGINT");
    expect(interrupted.status).toBe(1);
    const stoppedAt = /Stopped at step (\d+)\..*--resume/.exec(interrupted.stderr)[1];
    expect((await stopWith("SIGKILL")).stderr).toContain(`Going on from step ${stoppedAt}`);
    const lastLogged = Number(readFileSync(broken("out", "log.csv"), "utf8").split("\n").at(-2).split(",")[1]);
    const results = await Promise.all(
      [whole, broken].map((at) => rb([...args, `steps=${lastLogged + 200}`], { cwd: at() })),
    );
    expect(results.map(({ status }) => status)).toEqual([0, 0]);
    for (const file of ["log.csv", "frames.dcd", "state.rbc"]) {
      expect(readFileSync(broken("out", file)).equals(readFileSync(whole("out", file))), file).toBe(true);
    }
  },
);

test("bad input exits with 2 and a blow-up with 1, each with one line and no stack trace", async () => {
  const at = folder({
    "typo.yaml": RUN.replace("density", "densty"),
    "fast.yaml": RUN.replace("name: warm", "integrator: { timestep: 2 }"),
  });
  const commands = [
    ["run", "typo.yaml", "--json"],
    ["run", "fast.yaml"],
    ["energy", "absent.yaml"],
    ["run", "--resum"],
  ];
  const [typo, fast, absent, flag] = await Promise.all(commands.map((args) => rb(args, { cwd: at() })));
  expect([typo, fast, absent, flag].map(({ status }) => status)).toEqual([2, 1, 2, 2]);
  expect(typo.stderr).toMatch(/^error: typo\.yaml:2:\d+: system has no key "densty"\. Did you mean "density"\?.*\n$/);
  expect(JSON.parse(typo.stdout).error.location).toMatchObject({ file: "typo.yaml", line: 2 });
  expect(fast.stderr).toMatch(/warning: fast\.yaml:4:.*"2 fs"[^]*error: The run blew up at step 1: body.*\n$/);
  expect(absent.stderr).toMatch(/^error: absent\.yaml: .*does not exist.*\n$/);
});

test("init writes a run file that loads without a warning, and never replaces one unasked", async () => {
  const at = folder();
  await rb(["init"], { cwd: at() });
  const { stdout, stderr } = await rb(["energy", "run.yaml", "--json"], { cwd: at() });
  expect(stderr).not.toContain("warning");
  expect(JSON.parse(stdout)).toMatchObject({
    degreesOfFreedom: 1296,
    forces: { length: 216 },
    siteForces: { length: 864 },
  });
  writeFileSync(at("run.yaml"), "mine");
  expect((await rb(["init"], { cwd: at() })).status).toBe(2);
  expect(readFileSync(at("run.yaml"), "utf8")).toBe("mine");
});

test("methods lists kind, name, order, source and summary", async () => {
  const { version, methods } = JSON.parse((await rb(["methods", "--json"])).stdout);
  expect(version).toBe(1);
  expect(methods.find(({ name }) => name === "dlm")).toMatchObject({
    kind: "rotor",
    order: 2,
    source: "Dullweber 1997",
  });
  expect(methods.find(({ name }) => name === "exact")).toMatchObject({ order: null, source: "Celledoni 2008" });
  expect(methods.filter(({ source, summary }) => !source || !summary)).toEqual([]);
});
