import { bytesSource } from "@rb/io";
import { createSimulation } from "@rb/simulation";

/** Runs a run file whose one input is `structure`, and returns the milliseconds that a step took. */
export async function time(runFile: object, structure: string): Promise<number> {
  const simulation = await createSimulation(runFile, { read: (path) => bytesSource(path, structure) });
  const [{ seconds, steps }] = (await simulation.run()).stages;
  return (1000 * seconds) / steps;
}
