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
  expect(Object.entries(profile.result())).toEqual([
    ["inner", 4],
    ["outer", 3],
    ["other", 0.5],
  ]);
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

  const common = ["pairs", "coulomb.mesh", "coulomb.excluded"];
  const dynamics = [...common, "integration", "thermostat", "output"];
  [[...common, "minimization"], [...dynamics, "barostat"], dynamics].forEach((accounts, k) => {
    const { profile, steps } = stages[k];
    expect(profile.steps).toBe(steps);
    for (const account of accounts) expect(profile.seconds[account], account).toBeGreaterThan(0);
  });
});
