import { bytesSource } from "@rb/io";
import { createSimulation } from "@rb/simulation";

/** Runs a run file whose one input is `structure`, and returns the milliseconds that a step of its second half took. */
export async function time(runFile: { stages: { steps: number }[] }, structure: string): Promise<number> {
  const simulation = await createSimulation(runFile, { read: (path) => bytesSource(path, structure) });
  const [first] = (await simulation.run({ steps: runFile.stages[0].steps / 2 })).stages;
  const [whole] = (await simulation.run()).stages;
  return (1000 * (whole.seconds - first.seconds)) / (whole.steps - first.steps);
}
