import { SMALL_WORKER } from "./address-space.js";

/** What becomes of a worker, as far as its host tells. */
export interface WorkerEvents {
  readonly onRefusal: () => void;
  readonly onExit: () => void;
}

export interface Mailbox {
  postMessage(data: object): void;
}

/** The threads that Node or a browser offers. */
export interface ThreadHost {
  readonly cores: number;
  /**
   * Starts a thread, which keeps no process alive. It calls `program`, the text of a function, with each message, and
   * ends when that returns true.
   */
  spawn(program: string, events: WorkerEvents): Mailbox;
}

interface Globals {
  readonly process?: Partial<Pick<NodeJS.Process, "getBuiltinModule">>;
  readonly crossOriginIsolated?: boolean;
  readonly document?: unknown;
  readonly navigator: { readonly hardwareConcurrency: number };
  readonly Worker?: new (url: string) => Mailbox & { onerror: () => void };
}

export function threadHost(): ThreadHost | undefined {
  const globals = globalThis as unknown as Globals;
  return nodeHost(globals) ?? browserHost(globals);
}

/** How many threads can work at once on an arena here. It is 1 where there are no workers or they cannot share it. */
export function availableThreads(): number {
  return threadHost()?.cores ?? 1;
}

function nodeHost({ process }: Globals): ThreadHost | undefined {
  if (!process?.getBuiltinModule) return undefined;
  const { Worker } = process.getBuiltinModule("node:worker_threads");
  return {
    cores: process.getBuiltinModule("node:os").availableParallelism(),
    spawn(program, { onRefusal, onExit }) {
      const source = `const port = process.getBuiltinModule("node:worker_threads").parentPort;
        port.on("message", (data) => ${program}(data) && port.close());`;
      // The loaders and preloads of this process would only slow its start.
      const worker = new Worker(source, {
        eval: true,
        execArgv: [],
        env: {},
        resourceLimits: SMALL_WORKER,
      });
      let hasStarted = false;
      worker.on("online", () => (hasStarted = true));
      // An exit follows every error.
      worker.on("error", () => undefined);
      worker.on("exit", () => (hasStarted ? onExit() : onRefusal()));
      worker.unref();
      return worker;
    },
  };
}

/** A page's own thread may not wait, so only a worker can lead others. */
function browserHost({ crossOriginIsolated, document, navigator, Worker }: Globals): ThreadHost | undefined {
  if (!crossOriginIsolated || document || !Worker) return undefined;
  return {
    cores: navigator.hardwareConcurrency,
    spawn(program, { onRefusal }) {
      const source = `onmessage = ({ data }) => ${program}(data) && close();`;
      const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
      const worker = new Worker(url);
      URL.revokeObjectURL(url);
      worker.onerror = onRefusal;
      return worker;
    },
  };
}
