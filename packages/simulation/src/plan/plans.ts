import type { RunPlan } from "./run-plan.js";

/** The plan of each simulation, for code that few programs import. */
export const plans = new WeakMap<object, RunPlan>();
