import { vi } from "vitest";
import { createProgram } from "../src/program.js";

/** Runs a command with --json in this process, which spares the start of a new one. Throws what they throw. */
export async function call(...args) {
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((output[name] += text))),
  );
  try {
    await createProgram().parseAsync([...args, "--json"], { from: "user" });
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return { ...JSON.parse(output.stdout), stderr: output.stderr };
}
