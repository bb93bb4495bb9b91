import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, statSync, writeSync } from "node:fs";
import { InputError, RunError } from "@rb/core";
import type { Sink } from "../sink.js";
import { describeFailure } from "./failure.js";

export interface FileSink extends Sink {
  /** Returns once all that was written is on the disk. */
  sync(): void;
  close(): void;
}

/** Creates or empties a file on disk. With `keep`, its first so many bytes stay, and writing goes on from there. */
export function fileSink(path: string, { keep = 0 }: { keep?: number } = {}): FileSink {
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw new RunError(describeFailure(path, "written", error));
    }
  };
  const found = keep > 0 ? (attempt(() => statSync(path, { throwIfNoEntry: false }))?.size ?? 0) : 0;
  if (found < keep) {
    throw new InputError({
      reason: `The file should hold at least ${keep} bytes to go on from, but has ${found}.`,
      cure: "Put back the file as it was written, or start again from the beginning.",
      location: { file: path },
    });
  }
  let descriptor = attempt(() => openSync(path, keep > 0 ? "r+" : "w"));
  if (keep > 0) attempt(() => ftruncateSync(descriptor, keep));
  let size = keep;
  const writeAt = (offset: number, bytes: Uint8Array): void =>
    attempt(() => {
      for (let done = 0; done < bytes.length;)
        done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
    });
  return {
    get size() {
      return size;
    },
    append(bytes) {
      try {
        writeAt(size, bytes);
      } catch (error) {
        // A full disk leaves no half row behind, whose last number would read as a whole one.
        if (fstatSync(descriptor).isFile()) attempt(() => ftruncateSync(descriptor, size));
        throw error;
      }
      size += bytes.length;
    },
    overwrite: writeAt,
    // A device such as /dev/null cannot be synchronised.
    sync: () => attempt(() => (fstatSync(descriptor).isFile() ? fsyncSync(descriptor) : undefined)),
    close() {
      const closing = descriptor;
      // The system reuses the number, so a second call must not close another file.
      descriptor = -1;
      if (closing >= 0) attempt(() => closeSync(closing));
    },
  };
}
