import { Builder } from "./builder.js";
import { readEntry } from "./cache.js";
import { runCompiler } from "./compiler.js";
import { NativeError } from "./native-error.js";

/** The libraries that one command makes of C sources on this processor. */
export class Libraries {
  private readonly builder?: Builder;
  private readonly identity: string;

  /**
   * @param macros Tell the compiler and the processor from others.
   * @param place A folder for the compiler's files.
   */
  constructor(
    private readonly command: readonly string[],
    macros: string,
    private readonly cache: string | undefined,
    private readonly place: string,
  ) {
    this.identity = hashOf(JSON.stringify([command, macros]));
    if (cache !== undefined) this.builder = new Builder(command, cache, place);
  }

  keyOf(source: string): string {
    return hashOf(this.identity, source);
  }

  /** Begins to compile it, if the cache does not have it. */
  prepare(source: string, key = this.keyOf(source)): void {
    this.builder?.request(key, renamed(source, key));
  }

  /** It may hold other kernels too. */
  get(source: string, key = this.keyOf(source)): Uint8Array {
    const { cache, builder } = this;
    if (cache === undefined) return this.compile(renamed(source, key));
    const known = readEntry(cache, key);
    if (known) return known;
    builder?.await(key, renamed(source, key));
    return readEntry(cache, key) ?? this.compile(renamed(source, key));
  }

  /** Here and now, and not into the cache. */
  private compile(source: string): Uint8Array {
    const fs = process.getBuiltinModule("node:fs");
    let folder: string | undefined;
    try {
      folder = fs.mkdtempSync(`${this.place}/rb-`);
      fs.writeFileSync(`${folder}/kernel.c`, source);
      const command = [...this.command, `${folder}/kernel.c`, "-o", `${folder}/kernel.so`];
      if (runCompiler(command, { ...process.env, TMPDIR: folder }) === undefined) {
        throw new NativeError(`The compiler "${command[0]}" has gone.`);
      }
      return fs.readFileSync(`${folder}/kernel.so`);
    } catch (error) {
      if (error instanceof NativeError) throw error;
      const reason = `Nothing can be compiled in ${this.place} (${(error as Error).message.split(",")[0]}).`;
      throw new NativeError(reason, "Set TMPDIR to a folder that can be written and has room.");
    } finally {
      if (folder !== undefined) fs.rmSync(folder, { recursive: true, force: true });
    }
  }
}

/** What the kernel of this key is called in its library. */
export function symbolOf(key: string): string {
  return `kernel_${key}`;
}

function renamed(source: string, key: string): string {
  return `#define kernel ${symbolOf(key)}\n${source}\n#undef kernel\n`;
}

function hashOf(...texts: string[]): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  for (const text of texts) hash.update(text);
  return hash.digest("hex");
}
