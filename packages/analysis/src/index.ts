export {
  ENSEMBLES,
  type Accumulator,
  type Analysis,
  type AnalysisContext,
  type AnalysisResult,
  type Chart,
  type Column,
  type Estimate,
  type Quantity,
  type Row,
  type Verdict,
} from "./analysis.js";
export { systemFromLabels } from "./labelled-system.js";
export { estimateOfAverage, meanOfRuns, RunningAverage, type Average } from "./running-average.js";
export { analyses, createAnalysis, type SavedAnalysis } from "./table.js";
export { columnUnit } from "./units.js";
export { wham, type WhamOptions, type WhamProfile, type WhamSeries } from "./wham.js";
