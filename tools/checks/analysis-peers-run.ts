import { spawnSync } from "node:child_process";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Makes a process say, as it ends, the most memory that it held and the processor time that it took. */
const USAGE = `data:text/javascript,process.on("exit", () => console.error("usage", process.resourceUsage().maxRSS, process.cpuUsage().user + process.cpuUsage().system))`;

function run(command: string, args: readonly string[]): { json: unknown; stderr: string } {
  const env = { ...process.env, OMP_NUM_THREADS: "1" };
  const { status, stdout, stderr, error } = spawnSync(command, args, { encoding: "utf8", env, maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr}`);
  return { json: JSON.parse(stdout), stderr };
}

/** Runs the command from its sources, with --json. */
export function rb(...args: string[]): { json: unknown; megabytes: number; seconds: number } {
  const node = ["--import", "tsx", "--import", USAGE, here("../../apps/cli/src/index.ts")];
  const { json, stderr } = run(process.execPath, [...node, ...args, "--json"]);
  const [, kibibytes, microseconds] = stderr.slice(stderr.lastIndexOf("usage")).split(" ").map(Number);
  return { json, megabytes: (kibibytes * 1024) / 1e6, seconds: microseconds / 1e6 };
}

/** $RB_PEERS (default ~/.cache/rb-peers) holds the conda-forge environment md, with MDAnalysis. */
export function mdanalysis(...args: string[]): unknown {
  const peers = process.env.RB_PEERS ?? join(homedir(), ".cache", "rb-peers");
  return run(join(peers, "md", "bin", "python"), [here("analysis-peers.py"), ...args]).json;
}
