import { estimateOfAverage } from "@rb/analysis";
import { InputError, type System } from "@rb/core";
import { fitLine } from "@rb/math";
import type { Simulation, SimulationOptions } from "@rb/simulation";
import { withOneBackend } from "../backend.js";
import { distanceBetween } from "../distance.js";
import { atConstantEnergy, prepare, splitSettings, withTimestep, type Base } from "../settings.js";
import { averageOf, conservation, type Outcome } from "../trial.js";
import { inThisThread } from "../workers.js";
import type { ComparedMethod, ComparedRun, Comparison, ComparisonPlan } from "./comparison.js";
import { chooseMethods } from "./choose-methods.js";
import { convergedEnd } from "./reference.js";
import type { LabelledStage } from "./variants.js";

/** The default horizon in longest steps: for water 0.1 ps, before chaos hides the order. */
const HORIZON_STEPS = 24;
/** The share of a thermostatted run that is left out of its average, as the state settles to the new step. */
const SETTLING = 0.1;
const ROUND_OFF = 1e-13;

/**
 * Runs methods and time steps side by side from one state: that in which the simulation's last stage of dynamics
 * starts. The simulation itself is not advanced.
 * @param options Those that the simulation was made with.
 */
export async function compare(
  simulation: Simulation,
  plan: ComparisonPlan = {},
  options: SimulationOptions = {},
): Promise<Comparison> {
  const { system } = simulation;
  const { average = "potential", workers = inThisThread(options) } = plan;
  const { stage: studied } = splitSettings(simulation);
  const own = studied.integrator.timestep;
  const timesteps = [...new Set(plan.timesteps ?? [own / 2, own, 2 * own])].sort((a, b) => a - b);
  const longest = Math.max(...timesteps);
  const { duration = studied.steps * own, horizon = Math.min(duration, HORIZON_STEPS * longest) } = plan;
  if (!(timesteps[0] > 0 && longest <= Math.min(duration, horizon))) {
    const reason = `The time steps (${timesteps.join(", ")}) do not fit into a duration of ${duration} and a horizon of ${horizon}.`;
    throw new InputError({ reason, cure: "Check their units: a bare number is in the run's own." });
  }
  const compared = await chooseMethods(simulation, plan, options);
  const steps = compared.length * timesteps.reduce((sum, timestep) => sum + duration / timestep, 0);
  const base = await prepare(await withOneBackend(simulation, steps - studied.steps, plan), options);

  const exact: Base = { ...base, header: { ...base.header, precision: "double" }, stage: atConstantEnergy(base.stage) };
  const total = timesteps.length * compared.reduce((sum, { stage }) => sum + (stage.thermostat ? 1 : 2), 0);
  let done = 0;
  const run = async (from: Base, stage: LabelledStage["stage"]): Promise<Outcome> => {
    const outcome = await workers.run("trial", { base: from, stage });
    plan.onProgress?.(++done, total);
    return outcome;
  };
  // The short runs' steps divide the horizon, so that all end at the same time.
  const shortSteps = timesteps.map((timestep) => horizon / Math.round(horizon / timestep));
  const outcomes = await Promise.all(
    compared.map(async ({ stage }) => {
      const long = timesteps.map((timestep) => run(base, withTimestep(stage, timestep, duration)));
      const short = stage.thermostat
        ? []
        : shortSteps.map((timestep) => run(exact, withTimestep(stage, timestep, horizon)));
      const all = await Promise.all([...long, ...short]);
      return { long: all.slice(0, long.length), short: all.slice(long.length) };
    }),
  );
  // Other forces have another trajectory, so each set of them gets a reference of its own.
  const physics = compared.map(({ stage }) => JSON.stringify(stage.forces));
  const distinct = [...new Set(physics)];
  const references = await Promise.all(
    distinct.map(async (shared) => {
      const ends = outcomes
        .flatMap(({ short }, k) => (physics[k] === shared ? short : []))
        .flatMap((outcome) => (outcome.failure === undefined ? [outcome.state] : []));
      if (ends.length === 0) return undefined;
      const { forces } = compared[physics.indexOf(shared)].stage;
      const from = { ...exact, stage: { ...exact.stage, forces } };
      return convergedEnd({ base: from, system, workers }, horizon, shortSteps[0], ends);
    }),
  );

  const methods = compared.map(({ label, stage }, k): ComparedMethod => {
    const converged = stage.thermostat ? undefined : references[distinct.indexOf(physics[k])];
    const errors = outcomes[k].short.map((end) =>
      converged && end.failure === undefined ? distanceBetween(system, end.state, converged.state) : null,
    );
    const measured = outcomes[k].long.map((outcome, t) => ({
      timestep: timesteps[t],
      ...measure(outcome, system, stage.thermostat && average),
      trajectoryError: errors.at(t) ?? null,
    }));
    const extrapolation = stage.thermostat ? extrapolate(measured) : null;
    const limit = extrapolation?.intercept.value ?? NaN;
    const runs = measured.map((each) => ({ ...each, bias: orNull((each.average?.value ?? NaN) - limit) }));
    return {
      label,
      runs,
      reference: converged ? { method: converged.method, timestep: converged.timestep, error: converged.error } : null,
      order: orderOf(shortSteps, errors, 3 * (converged?.error ?? NaN) + ROUND_OFF),
      extrapolation,
    };
  });
  return { version: 1, units: system.units.name, duration, horizon, average, methods };
}

function measure(
  outcome: Outcome,
  system: System,
  column?: string,
): Omit<ComparedRun, "timestep" | "trajectoryError" | "bias"> {
  if (outcome.failure !== undefined) {
    return {
      failure: outcome.failure,
      fluctuation: null,
      drift: null,
      average: null,
      forceEvaluations: null,
      seconds: null,
    };
  }
  const { rows, forceEvaluations, seconds } = outcome;
  const { fluctuation, drift } = conservation(rows, { system });
  const found =
    column === undefined ? undefined : averageOf(rows.slice(Math.floor(SETTLING * rows.length)), column).result();
  const average = found ? estimateOfAverage(found) : null;
  return { failure: null, fluctuation: fluctuation.value, drift, average, forceEvaluations, seconds };
}

function extrapolate(runs: readonly Pick<ComparedRun, "timestep" | "average">[]): ComparedMethod["extrapolation"] {
  const points = runs.flatMap(({ timestep, average }) =>
    average?.error && average.value !== null ? [{ x: timestep ** 2, y: average.value, error: average.error }] : [],
  );
  const [x, y, errors] = (["x", "y", "error"] as const).map((key) => points.map((point) => point[key]));
  return new Set(x).size > 1 ? fitLine(x, y, errors) : null;
}

function orderOf(timesteps: readonly number[], errors: readonly (number | null)[], floor: number): number | null {
  const clear = errors.flatMap((error, t) =>
    error !== null && error > floor ? [{ error, timestep: timesteps[t] }] : [],
  );
  if (clear.length < 2) return null;
  return orNull(Math.log(clear[1].error / clear[0].error) / Math.log(clear[1].timestep / clear[0].timestep));
}

function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
