import { Team } from "@rb/simd";
import { afterEach, expect, test, vi } from "vitest";
import { Profile } from "../src/stages/profile.js";
import { simulate, SMALL_WATER } from "./support.js";

afterEach(() => vi.restoreAllMocks());

test("time goes to the innermost call, also when it throws, and only while the clock runs", () => {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const profile = new Profile();
  const inner = profile.timed("inner", () => {
    now += 4000;
    throw new Error("inner");
  });
  const outer = profile.timed("outer", () => {
    now += 1000;
    expect(inner).toThrow("inner");
    now += 2000;
  });
  outer();
  profile.start();
  outer();
  now += 500;
  profile.stop();
  outer();
  expect(Object.entries(profile.result().seconds)).toEqual([
    ["inner", 4],
    ["outer", 3],
    ["other", 0.5],
  ]);
});

test("only jobs that could be cut into slices are taken off the serial time", () => {
  const team = new Team();
  const cell = team.allocate(Float64Array, 1);
  // The kernel is the clock: each item takes a second.
  const kernel = team.kernel({ parameters: ["f64[]"], grain: 10 }, (code, seconds) => {
    code.eachItem(1, () => seconds.accumulate(code.constant("f64", 1)));
  });
  vi.spyOn(performance, "now").mockImplementation(() => 1000 * cell[0]);
  const profile = new Profile();
  profile.watchTeam(team);
  profile.start();
  profile.timed("shared", () => team.share(kernel, 11, cell))();
  profile.timed("dealt", () => team.deal(kernel, 25, cell))();
  profile.timed("posted", () => team.post(0, kernel, 5, 17, cell))();
  profile.timed("mixed", () => {
    team.share(kernel, 10, cell);
    team.share(kernel, 100, cell);
    team.post(0, kernel, 20, 23, cell);
    cell[0] += 4;
  })();
  profile.stop();
  expect(profile.result()).toEqual({
    seconds: { mixed: 117, dealt: 25, posted: 12, shared: 11, other: 0 },
    serialSeconds: { mixed: 17, dealt: 0, posted: 0, shared: 0, other: 0 },
  });
  profile.watchTeam(new Team({ threads: 2 }));
  expect(profile.result().serialSeconds).toBeUndefined();
});

test("a profile has an account for each piece of a step, and changes no bit of the run", async () => {
  const thermostat = { method: "langevin", temperature: 300 };
  const levels = [{ forces: ["lj", "coulomb.real"], substeps: 2 }, { forces: ["coulomb.mesh"] }];
  const runFile = {
    ...SMALL_WATER,
    stages: [
      { minimize: {} },
      { thermostat, barostat: { method: "monte-carlo", pressure: 1, every: 5 }, steps: 12 },
      { thermostat, levels, steps: 10 },
    ],
    output: { log: { every: 5 } },
  };
  const [plain, profiled] = [await simulate(runFile), await simulate(runFile, { profile: true })];
  expect((await plain.run()).stages.map(({ profile }) => profile)).toEqual([undefined, undefined, undefined]);
  const { stages } = await profiled.run();
  expect(profiled.checkpoint()).toEqual(plain.checkpoint());

  const common = ["pairs", "search", "sites", "coulomb.mesh", "coulomb.excluded"];
  const dynamics = [...common, "integration", "thermostat", "output"];
  [[...common, "minimization"], [...dynamics, "barostat"], dynamics].forEach((accounts, k) => {
    const { profile, steps } = stages[k];
    expect(profile.steps).toBe(steps);
    for (const account of accounts) expect(profile.seconds[account], account).toBeGreaterThan(0);
    expect(Object.keys(profile.serialSeconds)).toEqual(Object.keys(profile.seconds));
  });
});

test("constraints and 1-4 pairs have their own accounts, in each stage that shares the solver", async () => {
  const runFile = {
    system: { bodies: [{ model: "alanine-dipeptide" }], temperature: 300 },
    stages: [{ steps: 3 }, { steps: 3 }],
  };
  const { stages } = await (await simulate(runFile, { profile: true })).run();
  for (const { profile } of stages) {
    for (const account of ["constraints", "pairs14"]) expect(profile.seconds[account], account).toBeGreaterThan(0);
  }
});
