import type {
  Barostat,
  BathContext,
  Forces,
  Integrator,
  MethodChoice,
  MethodKinds,
  Restorable,
  Thermostat,
} from "@rb/core";
import { Random } from "@rb/math";
import { teamOf } from "@rb/simd";
import { pairingOf } from "../plan/pairing.js";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import type { Dynamics } from "../plan/types.js";
import { handOver } from "./hand-over.js";
import type { Profile } from "./profile.js";
import type { Clock } from "./stage.js";

/** With fewer, the kernels of a step would take longer to compile than they save in a short run. */
const FEWEST_BODIES_FOR_KERNELS = 500;

/** A stage's forces: all together, and by level if it has multiple time steps. */
export type StageForces = Pick<BathContext, "forces" | "levels">;

/** The methods of a stage of dynamics, made and joined. */
export interface Stepper {
  readonly integrator: Integrator;
  readonly barostat?: Barostat;
  /** All that has variables to save, by name, in the order in which they are restored. */
  readonly parts: Readonly<Record<string, Restorable | undefined>>;
}

/** @param progress The stage's counters, which are read in a ramp and raised by each evaluation of the forces. */
export function createStepper(
  plan: RunPlan,
  stage: ReadyStage<Dynamics>,
  { forces, levels }: StageForces,
  start: Clock,
  progress: { readonly steps: number; forceEvaluations: number },
  profile?: Profile,
): Stepper {
  const { find, warn } = plan.context;
  const { task } = stage;
  const { temperature = NaN, finalTemperature = temperature } = task.thermostat ?? {};
  const all = counted(forces, progress);
  const { giver, taker } = task.barostat ? handOver(plan.context.system, all) : { giver: all, taker: all };
  const context: Omit<BathContext, "forces"> = {
    ...plan.context,
    dynamics: pairingOf(task),
    timestep: task.integrator.timestep,
    degreesOfFreedom: stage.freedom,
    // Of multiple time steps, the outermost level's evaluations are counted.
    levels: levels?.map((level) =>
      level === levels.at(-1) ? { ...level, forces: counted(level.forces, progress) } : level,
    ),
    constraints: stage.solver,
    memory: plan.context.system.bodies.count >= FEWEST_BODIES_FOR_KERNELS ? teamOf(forces.siteForce) : undefined,
    // The starting step keeps a run that starts from another's checkpoint from replaying its noise.
    random: (purpose) => new Random(plan.runFile.settings.seed, 0, stage.index, start.step, purpose),
    temperature: () =>
      temperature + ((finalTemperature - temperature) * (progress.steps + 0.5)) / Math.max(1, task.steps),
  };
  const make = <Kind extends "integrator" | "thermostat" | "barostat">(
    kind: Kind,
    choice: MethodChoice,
    thermostat?: Thermostat,
  ): MethodKinds[Kind]["made"] => {
    const entry = stage.entry.at(kind);
    const own = { forces: kind === "barostat" ? giver : taker, thermostat, warn: entry.warner(warn) };
    return entry.blame(() => find(kind, choice).create(choice, { ...context, ...own }));
  };
  const bath = task.thermostat && make("thermostat", task.thermostat);
  const thermostat = bath && "placement" in bath ? bath : undefined;
  if (thermostat) profile?.watch("thermostat", thermostat, "apply");
  const integrator = bath && !("placement" in bath) ? bath : make("integrator", task.integrator, thermostat);
  const barostat = task.barostat && make("barostat", task.barostat);
  if (barostat) profile?.watch("barostat", barostat, "apply");
  profile?.watch("output", integrator, "observe");
  const byLevel = Object.fromEntries((levels ?? []).map((level, k) => [`level${k}`, level.forces]));
  return { integrator, barostat, parts: { forces, ...byLevel, thermostat, barostat, integrator } };
}

/** Counts the evaluations that the trajectory needs, and not those of observers. */
function counted(forces: Forces, progress: { forceEvaluations: number }): Forces {
  return {
    ...forces,
    evaluate(at, out, want) {
      progress.forceEvaluations++;
      forces.evaluate(at, out, want);
    },
  };
}
