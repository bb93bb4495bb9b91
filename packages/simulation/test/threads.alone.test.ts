import { afterEach, expect, test, vi } from "vitest";
import { simulate, SMALL_WATER } from "./support.js";

const RUN = { ...SMALL_WATER, stages: [{ steps: 60 }, { steps: 140 }] };

afterEach(() => vi.restoreAllMocks());

function withCores(cores: number) {
  vi.spyOn(process.getBuiltinModule("node:os"), "availableParallelism").mockReturnValue(cores);
}

test("a run on three threads keeps its momentum, leaves no worker, and resumes bit for bit where there are none", async () => {
  const module = process.getBuiltinModule("node:worker_threads");
  const { Worker } = module;
  const workers = [];
  const spawn = vi.spyOn(module, "Worker").mockImplementation(function (...args) {
    return workers[workers.push(new Worker(...args)) - 1];
  });
  const whole = await simulate({ ...RUN, threads: 3 });
  await whole.run({ steps: 80 });
  const checkpoint = whole.checkpoint();
  await whole.run();
  expect(workers.length).toBeGreaterThanOrEqual(4);
  // Sooner than they would leave by themselves.
  await vi.waitUntil(() => workers.every(({ threadId }) => threadId === -1), { timeout: 1900 });
  const { momentum } = whole.state;
  const total = [0, 1, 2].map((axis) => momentum.reduce((sum, p, k) => (k % 3 === axis ? sum + p : sum), 0));
  expect(Math.hypot(...total) / Math.hypot(...momentum)).toBeLessThan(1e-10);

  spawn.mockImplementation(function () {
    throw new Error("No more threads.");
  });
  const resumed = await simulate(RUN, { checkpoint });
  await resumed.run();
  expect(resumed.settings.threads).toBe(3);
  expect(resumed.checkpoint()).toEqual(whole.checkpoint());
  expect(resumed.warnings.filter(({ reason }) => reason.includes("one thread does the work of 3"))).toHaveLength(1);

  const changed = await simulate({ ...RUN, threads: 1 }, { checkpoint });
  expect(changed.warnings.map(({ reason }) => reason).join()).toContain("threads is 1, but was 3");
});

test.each([
  [4, 16, 1],
  [13, 16, 3],
  [13, 2, 2],
])("by default %i³ cells of four atoms on %i cores get %i threads", async (cells, cores, threads) => {
  withCores(cores);
  const simulation = await simulate({
    units: "reduced",
    models: { atom: { sites: [{ name: "A", position: [0, 0, 0], mass: 1, sigma: 1, epsilon: 1 }] } },
    system: { lattice: { model: "atom", kind: "fcc", cells }, density: 0.8 },
    forces: { lj: { cutoff: 2.5 } },
  });
  expect(simulation.settings.threads).toBe(threads);
});
