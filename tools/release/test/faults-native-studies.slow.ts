import { readFileSync, rmSync } from "node:fs";
import { loadSimulation } from "@rb/simulation/node";
import { runExchange, Sweep } from "@rb/studies/node";
import { expect } from "vitest";
import { folder, testOnMachine } from "#testing";
import { runTask } from "../../../packages/studies/src/node/sweep/task.js";

/** Of 100 atoms that need few kernels. Alone it takes native kernels from 100,000 steps. */
const gas = (steps, more = {}) => ({
  units: "reduced",
  variables: { steps },
  models: { atom: { sites: [{ name: "A", mass: 1 }] } },
  system: { pack: { atom: 100 }, box: 12, temperature: 1 },
  stages: [{ integrator: { timestep: 0.5 }, thermostat: "langevin", steps: "${steps}" }],
  ...more,
});
const recorded = (path) => /^backend: (\w+)\nlanes: (\d+)$/m.exec(readFileSync(path, "utf8")).slice(1).join(" ");

testOnMachine("a sweep settles one back end for all its runs, where the first of them runs", async (machine) => {
  const at = folder({ "run.yaml": gas(1) });
  // It is judged by its first run, three times over. That one is left out here.
  machine.tamper("exit 1");
  const sweep = await Sweep.create(at("run.yaml"), at("sweep"), { vary: { steps: "34000,1,2" } });
  expect((await sweep.status()).backend).toBeNull();
  machine.tamper("");
  const runShort = (index) => {
    const definition = JSON.parse(readFileSync(at("sweep", "sweep.json"), "utf8"));
    return runTask({ path: at("sweep"), definition, index, isOnCluster: true });
  };
  const lanes = Math.min(8, machine.lanes);
  expect(await runShort(1)).toBe("done");
  expect(recorded(at("sweep", "runs", "1", "settings.yaml"))).toBe(`native ${lanes}`);

  machine.tamper("exit 1");
  machine.restart();
  expect(await runShort(2)).toBe("failed");
  const { backend, runs } = await sweep.status();
  expect(backend).toMatchObject({ name: "native", lanes });
  expect(runs[2].failure).toMatch(/backend.json: The sweep began on the native back end.*delete this file/);

  for (const file of ["backend.json", "runs/2/result.json"]) rmSync(at("sweep", file));
  expect(await runShort(2)).toBe("done");
  expect(recorded(at("sweep", "runs", "2", "settings.yaml"))).toBe("wasm 4");
});

testOnMachine("an exchange counts all its temperatures, and keeps its back end when resumed", async (machine) => {
  const at = folder({ "run.yaml": gas(1) });
  const exchange = async (steps, resume) => {
    const [stop, warnings] = [new AbortController(), []];
    const plan = {
      runFile: at("run.yaml"),
      directory: at("exchange"),
      temperatures: [1, 2],
      every: 2,
      jobs: 1,
      resume,
    };
    const hooks = { signal: stop.signal, onProgress: () => stop.abort(), warn: ({ reason }) => warnings.push(reason) };
    await runExchange(await loadSimulation(at("run.yaml"), { set: { steps } }), { ...plan, ...hooks });
    return [...[0, 1].map((k) => recorded(at("exchange", "temperatures", `${k}`, "settings.yaml"))), ...warnings];
  };
  const native = `native ${machine.lanes}`;
  expect(await exchange(50_000, false)).toEqual([native, native]);
  expect(await exchange(100, true)).toEqual([native, native]);
  machine.tamper("exit 1");
  machine.restart();
  expect(await exchange(100, true)).toEqual(["wasm 4", "wasm 4", expect.stringContaining("other round-off")]);
});
