import { MOST_CACHE_BYTES, trimCache, writeEntry } from "./cache.js";
import { PATIENCE_MILLISECONDS } from "./compiler.js";

/** Many kernels are written just before their first call, so more compilers at a time gain little. */
const MOST_AT_ONCE = 4;
/** Starting a compiler costs as much as 15 to 40 kB of source, so the small sources that wait go along with another. */
const SMALL_BYTES = 30_000;
const IDLE_MILLISECONDS = 5000;
const POLL_MILLISECONDS = 1;
const POLLS_A_REMINDER = 100;

/** A pipe to a child is a socket, which would keep this process alive. */
interface Pipe extends NodeJS.WritableStream {
  readonly writableLength: number;
  destroy(): void;
  unref?(): void;
}

interface Order {
  readonly command: readonly string[];
  readonly cache: string;
  /** Holds the sources, each under its key, and is the builder's to remove. */
  readonly scratch: string;
  readonly atOnce: number;
  readonly small: number;
  readonly mostBytes: number;
  readonly patience: number;
}

/**
 * A process that compiles sources into the cache, side by side, while its owner goes on writing kernels. A step is
 * synchronous, so the owner could not watch the compilers itself. However the owner ends, the builder's input closes,
 * and it stops the compilers and clears up. It also leaves at its first fault, for the owner to meet and to report.
 */
export class Builder {
  private running?: { readonly input: Pipe; readonly scratch: string; readonly timer: NodeJS.Timeout };
  private isLost = false;

  /** @param place The folder in which it makes its own. */
  constructor(
    private readonly command: readonly string[],
    private readonly cache: string,
    private readonly place: string,
  ) {}

  /** Has an entry made, if there is none. */
  request(key: string, source: string): void {
    if (!this.hasMade(key)) this.send(key, key, source);
  }

  /** Returns once the entry is there, or cannot be made. */
  await(key: string, source: string): void {
    const bed = new Int32Array(new SharedArrayBuffer(4));
    for (let poll = 0; !this.isLost && !this.hasMade(key); poll++) {
      // Only a failure to write shows that the builder has gone.
      if (poll % POLLS_A_REMINDER === 0) this.send(`!${key}`, key, source);
      Atomics.wait(bed, 0, 0, POLL_MILLISECONDS);
    }
  }

  private hasMade(key: string): boolean {
    return process.getBuiltinModule("node:fs").existsSync(`${this.cache}/${key}`);
  }

  private send(line: string, key: string, source: string): void {
    if (this.isLost) return;
    const fs = process.getBuiltinModule("node:fs");
    try {
      const { input, scratch, timer } = (this.running ??= this.start());
      timer.refresh();
      if (!fs.existsSync(`${scratch}/${key}.c`)) {
        fs.writeFileSync(`${scratch}/draft`, source);
        fs.renameSync(`${scratch}/draft`, `${scratch}/${key}.c`);
      }
      input.write(`${line}\n`);
      this.isLost = !input.writable || input.writableLength > 0;
    } catch {
      this.isLost = true;
    }
    if (!this.isLost || !this.running) return;
    fs.rmSync(this.running.scratch, { recursive: true, force: true, maxRetries: 3 });
    this.stop();
  }

  private start(): NonNullable<Builder["running"]> {
    const { command, cache, place } = this;
    const scratch = process.getBuiltinModule("node:fs").mkdtempSync(`${place}/rb-`);
    // The threads of a sweep have a core each.
    const cores = process.getBuiltinModule("node:worker_threads").isMainThread
      ? process.getBuiltinModule("node:os").availableParallelism()
      : 1;
    const limits = {
      atOnce: Math.min(cores, MOST_AT_ONCE),
      small: SMALL_BYTES,
      mostBytes: MOST_CACHE_BYTES,
    };
    const order: Order = { command, cache, scratch, ...limits, patience: PATIENCE_MILLISECONDS };
    const parts = [build, writeEntry, trimCache].map(String).join();
    const program = `(${String(serve)})(JSON.parse(process.argv[1]),${parts})`;
    const child = process.getBuiltinModule("node:child_process").spawn(
      process.execPath,
      ["-e", program, JSON.stringify(order)],
      // Detached, it does not hear the Ctrl-C that asks a run to save and stop, and leads a group of its own.
      {
        stdio: ["pipe", "ignore", "ignore"],
        detached: true,
        env: { ...process.env, NODE_OPTIONS: "", TMPDIR: scratch },
      },
    );
    child.on("error", () => undefined).unref();
    const input: Pipe = child.stdin.on("error", () => undefined);
    input.unref?.();
    return { input, scratch, timer: setTimeout(() => this.stop(), IDLE_MILLISECONDS).unref() };
  }

  private stop(): void {
    clearTimeout(this.running?.timer);
    this.running?.input.destroy();
    this.running = undefined;
  }
}

// The builder is given the text of what follows. So it names nothing outside itself, and names no inner function.

interface Work extends Order {
  readonly waiting: Set<string>;
  readonly busy: Set<string>;
  compilers: number;
  made: number;
  readonly write: typeof writeEntry;
  readonly trim: typeof trimCache;
}

/** Reads a key from each line. One after a `!` is waited for, and begins at once. */
function serve(order: Order, make: typeof build, write: typeof writeEntry, trim: typeof trimCache): void {
  const work: Work = { ...order, waiting: new Set(), busy: new Set(), compilers: 0, made: 0, write, trim };
  process.on("SIGTERM", () => process.exit());
  process.on("exit", () => {
    process.kill(-process.pid, "SIGTERM");
    process.getBuiltinModule("node:fs").rmSync(order.scratch, { recursive: true, force: true, maxRetries: 3 });
    trim(order.cache, order.mostBytes);
  });
  const lines = process.getBuiltinModule("node:readline").createInterface({ input: process.stdin });
  lines.on("close", () => process.exit());
  lines.on("line", (line) => {
    if (line.startsWith("!")) make(work, make, line.slice(1));
    else work.waiting.add(line);
    make(work, make);
  });
}

/** Starts on the key that is given, or else on as many of the waiting ones as there is room for. */
function build(work: Work, make: typeof build, key?: string): void {
  const fs = process.getBuiltinModule("node:fs");
  const { command, cache, scratch, waiting, busy } = work;
  if (key === undefined) {
    for (const next of waiting) if (work.compilers < work.atOnce) make(work, make, next);
    return;
  }
  const group: string[] = [];
  let text = "";
  for (const each of new Set([key, ...waiting])) {
    const path = `${scratch}/${each}.c`;
    // Another run may have made it meanwhile.
    if (!busy.has(each) && !fs.existsSync(`${cache}/${each}`)) {
      if (each !== key && (text.length > 3 * work.small || fs.statSync(path).size > work.small)) continue;
      text += fs.readFileSync(path, "utf8");
      group.push(each);
      busy.add(each);
    }
    waiting.delete(each);
    fs.rmSync(path, { force: true });
    if (group.length === 0) return;
  }
  const [source, library] = [`${scratch}/all-${key}.c`, `${scratch}/all-${key}.so`];
  fs.writeFileSync(source, text);
  const args = [...command.slice(1), source, "-o", library];
  const options = { stdio: "ignore", timeout: work.patience } as const;
  const compiler = process.getBuiltinModule("node:child_process").spawn(command[0], args, options);
  work.compilers++;
  compiler.on("exit", (status) => {
    if (status !== 0) process.exit();
    for (const each of group) {
      work.write(cache, each, fs.readFileSync(library));
      busy.delete(each);
    }
    for (const path of [source, library]) fs.rmSync(path);
    work.compilers--;
    make(work, make);
    if (++work.made % 64 === 0) work.trim(cache, work.mostBytes);
  });
}
