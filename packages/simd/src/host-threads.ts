import { SMALL_WORKER } from "./runtime/address-space.js";

/** What becomes of a worker, as far as its host tells. */
export interface WorkerEvents {
  readonly onRefusal: () => void;
  readonly onExit: () => void;
}

/** The threads that Node or a browser offers. */
export interface ThreadHost {
  readonly cores: number;
  /** Calls `program`, the text of a function, with `data` on a new thread, which keeps no process alive. */
  spawn(program: string, data: object, events: WorkerEvents): void;
}

interface Globals {
  readonly process?: Partial<Pick<NodeJS.Process, "getBuiltinModule">>;
  readonly crossOriginIsolated?: boolean;
  readonly document?: unknown;
  readonly navigator: { readonly hardwareConcurrency: number };
  readonly Worker?: new (url: string) => { onerror: () => void; postMessage(data: object): void };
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
    spawn(program, workerData, { onRefusal, onExit }) {
      const source = `${program}(process.getBuiltinModule("node:worker_threads").workerData)`;
      // The loaders and preloads of this process would only slow its start.
      const worker = new Worker(source, {
        eval: true,
        workerData,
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
    },
  };
}

/** A page's own thread may not wait, so only a worker can lead others. */
function browserHost({ crossOriginIsolated, document, navigator, Worker }: Globals): ThreadHost | undefined {
  if (!crossOriginIsolated || document || !Worker) return undefined;
  return {
    cores: navigator.hardwareConcurrency,
    spawn(program, data, { onRefusal }) {
      const source = `onmessage = ({ data }) => { ${program}(data); close(); };`;
      const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
      const worker = new Worker(url);
      URL.revokeObjectURL(url);
      worker.onerror = onRefusal;
      worker.postMessage(data);
    },
  };
}
