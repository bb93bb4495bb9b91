import { afterEach, expect, test, vi } from "vitest";
import { Team, teamOf, wasmTarget } from "../src/index.js";

afterEach(() => {
  vi.restoreAllMocks();
});

function setUp(threads: number, target?) {
  const onAlone = vi.fn();
  const team = new Team({ threads, onAlone, target });
  const fold = team.kernel({ parameters: ["f64[]", "f64"] }, (_, at, x) => at.store(at.load().div(1.1).add(x)));
  const add = team.kernel({ parameters: ["f64[]", "f64[]"] }, (_, to, from) => to.accumulate(from.load()));
  return { team, fold, add, onAlone, cell: team.allocate(Float64Array, 1) };
}

/** Keeps the workers that a team starts. */
function watchWorkers() {
  const module = process.getBuiltinModule("node:worker_threads");
  const { Worker } = module;
  const started = [];
  vi.spyOn(module, "Worker").mockImplementation(function (...args) {
    return started[started.push(new Worker(...args)) - 1];
  });
  return started;
}

const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 });

/** Sums whose bits depend on the order within each queue and on the barriers, over more jobs than a queue holds. */
function expectOrder({ team, fold, add }) {
  const cells = team.allocate(Float64Array, team.queues);
  const expected = [...cells];
  const address = (queue) => cells.byteOffset + 8 * queue;
  for (let round = 0; round < 2000; round++) {
    for (let job = 0; job < 3 * team.queues; job++) {
      const [queue, x] = [job % team.queues, Math.sin(round + job)];
      team.post(queue, fold, 0, 1, address(queue), x);
      expected[queue] = expected[queue] / 1.1 + x;
    }
    team.barrier();
    const from = round % team.queues;
    team.post(0, add, 0, 1, address(1), address(from));
    expected[1] += expected[from];
    team.barrier();
    team.start();
  }
  team.finish();
  expect([...cells]).toEqual(expected);
}

test("workers do jobs by themselves, also in memory that has grown, and keep their order", async () => {
  const scene = setUp(3);
  const { team, fold, onAlone } = scene;
  for (const length of [1, 1e6]) {
    const cell = team.allocate(Float64Array, length).subarray(-1);
    team.post(2, fold, 0, 1, cell, 7);
    team.start();
    await until(() => cell[0] === 7);
  }
  expectOrder(scene);
  expect(onAlone).not.toHaveBeenCalled();
  team.release();
});

test("with no workers to be had, the calling thread does the same jobs, and says so once", () => {
  vi.spyOn(process, "getBuiltinModule", "get").mockReturnValue(undefined);
  const scene = setUp(3);
  vi.restoreAllMocks();
  expectOrder(scene);
  expect(scene.onAlone).toHaveBeenCalledOnce();
});

test("a trap on a worker is thrown by the calling thread", async () => {
  const { team, cell } = setUp(2, wasmTarget);
  const trap = team.kernel({ parameters: ["f64[]"] }, (code, outside) => {
    code.array(cell).store(1);
    outside.store(1);
  });
  team.post(1, trap, 0, 1, 2 ** 32 - 8);
  team.start();
  await until(() => cell[0] === 1);
  expect(() => team.finish()).toThrow("A kernel trapped");
});

test("a worker's death is an error", async () => {
  const workers = watchWorkers();
  const { team, fold, cell } = setUp(2);
  team.post(1, fold, 0, 1, cell, 1);
  team.start();
  await until(() => cell[0] === 1);
  await workers[0].terminate();
  expect(() => team.finish()).toThrow("A worker thread died");
});

test("a job that a worker takes and never ends is an error, not a hang", () => {
  const { team, fold, cell } = setUp(2);
  team.post(1, fold, 0, 1, cell, 1);
  team.board.progress[1] = 1;
  vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
  expect(() => team.finish()).toThrow("silent for 60 s");
});

test("workers end when released or long idle, and new ones start for new jobs", async () => {
  const workers = watchWorkers();
  const { team, fold, cell } = setUp(2);
  for (const round of [0, 1]) {
    team.board.idleMilliseconds = [1e6, 20][round];
    cell[0] = 0;
    team.post(0, fold, 0, 1, cell, 1);
    team.start();
    await until(() => cell[0] === 1);
    if (round === 0) team.release();
    await until(() => workers[round].threadId === -1);
    team.finish();
  }
  expect(workers).toHaveLength(2);
});

test("workers learn kernels that are written after they have started", async () => {
  const workers = watchWorkers();
  const { team, cell } = setUp(2);
  for (const value of [1, 2, 3]) {
    const put = team.kernel({ parameters: [] }, (code) => code.array(cell).store(value));
    team.post(1, put, 0, 1);
    team.start();
    await until(() => cell[0] === value);
  }
  expect(workers).toHaveLength(1);
  team.release();
});

test.each(["share", "deal"])("%s does each item once, in whole grains", (how) => {
  const { team } = setUp(3);
  const [visits, starts] = [0, 1].map(() => team.allocate(Int32Array, 1001));
  const visit = team.kernel({ parameters: [], grain: 8 }, (code) => {
    code.array(starts).at(code.first).store(1);
    code.for(code.first, code.end, 1, (item) => code.array(visits).at(item).accumulate(code.queue.add(1)));
  });
  team[how](visit, 1000);
  team.finish();
  expect(new Set(visits.subarray(0, 1000))).toEqual(new Set([1, 2, 3]));
  expect(visits[1000]).toBe(0);
  expect(starts.every((mark, item) => mark === 0 || item % 8 === 0)).toBe(true);
  team.release();
});

test("teams that are let go do not pile up, though a program makes no other garbage", async () => {
  let collected = 0;
  const registry = new FinalizationRegistry(() => collected++);
  for (let made = 0; made < 100 && collected < 3; made++) {
    registry.register(new Team().allocate(Uint8Array, 40 * 2 ** 20).buffer, made);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  expect(collected).toBeGreaterThanOrEqual(3);
});

test("an array is its team's, whenever a worker renews the memory's buffer", () => {
  const team = new Team();
  const { memory } = team;
  Object.defineProperty(memory, "buffer", {
    get() {
      memory.grow(0);
      return Reflect.get(WebAssembly.Memory.prototype, "buffer", memory);
    },
  });
  expect(teamOf(team.allocate(Float64Array, 3))).toBe(team);
});
