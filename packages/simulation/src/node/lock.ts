import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "@rb/core";

/** Keeps a second run out of a directory. A lock whose process has died on this machine is taken over. */
export function lockDirectory(directory: string): () => void {
  const path = join(directory, ".lock");
  const claim = (): void => writeFileSync(path, `${process.pid} ${hostname()}`, { flag: "wx" });
  try {
    claim();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    const [pid, host = hostname()] = readFileSync(path, "utf8").split(" ");
    if (host !== hostname() || isAlive(Number(pid))) {
      throw new InputError({
        reason: `Another run (process ${pid} on ${host}) is writing to this directory.`,
        cure: `Wait for it, or choose another output.directory. If it is gone, delete ${path}.`,
        location: { file: directory },
      });
    }
    rmSync(path, { force: true });
    claim();
  }
  return () => rmSync(path, { force: true });
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
