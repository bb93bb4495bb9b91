import type { Effort, ExperimentResult } from "./paper.js";

export async function runExperiment(job: { paper: string; index: number; effort: Effort }): Promise<ExperimentResult> {
  const { findPaper } = await import("./papers.js");
  return findPaper(job.paper).experiments[job.index].run(job.effort);
}
