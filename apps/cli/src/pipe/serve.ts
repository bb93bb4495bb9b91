import { Worker } from "node:worker_threads";
import { describeProblem, InputError, refusal, RunError, type Problem } from "@rb/core";
import { explainMemory } from "@rb/simulation";
import { openSession, type OpenRequest, type Session } from "./session.js";
import { messageReader, writeReply } from "./wire.js";

/** The client sends its own, and must be of the same release if they differ. */
const PROTOCOL = 1;

interface Request {
  readonly id: number;
  /** `stop` ends the runs that were asked for before it, and `close` then ends the process. Neither has a reply. */
  readonly call: "open" | "stop" | "close" | keyof Session;
  readonly protocol: number;
}

/** Answers the requests on standard input in turn, until it ends. */
export async function serve(parent?: number): Promise<never> {
  if (parent !== undefined) dieWith(parent);
  let session: Session | undefined;
  let stop = new AbortController();
  let answered = Promise.resolve();
  const warnings: string[] = [];
  const warn = (problem: Problem): void => void warnings.push(describeProblem(problem));

  async function perform(request: Request, signal: AbortSignal): Promise<unknown> {
    if (request.protocol !== PROTOCOL) {
      throw refusal("The Python package and the rb command are of different releases.", "Install both from one clone.");
    }
    if (request.call === "open") session = await openSession(request as Request & OpenRequest, warn);
    const call = request.call === "open" ? "describe" : (request.call as keyof Session);
    if (!session || !Object.hasOwn(session, call)) throw new Error(`Cannot answer "${call}" now.`);
    return session[call](request as never, signal);
  }

  async function answer(request: Request, signal: AbortSignal): Promise<void> {
    const outcome = await perform(request, signal).then(
      (result) => ({ result }),
      (error: unknown) => ({ error: describeError(explainMemory(error)) }),
    );
    writeReply({ id: request.id, ...outcome, warnings: warnings.splice(0) });
  }

  await new Promise<void>((close) => {
    const read = messageReader((message) => {
      const request = message as Request;
      const { signal } = stop;
      if (request.call === "close") close();
      else if (request.call !== "stop") answered = answered.then(() => answer(request, signal)).catch(close);
      else {
        stop.abort();
        stop = new AbortController();
      }
    });
    process.stdin.on("data", read).on("end", close).on("error", close);
    // A scheduler signals every process of a job.
    process.on("SIGTERM", () => close());
  });
  // A run that is under way saves its checkpoint. A plug-in's timers must not keep the process.
  stop.abort();
  await answered;
  process.exit();
}

function describeError(error: unknown): object {
  if (error instanceof InputError || error instanceof RunError) {
    return { kind: error.name, message: error.message, ...error.problem };
  }
  return { message: `rb failed unexpectedly (${String(error)}).`, stack: (error as Partial<Error> | null)?.stack };
}

/**
 * The end of the input goes unseen while this thread is stuck, or while a fork of the parent holds the pipe.
 * So another thread watches the parent, and leaves a run a moment to save.
 */
function dieWith(parent: number): void {
  const watch = `
    const watching = setInterval(() => {
      try {
        if (process.ppid === ${process.ppid} && process.kill(${parent}, 0)) return;
      } catch {}
      clearInterval(watching);
      process.kill(process.pid, "SIGTERM");
      setTimeout(() => process.kill(process.pid, "SIGKILL"), 2000);
    }, 200);`;
  new Worker(watch, { eval: true, resourceLimits: { codeRangeSizeMb: 16 } }).unref();
}
