import type { Sink, Source } from "@rb/io";

export interface OpenFile extends Sink {
  /** Returns once all that was written is on the disk. */
  sync(): void;
  close(): void;
}

/** A file that is replaced whole is first written under its name with this added. */
export const DRAFT_ENDING = ".part";

/** Where a run's output goes. Every method but `resolve` takes a path that `resolve` gave. */
export interface Storage {
  /** The one name of a path of the run file. A later part is relative to the earlier ones, unless it is absolute. */
  resolve(...parts: string[]): string;
  /** How a run file in `directory` would name `path`. */
  relative(directory: string, path: string): string;
  exists(path: string): boolean;
  /** In bytes; 0 if there is no such file. */
  size(path: string): number;
  /** The same for all names of one file or folder, whether or not it exists yet. */
  identity(path: string): string;
  /** @param signature By which the start of a file shows that it is earlier output. */
  existing(
    path: string,
    signature?: RegExp,
  ): "nothing" | "input" | "earlier output" | "other file" | "folder" | "device";
  /** The first lines of a file. */
  start(path: string): string;
  /** Empty if there is no such file. */
  text(path: string): string;
  read(path: string): Source;
  /** Keeps the first `keep` bytes, and goes on from there. */
  open(path: string, keep: number): OpenFile;
  /** Whatever happens meanwhile, the file holds either all of the old bytes or all of the new. */
  replace(path: string, bytes: Uint8Array | readonly Uint8Array[]): void;
  remove(path: string): void;
  /** Creates the directory and keeps other runs out of it, until the returned function is called. */
  lock(directory: string): () => void;
}

export async function readBytes(source: Source, limit = Infinity): Promise<Uint8Array> {
  const file = await source.open();
  try {
    return await file.read(0, Math.min(limit, file.size));
  } finally {
    await file.close();
  }
}
