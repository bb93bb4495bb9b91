import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { hasRoomForMemories, UNGUARDED_FLAG } from "@rb/simd";

const RELAYED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2"] as const;

/**
 * Where `ulimit -v` has no room for a guarded WebAssembly memory on each core, runs the command again in a Node that
 * checks bounds instead. That can only be chosen as Node starts.
 * @returns Whether the command has been run. This process then ends as that one did.
 */
export async function relaunchIfCramped(): Promise<boolean> {
  if (process.execArgv.includes(UNGUARDED_FLAG)) {
    // If the first process is killed, this one must not run on unseen.
    process.once("disconnect", () => process.kill(process.pid, "SIGKILL"));
    process.channel?.unref();
    return false;
  }
  if (hasRoomForMemories(availableParallelism() + 2)) return false;
  const child = fork(process.argv[1], process.argv.slice(2), { execArgv: [...process.execArgv, UNGUARDED_FLAG] });
  for (const signal of RELAYED) process.on(signal, () => child.kill(signal));
  const [status, signal] = (await once(child, "exit")) as [number, null] | [null, NodeJS.Signals];
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exitCode = status ?? 1;
  return true;
}
