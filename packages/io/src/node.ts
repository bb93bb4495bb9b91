import { channel } from "node:diagnostics_channel";
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  statSync,
  writeSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { delimiter, join, resolve } from "node:path";
import { InputError, RunError, type Problem } from "@rb/core";
import type { Sink } from "./sink.js";
import type { Source } from "./source.js";

const CAUSES: Readonly<Record<string, readonly [cause: string, cure: string] | undefined>> = {
  ENOENT: ["it or its folder does not exist", "Check the path."],
  ENOTDIR: ["part of its path is not a folder", "Check the path."],
  EISDIR: ["it is a folder", "Give the path of a file."],
  EACCES: ["permission is denied", "Change its permissions, or use another path."],
  EPERM: ["permission is denied", "Change its permissions, or close the program that has it open."],
  EROFS: ["the disk is read-only", "Use another folder."],
  ENOSPC: ["the disk is full", "Free some space, or write less often."],
  EDQUOT: ["the disk quota is used up", "Free some space, or write less often."],
  EFBIG: ["it has reached the largest size allowed", "Write less often, or to another disk."],
};

function describeFailure(file: string, action: "read" | "written", error: unknown): Problem {
  const { code = "", message } = error as NodeJS.ErrnoException;
  const [cause, cure] = CAUSES[code] ?? [message, "Check the path and the disk."];
  return { reason: `The file cannot be ${action}: ${cause}.`, cure, location: { file } };
}

/** Hears the path of each file that is opened for reading. By this a command knows its inputs. */
const reads = channel("rb:read");

/** A file on disk. Throws at once if it is missing or unreadable, and holds it open only while it is being read. */
export function fileSource(path: string): Source {
  const fail = (error: unknown): never => {
    throw new InputError(describeFailure(path, "read", error));
  };
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    fail(error);
  }
  const stats = statSync(path);
  if (!stats.isFile()) fail(stats.isDirectory() ? { code: "EISDIR" } : { message: "it is a pipe or a device" });
  reads.publish(path);
  return {
    name: path,
    async open() {
      const handle = await open(path).catch(fail);
      const { size } = await handle.stat();
      return {
        size,
        async read(offset, length) {
          const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
          let filled = 0;
          while (filled < bytes.length) {
            const wanted = Math.min(bytes.length - filled, 1 << 30);
            const { bytesRead } = await handle.read(bytes, filled, wanted, offset + filled).catch(fail);
            if (bytesRead === 0) break;
            filled += bytesRead;
          }
          return bytes.subarray(0, filled);
        },
        close: () => handle.close(),
      };
    },
  };
}

/** Where GROMACS looks for included files: the folders of `GMXLIB`, then its own, which its `GMXRC` script names. */
export function gromacsFolders(): string[] {
  const { GMXLIB = "", GMXDATA } = process.env;
  return [...GMXLIB.split(delimiter), GMXDATA ? join(GMXDATA, "top") : ""].filter(Boolean).map((path) => resolve(path));
}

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
