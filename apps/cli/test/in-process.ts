import { Command } from "commander";
import { vi } from "vitest";
import { addAnalyze } from "../src/commands/analyze.js";
import { addConvert } from "../src/commands/convert.js";

/** Runs analyze or convert with --json in this process, which spares the start of a new one. Throws what they throw. */
export async function call(...args) {
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((output[name] += text))),
  );
  try {
    const program = new Command().exitOverride();
    for (const add of [addAnalyze, addConvert]) add(program);
    await program.parseAsync([...args, "--json"], { from: "user" });
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return { ...JSON.parse(output.stdout), stderr: output.stderr };
}
