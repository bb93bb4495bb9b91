import { availableParallelism } from "node:os";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { InputError, RunError, type Problem } from "@rb/core";
import { keepWithin, roomForWorkers, type WorkerRoom } from "@rb/simd";
import { explainMemory } from "@rb/simulation";
import { filesNear } from "@rb/simulation/node";
import { inThisThread, JOBS, type Workers } from "../workers.js";
import { exchangeJob } from "./exchange/job.js";
import { runTask } from "./sweep/task.js";

type NodeJobs = typeof JOBS & { sweepTask: typeof runTask; exchange: ReturnType<typeof exchangeJob> };

/** Made anew for each thread, as an exchange keeps its simulations there. */
const nodeJobs = (): NodeJobs => ({ ...JOBS, sweepTask: runTask, exchange: exchangeJob() });

type Request = { name: keyof NodeJobs; input: never };
type Reply = { result: unknown } | { problem: Problem; isInput: boolean };

export interface WorkerPool extends Workers<NodeJobs> {
  close(): Promise<void>;
}

/** What a worker is told as it starts. */
interface Briefing {
  readonly runFile: string;
  readonly room: WorkerRoom;
}

/**
 * Threads that start as they are needed: fewer than `size`, if a limit on the address space has no room for all.
 * @param runFile The run file whose plug-ins and files the jobs use.
 */
export function workerPool({
  size = availableParallelism(),
  runFile = "run.yaml",
  isOnThisThread = size === 1,
}: { size?: number; runFile?: string; isOnThisThread?: boolean } = {}): WorkerPool {
  const room = roomForWorkers(size);
  return isOnThisThread || room.count === 0 ? thisThread(runFile) : threads(room.count, { runFile, room });
}

/** Up to `most` pools of one thread each, for jobs that must come back to the thread that keeps their state. */
export function singleWorkers(most: number, runFile: string): WorkerPool[] {
  const room = roomForWorkers(most);
  const { count } = room;
  return count <= 1 ? [thisThread(runFile)] : Array.from({ length: count }, () => threads(1, { runFile, room }));
}

function thisThread(runFile: string): WorkerPool {
  return { ...inThisThread<NodeJobs>(filesNear(runFile), nodeJobs()), close: () => Promise.resolve() };
}

function threads(size: number, briefing: Briefing): WorkerPool {
  const { resourceLimits } = briefing.room;
  const [all, idle] = [new Set<Worker>(), [] as Worker[]];
  const waiting: ((worker: Worker) => void)[] = [];
  const start = (): Worker => {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { workerData: briefing, resourceLimits });
    all.add(worker);
    return worker;
  };
  const acquire = async (): Promise<Worker> =>
    idle.pop() ?? (all.size < size ? start() : new Promise((resolve) => waiting.push(resolve)));
  return {
    async run(name, input) {
      const worker = await acquire();
      const reply = await ask(worker, { name, input: input as never }, () => all.delete(worker));
      const next = waiting.shift();
      if (next) next(all.has(worker) ? worker : start());
      else if (all.has(worker)) idle.push(worker);
      if ("result" in reply) return reply.result as never;
      throw reply.isInput ? new InputError(reply.problem) : new RunError(reply.problem);
    },
    async close() {
      waiting.length = 0;
      await Promise.all([...all].map((worker) => worker.terminate()));
    },
  };
}

function ask(worker: Worker, request: Request, onDeath: () => void): Promise<Reply> {
  return new Promise<Reply>((resolve) => {
    const died = (cause: unknown): void => {
      onDeath();
      const reason = `A worker thread died (${cause instanceof Error ? cause.message : `exit status ${String(cause)}`}).`;
      resolve({ problem: { reason, cure: "If the memory ran out, use fewer jobs at a time." }, isInput: false });
    };
    worker.removeAllListeners("error").removeAllListeners("exit");
    worker.once("message", resolve).once("error", died).once("exit", died).postMessage(request);
  });
}

/** The worker's side. */
export function serve(): void {
  const { runFile, room } = workerData as Briefing;
  keepWithin(room);
  const jobs = thisThread(runFile);
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  parentPort?.on("message", ({ name, input }: Request) => {
    void jobs.run(name, input).then(
      (result) => reply({ result }),
      (thrown: unknown) => {
        const error = explainMemory(thrown);
        if (!(error instanceof InputError || error instanceof RunError)) throw error;
        reply({ problem: error.problem, isInput: error instanceof InputError });
      },
    );
  });
}
