import { channel } from "node:diagnostics_channel";
import { accessSync, constants, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { delimiter, join, resolve } from "node:path";
import { InputError } from "@rb/core";
import { describeFailure } from "./node/failure.js";
import { readFrame as readFromSource, type ReadFrameOptions } from "./read-frame.js";
import type { Source } from "./source.js";
import { readTopology as readFromSources, type Topology, type TopologyOptions } from "./topology/read-topology.js";

export { attemptWrite, Draft, makeDirectory, replaceFile } from "./node/draft.js";
export { existingFile, fileIdentity, fileStart, type ExistingFile } from "./node/existing.js";
export { fileSink, type FileSink } from "./node/sink.js";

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

/** One frame of the structure or the trajectory at a path. */
export async function readFrame(path: string, options?: ReadFrameOptions): ReturnType<typeof readFromSource> {
  return readFromSource(fileSource(path), options);
}

/** The topology at a path. An `#include` is looked for beside its file, then under `include`, then where GROMACS looks. */
export function readTopology(path: string, options: Omit<TopologyOptions, "open"> = {}): Promise<Topology> {
  return readFromSources(path, {
    ...options,
    open: fileSource,
    include: [...(options.include ?? []), ...gromacsFolders()],
  });
}

/** Where GROMACS looks for included files: the folders of `GMXLIB`, then its own, which its `GMXRC` script names. */
export function gromacsFolders(): string[] {
  const { GMXLIB = "", GMXDATA } = process.env;
  return [...GMXLIB.split(delimiter), GMXDATA ? join(GMXDATA, "top") : ""].filter(Boolean).map((path) => resolve(path));
}
