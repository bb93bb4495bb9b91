import type { OptionValues, Plan } from "@rb/core";
import { checkPairing, limitsOf, withTimestep } from "@rb/integrators";
import type { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { STAGE } from "../spec/stage.js";
import { planTerms } from "./forces.js";
import { planOutput } from "./output.js";
import { ENDLESS, type Dynamics, type StagePlan, type TermPlan } from "./types.js";

type StageSettings = OptionValues<typeof STAGE>;

const DYNAMICS_KEYS = ["integrator", "thermostat", "barostat", "levels", "start", "duration", "steps"];
const HOLDERS = { timestep: "integrator", rotor: "integrator", temperature: "thermostat", pressure: "barostat" };

/** Checks every stage, so that whatever would be refused is refused before step one. */
export async function planStages(runFile: CheckedRun, plan: Plan): Promise<StagePlan[]> {
  const list = runFile.root.at("stages");
  if (list.value === null) return [];
  if (!Array.isArray(list.value)) throw list.error("stages is not a list.", 'Start each stage with "- ".');
  const names = new Set<string>();
  const stages: StagePlan[] = [];
  for (const [index, entry] of list.value.entries()) {
    refuseMisplaced(entry);
    const settings = runFile.validator.fields(entry, STAGE, ["integrator", "thermostat", "forces", "output"]);
    const { name = `stage-${index + 1}`, minimize } = settings;
    if (names.has(name)) throw entry.at("name").error(`Two stages are named "${name}".`, "Rename one of them.");
    names.add(name);
    const stray = minimize && DYNAMICS_KEYS.find((key) => entry.fields.has(key));
    if (stray !== undefined) {
      const cure = stray === "steps" ? "Put it under minimize." : "Put the dynamics in a stage of its own.";
      throw entry.at(stray).error(`A stage that minimises takes no "${stray}".`, cure);
    }
    const terms = await planTerms(runFile.root.at("forces"), entry.fields.get("forces"), runFile.validator, plan);
    const task = minimize
      ? { minimize: limitsOf(minimize, plan.system) }
      : planDynamics(runFile, entry, settings, terms, plan);
    const output = planOutput(runFile, entry, plan, "integrator" in task ? task.integrator.timestep : undefined);
    if (settings.start === "mean" && (index === 0 || list.at(index - 1).fields.has("minimize"))) {
      throw entry
        .at("start")
        .error("No dynamics comes before this stage to take the mean of.", "Add some, or remove start.");
    }
    if (settings.steps === "endless" && index < list.value.length - 1) {
      throw entry.at("steps").error("The stages after an endless one would never run.", "Put this one last.");
    }
    const constraints = plan.system.constraints.length > 0 ? settings.constraints : undefined;
    stages.push({ name, entry, task, constraints, terms, output });
  }
  return stages;
}

/** Other engines take these beside the length of a run, so users write them there. */
function refuseMisplaced(stage: Entry): void {
  for (const [key, holder] of Object.entries(HOLDERS)) {
    if (stage.fields.has(key))
      throw stage.at(key).error(`${stage.name} has no key "${key}".`, `Put it under ${holder}.`);
  }
}

function planDynamics(
  { validator, settings }: CheckedRun,
  entry: Entry,
  { duration, steps, barostat, levels, start }: StageSettings,
  terms: readonly TermPlan[],
  plan: Plan,
): Dynamics {
  const here = { ...plan, warn: entry.warner(plan.warn) };
  const chosen = validator.choice(entry.at("integrator"), "integrator", "verlet");
  const integrator = withTimestep(chosen, terms, levels, here, validator.earlier?.timestep);
  const bath = entry.fields.get("thermostat");
  const thermostat =
    bath && bath.value !== "none" && bath.value !== false
      ? (validator.choice(
          withTemperature(bath, settings.system.temperature),
          "thermostat",
          "langevin",
        ) as Dynamics["thermostat"])
      : undefined;
  if ((duration === undefined) === (steps === undefined)) {
    const reason = steps === undefined ? "This stage has no length." : "This stage has both duration and steps.";
    throw entry.error(reason, "Give one of them, like duration: 100 ps.");
  }
  const count = steps === "endless" ? ENDLESS : (steps ?? Math.round((duration ?? 0) / integrator.timestep));
  if (count === ENDLESS && thermostat?.finalTemperature !== undefined) {
    throw entry.at("steps").error("A ramp of the temperature needs a stage with an end.", "Give a number of steps.");
  }
  if (!Number.isSafeInteger(count) || (count === 0 && (duration ?? 0) > 0)) {
    const reason = `The duration, ${duration}, is ${count} steps of ${integrator.timestep}.`;
    throw entry.at("duration").error(reason, "Check the units of both.");
  }
  if (duration && Math.abs((count * integrator.timestep) / duration - 1) > 0.01) {
    entry.at("duration").warner(validator.warn)({
      reason: `The duration is ${(duration / integrator.timestep).toPrecision(4)} time steps, and is rounded to ${count}.`,
      cure: "Give a multiple of the time step, or a number of steps.",
    });
  }
  const task = { integrator, thermostat, barostat, levels, start: start === "mean" ? start : undefined, steps: count };
  entry.blame(() => checkPairing(task, here, validator.registry.methods));
  return task;
}

/** A thermostat with no temperature of its own takes the one that the velocities were drawn at. */
function withTemperature(bath: Entry, temperature: number | undefined): Entry {
  const fields = new Map(typeof bath.value === "string" ? [["method", bath]] : bath.fields);
  if (temperature === undefined || fields.has("temperature") || fields.size === 0) return bath;
  return bath.with(fields.set("temperature", bath.at("temperature").with(temperature)));
}
