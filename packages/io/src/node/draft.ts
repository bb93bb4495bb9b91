import { mkdirSync, renameSync, rmSync } from "node:fs";
import { InputError, RunError } from "@rb/core";
import { fileSink, type FileSink } from "./sink.js";

/**
 * A file that takes its name only once it is whole, so that a failure leaves what was there. The packages
 * write-file-atomic and atomically will not do: on a full disk both commit the part that fitted, and both follow links.
 */
export class Draft {
  readonly sink: FileSink;

  /** @param draft Where it is written meanwhile. By default no two processes share that. */
  constructor(
    private readonly path: string,
    private readonly draft = `${path}.${process.pid}.partial`,
  ) {
    // A link that was left under this name must not be written through.
    attemptWrite(path, () => rmSync(draft, { force: true }));
    this.sink = fileSink(draft);
  }

  commit(): void {
    this.sink.sync();
    this.sink.close();
    attemptWrite(this.path, () => renameSync(this.draft, this.path));
  }

  /** Does nothing to a file that has been committed. */
  discard(): void {
    try {
      this.sink.close();
    } finally {
      rmSync(this.draft, { force: true });
    }
  }
}

/** Whatever happens meanwhile, the file holds either all of the old content or all of the new. */
export function replaceFile(
  path: string,
  content: string | Uint8Array | readonly Uint8Array[],
  draftPath?: string,
): void {
  const draft = new Draft(path, draftPath);
  try {
    for (const piece of [content].flat()) {
      draft.sink.append(typeof piece === "string" ? new TextEncoder().encode(piece) : piece);
    }
    draft.commit();
  } finally {
    draft.discard();
  }
}

/** Runs `action`, and turns a failure of the system to write at `path` into a `RunError`. */
export function attemptWrite<Result>(path: string, action: () => Result, cure = "give another path"): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new RunError({
      reason: `Output cannot be written here (${error.message.split(",")[0]}).`,
      cure: `Check the permissions and the free space, or ${cure}.`,
      location: { file: path },
    });
  }
}

/** Makes a folder that the user named for output. */
export function makeDirectory(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    const reason = `This folder cannot be made (${(error as Error).message.split(",")[0]}).`;
    throw new InputError({ reason, cure: "Give another path.", location: { file: path } });
  }
}
