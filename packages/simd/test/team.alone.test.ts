import { afterEach, expect, test, vi } from "vitest";
import { Arena } from "../src/index.js";
import { Team } from "@rb/simd/internal";

const KERNELS = `
  (func (export "fold") (param $at i32) (param $x f64)
    (f64.store (local.get $at) (f64.add (f64.mul (f64.load (local.get $at)) (f64.const 0.9)) (local.get $x))))
  (func (export "add") (param $to i32) (param $from i32)
    (f64.store (local.get $to) (f64.add (f64.load (local.get $to)) (f64.load (local.get $from)))))
  (func (export "trap") (param $at i32) (f64.store (local.get $at) (f64.const 1)) unreachable)`;

afterEach(() => {
  vi.restoreAllMocks();
});

async function setUp(threads: number) {
  const arena = new Arena();
  const onAlone = vi.fn();
  const team = await Team.create(KERNELS, arena, { threads, onAlone, failure: (reason) => new Error(reason) });
  return { arena, team, onAlone, cell: arena.allocate(Float64Array, 1) };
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
function expectOrder({ arena, team }) {
  const cells = arena.allocate(Float64Array, team.queues);
  const expected = [...cells];
  const address = (queue) => cells.byteOffset + 8 * queue;
  for (let round = 0; round < 2000; round++) {
    for (let job = 0; job < 3 * team.queues; job++) {
      const [queue, x] = [job % team.queues, Math.sin(round + job)];
      team.post(queue, team.kernels.fold, address(queue), x);
      expected[queue] = expected[queue] * 0.9 + x;
    }
    team.barrier();
    const from = round % team.queues;
    team.post(0, team.kernels.add, address(1), address(from));
    expected[1] += expected[from];
    team.barrier();
    team.start();
  }
  team.finish();
  expect([...cells]).toEqual(expected);
}

test("workers do jobs by themselves, also in memory that has grown, and keep their order", async () => {
  const scene = await setUp(3);
  const { arena, team, onAlone } = scene;
  for (const length of [1, 1e6]) {
    const cell = arena.allocate(Float64Array, length).subarray(-1);
    team.post(2, team.kernels.fold, cell.byteOffset, 7);
    team.start();
    await until(() => cell[0] === 7);
  }
  expectOrder(scene);
  expect(onAlone).not.toHaveBeenCalled();
  team.release();
});

test("with no workers to be had, the calling thread does the same jobs, and says so once", async () => {
  vi.spyOn(process, "getBuiltinModule", "get").mockReturnValue(undefined);
  const scene = await setUp(3);
  vi.restoreAllMocks();
  expectOrder(scene);
  expect(scene.onAlone).toHaveBeenCalledOnce();
});

test("a trap on a worker is thrown by the calling thread", async () => {
  const { team, cell } = await setUp(2);
  team.post(1, team.kernels.trap, cell.byteOffset);
  team.start();
  await until(() => cell[0] === 1);
  expect(() => team.finish()).toThrow("A kernel trapped");
});

test("a worker's death is an error", async () => {
  const workers = watchWorkers();
  const { team, cell } = await setUp(2);
  team.post(1, team.kernels.fold, cell.byteOffset, 1);
  team.start();
  await until(() => cell[0] === 1);
  await workers[0].terminate();
  expect(() => team.finish()).toThrow("A worker thread died");
});

test("a job that a worker takes and never ends is an error, not a hang", async () => {
  const { team, cell } = await setUp(2);
  team.post(1, team.kernels.fold, cell.byteOffset, 1);
  team.board.progress[1] = 1;
  vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
  expect(() => team.finish()).toThrow("silent for 60 s");
});

test("workers end when released or long idle, and new ones start for new jobs", async () => {
  const workers = watchWorkers();
  const { team, cell } = await setUp(2);
  for (const round of [0, 1]) {
    team.board.idleMilliseconds = [1e6, 20][round];
    cell[0] = 0;
    team.post(0, team.kernels.fold, cell.byteOffset, 1);
    team.start();
    await until(() => cell[0] === 1);
    if (round === 0) team.release();
    await until(() => workers[round].threadId === -1);
    team.finish();
  }
  expect(workers).toHaveLength(2);
});
