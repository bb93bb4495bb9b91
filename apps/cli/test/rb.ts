import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

const COMMAND = fileURLToPath(new URL("../dist/index.js", import.meta.url));

/** Runs the built command. `onStderr` may send the process a signal, and `ulimit` limits its address space, in kB. */
export function rb(args, { cwd, onStderr, ulimit } = {}) {
  const shell = ulimit ? ["sh", "-c", `ulimit -v ${ulimit} && exec "$@"`, "sh"] : [];
  const [program, ...rest] = [...shell, process.execPath, COMMAND, ...args];
  const child = spawn(program, rest, { cwd });
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (text) => (output.stdout += text));
  child.stderr.on("data", (text) => {
    output.stderr += text;
    onStderr?.(output.stderr, child);
  });
  return new Promise((resolve) => child.on("close", (status) => resolve({ status, ...output })));
}
