export { comparisonCharts } from "./compare/charts.js";
export { compare } from "./compare/compare.js";
export type { ComparedMethod, ComparedRun, Comparison, ComparisonPlan } from "./compare/comparison.js";
export type { Variant } from "./compare/variants.js";
export type { ExperimentResult, Finding } from "./reproduce/paper.js";
export {
  reproduce,
  type ReproducedExperiment,
  type Reproduction,
  type ReproductionPlan,
} from "./reproduce/reproduce.js";
export { sweepCharts, type SweepPoint, type SweepQuantity } from "./sweep/gather.js";
export { applyTuning } from "./tune/apply.js";
export { tune, type TunedMethod, type Tuning, type TuningGoal } from "./tune/tune.js";
export type { Workers } from "./workers.js";
export type { Coordinate } from "./exchange/coordinate.js";
export { replicaExchange, type Exchange, type ExchangeTemperature } from "./exchange/exchange.js";
export { temperatureLadder } from "./exchange/ladder.js";
export type { ExchangePlan } from "./exchange/plan.js";
export { exchangeProfile } from "./exchange/profile.js";
export { exportLammps, type LammpsExport } from "./lammps/export.js";
