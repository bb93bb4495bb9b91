import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const RB = [process.execPath, fileURLToPath(new URL("../../../apps/cli/dist/index.js", import.meta.url))];

/** A user's environment: without what npm tells its scripts about this checkout, but with its registry and cache. */
const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(package|lifecycle|config_(local_prefix|loglevel|ignore_scripts))|NODE_PATH|NODE_ENV|VITEST)/i.test(name),
  ),
);

/** Starts a program with no shell. `ended` gives its status and output. */
export function start([program, ...args], options = {}) {
  const child = spawn(program, args, { env: ENVIRONMENT, ...options });
  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output)) child[name]?.on("data", (text) => (output[name] += text));
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...output }));
  });
  return { child, ended };
}

/** Runs a program that must succeed, and gives its standard output. */
export async function succeed(command, cwd) {
  const { status, stdout, stderr } = await start(command, { cwd }).ended;
  if (status !== 0) throw new Error(`${command.join(" ")} ended with ${status}:\n${stdout}\n${stderr}`);
  return stdout;
}
