import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "@rb/core";

/**
 * Keeps a second run out of a directory, until the returned function is called. A lock whose process has died on this
 * machine is taken over.
 * @param isAbandoned The caller knows that nobody holds the lock, even if it names another machine.
 */
export function lockDirectory(directory: string, isAbandoned = false): () => void {
  const path = join(directory, ".lock");
  const claim = (): void => writeFileSync(path, `${process.pid} ${hostname()}`, { flag: "wx" });
  try {
    claim();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    const holder = isAbandoned ? undefined : lockHolder(directory);
    if (holder !== undefined) {
      throw new InputError({
        reason: `Another run (${holder}) is writing to this directory.`,
        cure: `Wait for it, or choose another directory. If it is gone, delete ${path}.`,
        location: { file: directory },
      });
    }
    rmSync(path, { force: true });
    claim();
  }
  return () => rmSync(path, { force: true });
}

/** Who is writing to a directory, if anyone. */
export function lockHolder(directory: string): string | undefined {
  let text;
  try {
    text = readFileSync(join(directory, ".lock"), "utf8");
  } catch {
    return undefined;
  }
  const [pid, host = hostname()] = text.split(" ");
  return host !== hostname() || isAlive(Number(pid)) ? `process ${pid} on ${host}` : undefined;
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
