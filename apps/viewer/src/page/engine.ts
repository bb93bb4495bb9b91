import { RunError, type Warn } from "@rb/core";
import type { Calls, Reply, Request } from "../protocol.js";
import workerAddress from "../worker/main.ts?worker&url";

/** An address of the worker's code that needs no network. */
export async function keepWorkerCode(): Promise<string> {
  // Under `vite dev` the code is many modules.
  if (import.meta.env.DEV) return workerAddress;
  const code = await (await fetch(workerAddress)).arrayBuffer();
  return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}

/** A worker with one thing open. Closing it frees all its memory, whatever it is busy with. */
export class Engine {
  private readonly worker: Worker;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private calls = 0;

  constructor(code: string, warn: Warn) {
    this.worker = new Worker(code, { type: "module" });
    this.worker.onmessage = ({ data }: MessageEvent<Reply>): void => {
      if ("warning" in data) return warn(data.warning);
      const caller = this.waiting.get(data.id);
      this.waiting.delete(data.id);
      if ("problem" in data) caller?.reject(new RunError(data.problem));
      else caller?.resolve(data.result);
    };
    this.worker.onerror = () => this.fail("The engine has stopped.", "Reload the page, in a browser of 2023 or later.");
  }

  call<Name extends keyof Calls>(name: Name, ...args: Parameters<Calls[Name]>): ReturnType<Calls[Name]> {
    const request: Request = { id: this.calls++, name, args };
    this.worker.postMessage(request);
    return new Promise((resolve, reject) => this.waiting.set(request.id, { resolve, reject })) as ReturnType<
      Calls[Name]
    >;
  }

  close(): void {
    this.worker.terminate();
    this.fail("Something else was opened.", "Try again.");
  }

  private fail(reason: string, cure: string): void {
    for (const caller of this.waiting.values()) caller.reject(new RunError({ reason, cure }));
    this.waiting.clear();
  }
}
