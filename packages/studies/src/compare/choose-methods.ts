import { InputError, type Problem } from "@rb/core";
import type { Simulation, SimulationOptions } from "@rb/simulation";
import { openStage, splitSettings, type StageSettings } from "../settings.js";
import type { ComparisonPlan } from "./comparison.js";
import { applyVariant, labelOf, type LabelledStage } from "./variants.js";

/** Tried if the user names none. Those that cannot serve the system are left out. */
const USUAL_METHODS = ["verlet", "ps1", "optimized-verlet", "gradient-like"];

/** Whatever the user named and would be refused is refused here, before any stage has prepared the state. */
export async function chooseMethods(
  simulation: Simulation,
  { variants, average, horizon }: ComparisonPlan,
  options: SimulationOptions,
): Promise<LabelledStage[]> {
  const { system, stages, ...rest } = splitSettings(simulation);
  const base = { ...rest, stage: { ...rest.stage, start: undefined }, checkpoint: simulation.checkpoint() };
  const lastBath = stages.findLast(({ thermostat }) => thermostat)?.thermostat;
  const temperature = (lastBath?.finalTemperature ??
    lastBath?.temperature ??
    (system as { temperature?: number }).temperature) as number | undefined;
  const open = (stage: StageSettings, warn: (problem: Problem) => void): Promise<Simulation> =>
    openStage(base, { ...stage, steps: 0 }, 1, options, warn);

  // The stage's own warnings were given when the run file was loaded.
  const known = new Set<string>();
  await open(base.stage, ({ reason }) => known.add(reason));
  const compared: LabelledStage[] = [];
  for (const variant of variants ?? new Set([base.stage.integrator.method, ...USUAL_METHODS])) {
    const label = labelOf(variant);
    if (compared.some((other) => other.label === label)) {
      throw new InputError({ reason: `Two methods are labelled "${label}".`, cure: "Give each its own label." });
    }
    const labelled = ({ reason, cure }: Problem): Problem => ({
      reason: `For "${label}": ${reason.replace("stages[0].", "")}`,
      cure,
    });
    let opened: Simulation;
    try {
      const applied = applyVariant(variant, base.stage, simulation.methods, temperature);
      opened = await open(applied.stage, (problem) => known.has(problem.reason) || options.warn?.(labelled(problem)));
      compared.push(applied);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (variants) throw new InputError(labelled(error.problem));
      continue;
    }
    if (average !== undefined) await checkColumn(opened, average);
  }
  const heated = compared.filter(({ stage }) => stage.thermostat).length;
  if (average !== undefined && heated === 0) {
    const reason = `The average of ${average} is compared only under a thermostat, and no method has one.`;
    throw new InputError({ reason, cure: "Leave it out, or give the stage a thermostat." });
  }
  if (horizon !== undefined && heated === compared.length) {
    const reason =
      "Trajectories are compared at the horizon only at constant energy, and every method has a thermostat.";
    throw new InputError({ reason, cure: "Leave it out, or give a variant thermostat: none." });
  }
  return compared;
}

async function checkColumn(simulation: Simulation, column: string): Promise<void> {
  const [{ averages }] = (await simulation.run()).stages;
  if (Object.hasOwn(averages, column)) return;
  const cure = `Choose one of: ${Object.keys(averages).join(", ")}.`;
  throw new InputError({ reason: `The log has no column "${column}".`, cure });
}
