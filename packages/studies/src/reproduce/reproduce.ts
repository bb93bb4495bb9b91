import type { Chart } from "@rb/analysis";
import { RunError } from "@rb/core";
import { inThisThread, type Workers } from "../workers.js";
import { agrees, type Effort, type ExperimentResult, type Finding, type Paper } from "./paper.js";

export interface ReproductionPlan {
  /** By default all. */
  readonly papers?: readonly string[];
  readonly effort?: Effort;
  readonly workers?: Workers;
  /** Keeps finished experiments, so that an interrupted reproduction goes on where it stopped. */
  readonly store?: {
    get(key: string): ExperimentResult | undefined;
    set(key: string, result: ExperimentResult): unknown;
  };
  readonly onProgress?: (done: number, total: number, experiment: string) => void;
}

export interface ReproducedExperiment {
  readonly title: string;
  readonly standIn: string | null;
  /** Why it could not be run to its end, if so. */
  readonly failure: string | null;
  readonly findings: readonly (Finding & { readonly agrees: boolean })[];
  readonly charts: readonly Chart[];
}

export interface Reproduction {
  readonly version: 1;
  readonly effort: Effort;
  readonly papers: readonly (Omit<Paper, "experiments"> & { readonly experiments: readonly ReproducedExperiment[] })[];
}

/** Reruns the main experiments of the papers whose methods rb has, and judges each result against the paper's. */
export async function reproduce(plan: ReproductionPlan = {}): Promise<Reproduction> {
  const { effort = "full", workers = inThisThread({}), store, onProgress } = plan;
  const { findPaper, papers: all } = await import("./papers.js");
  const chosen = plan.papers ? [...new Set(plan.papers.map(findPaper))] : all;
  const total = chosen.reduce((sum, { experiments }) => sum + experiments.length, 0);
  let done = 0;
  const rerun = async ({ name, experiments }: Paper, index: number): Promise<ReproducedExperiment> => {
    const { title, standIn = null } = experiments[index];
    const key = `${name} ${effort} ${title}`;
    try {
      const result = store?.get(key) ?? (await workers.run("experiment", { paper: name, index, effort }));
      await store?.set(key, result);
      const findings = result.findings.map((finding) => ({ ...finding, agrees: agrees(finding) }));
      return { title, standIn, failure: null, findings, charts: result.charts ?? [] };
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      return { title, standIn, failure: error.problem.reason, findings: [], charts: [] };
    } finally {
      onProgress?.(++done, total, `${name}: ${title}`);
    }
  };
  const papers = chosen.map(async (paper) => ({
    ...paper,
    experiments: await Promise.all(paper.experiments.map((_, index) => rerun(paper, index))),
  }));
  return { version: 1, effort, papers: await Promise.all(papers) };
}
