import { InputError, RunError, type MethodChoice, type OptionSpec, type Units } from "@rb/core";
import type { Simulation, SimulationOptions } from "@rb/simulation";
import { prepare, splitSettings, type StageSettings } from "../settings.js";
import { Bench, type Accuracy } from "./bench.js";
import { ewaldLabels, fastestEwald, withEwald } from "./ewald.js";
import { atStep, longestStep, SAFETY, speedOf, type Candidate } from "./search.js";

/** Most often the best first. All are symplectic or nearly so, and so do not drift. The run file's own follows. */
const METHODS = ["verlet", "ps1", "optimized-verlet", "ps2", "gradient-like", "rkn4-6", "rkn6-14"];
const ROTORS = ["dlm", "dmv8", "exact"];
/** The shares of the budget for the bath, for the first stretch, and that the search leaves for confirming. */
const SHARE = { settle: 0.1, first: 0.15, confirm: 0.4 };
/** In kJ/mol a molecule a ps: 0.008 K a ps in water. */
const USUAL_DRIFT = 2e-4;

export interface TuningGoal {
  /** The largest energy fluctuation, in per cent. By default 1. */
  readonly fluctuation?: number;
  /** The largest drift of the energy, a molecule a unit of time. By default 2e-4 in `md` units, and otherwise any. */
  readonly drift?: number;
  /** The `tolerance` of Ewald sums. By default the run file's. */
  readonly forceError?: number;
  /** Of wall time, in seconds, after the stages that prepare the state. By default 150. */
  readonly budget?: number;
  readonly onProgress?: (message: string) => void;
}

export interface TunedMethod {
  readonly integrator: MethodChoice & { readonly timestep: number };
  readonly nsPerDay: number;
  /** In per cent, from a short trial. */
  readonly fluctuation: number;
}

export interface Tuning {
  readonly version: 1;
  readonly units: Units["name"];
  readonly goal: { readonly fluctuation: number; readonly drift: number | null };
  /** The stage that was tuned, from 0, and how long it lasts. */
  readonly stage: number;
  readonly duration: number;
  /** The values that the run file's variables were given. */
  readonly set: NonNullable<SimulationOptions["set"]>;
  readonly best: TunedMethod;
  /** The options that changed, by force term. */
  readonly forces: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  /** Measured with the choice on a fresh stretch of trajectory. */
  readonly confirmed: Accuracy;
  /** Each that was the fastest so far when it was tried, at its longest step. The first is `verlet`, if that serves. */
  readonly tried: readonly TunedMethod[];
}

/**
 * Finds the fastest integrator, rotor, time step and Ewald settings that keep the energy as well as the goal asks, for
 * the simulation's last stage of dynamics. Accuracy is measured at constant energy. The simulation is not advanced.
 * @param options Those that the simulation was made with.
 */
export async function tune(
  simulation: Simulation,
  goal: TuningGoal = {},
  options: SimulationOptions = {},
): Promise<Tuning> {
  const units = simulation.system.units.name;
  const { fluctuation: bound = 1, drift = units === "md" ? USUAL_DRIFT : Infinity, budget = 150, onProgress } = goal;
  if (![bound, drift, budget, goal.forceError ?? 1].every((value) => value > 0)) {
    throw new InputError({ reason: "A bound or the budget is not above zero.", cure: "Give positive numbers." });
  }
  const sums = ewaldLabels(splitSettings(simulation).stage, simulation.methods);
  if (goal.forceError !== undefined && sums.length === 0) {
    throw new InputError({ reason: "A force error is given, but the stage has no Ewald sum.", cure: "Leave it out." });
  }
  const base = await prepare(simulation, options);
  const bench = new Bench(base, simulation, options, performance.now() + 1000 * budget);
  const asked = sums.reduce(
    (stage, label) => (goal.forceError === undefined ? stage : withEwald(stage, label, { tolerance: goal.forceError })),
    base.stage,
  );
  onProgress?.("timing the forces");
  const { stage, seconds } = await fastestEwald(bench, asked, simulation.methods);
  if (stage.thermostat && Number.isFinite(seconds)) {
    onProgress?.("settling in the stage's bath");
    await bench.settle(stage, seconds, SHARE.settle * budget);
  }
  onProgress?.("measuring the spread of the potential energy");
  const first = Number.isFinite(seconds) ? await bench.stretch(stage, seconds, SHARE.first * budget) : undefined;
  if (!first) {
    throw new RunError({ reason: "At constant energy the stage blows up.", cure: "Start from a shorter time step." });
  }
  await bench.calibrate(stage, first);

  const optionsOf = (method: string): OptionSpec =>
    simulation.methods.find(({ kind, name }) => kind === "integrator" && name === method)?.options ?? {};
  const tried: Candidate[] = [];
  const attempt = async (integrator: MethodChoice): Promise<void> => {
    const best = tried.at(-1);
    const { timestep, bathEvery } = stage.integrator;
    // How often the bath acts is the user's physics, and not ours to tune.
    const keepsInterval = bathEvery !== undefined && "bathEvery" in optionsOf(integrator.method);
    const next = { ...stage, integrator: { ...integrator, timestep, ...(keepsInterval && { bathEvery }) } };
    if ((best && bench.secondsLeft < SHARE.confirm * budget) || !(await bench.accepts(next))) return;
    onProgress?.(
      `trying ${integrator.method}${typeof integrator.rotor === "string" ? ` with ${integrator.rotor}` : ""}`,
    );
    const secondsPerStep = await bench.secondsPerStep(next);
    if (!Number.isFinite(secondsPerStep)) return;
    const toBeat = best && 1.05 * speedOf(best) * secondsPerStep;
    const found = await longestStep(bench, { stage: next, secondsPerStep }, bound, toBeat);
    if (found && (!best || speedOf(found) > speedOf(best))) tried.push(found);
  };
  const ownMethod = { ...stage.integrator };
  for (const method of METHODS) await attempt({ method });
  if (!METHODS.includes(ownMethod.method)) await attempt(ownMethod);
  const leader = tried.at(-1)?.stage.integrator;
  if (!leader) throw unreachable(bound);
  const rotor = optionsOf(leader.method).rotor as OptionSpec[string] | undefined;
  const turns = simulation.system.bodies.inertia.some((moment) => moment > 0) && rotor?.default !== undefined;
  for (const other of turns ? ROTORS : [])
    if (other !== rotor?.default) await attempt({ method: leader.method, rotor: other });

  const standing = [...tried];
  let last = "";
  for (let round = 0; round < 2 || bench.secondsLeft > 0; round++) {
    const [best] = standing.sort((a, b) => speedOf(b) - speedOf(a));
    onProgress?.(`confirming ${best.stage.integrator.method} at a step of ${best.stage.integrator.timestep}`);
    const confirmed = await bench.stretch(
      best.stage,
      best.secondsPerStep,
      Math.max(bench.secondsLeft / 2, 0.1 * budget),
    );
    // A drift that the stretch cannot tell from the bound does not count against it.
    if (confirmed && confirmed.fluctuation <= bound && Math.abs(confirmed.drift) - confirmed.driftError <= drift) {
      return {
        version: 1,
        units,
        goal: { fluctuation: bound, drift: Number.isFinite(drift) ? drift : null },
        stage: base.stageIndex,
        duration: Number((base.stage.steps * base.stage.integrator.timestep).toPrecision(12)),
        set: options.set ?? {},
        best: summarize(best),
        forces: changedForces(base.stage, stage),
        confirmed,
        tried: tried.map(summarize),
      };
    }
    if (confirmed) {
      const [found, slope] = [confirmed.fluctuation, confirmed.drift].map((value) => value.toPrecision(2));
      last = ` At a step of ${best.stage.integrator.timestep} they were ${found}% and ${slope}.`;
    }
    const shrink = Math.min(0.9, Math.cbrt((SAFETY * bound) / (confirmed?.fluctuation ?? 4 * bound)));
    standing[0] = { ...best, stage: atStep(best.stage, shrink * best.stage.integrator.timestep) };
  }
  throw unreachable(bound, last);
}

function summarize(candidate: Candidate): TunedMethod {
  return {
    integrator: candidate.stage.integrator,
    nsPerDay: 86.4 * speedOf(candidate),
    fluctuation: candidate.fluctuation,
  };
}

function changedForces(before: StageSettings, after: StageSettings): Tuning["forces"] {
  const changed = Object.keys(after.forces).filter((label) => after.forces[label] !== before.forces[label]);
  return Object.fromEntries(changed.map((label) => [label, { ...after.forces[label] }]));
}

function unreachable(bound: number, last = ""): RunError {
  return new RunError({
    reason: `Within the budget, no method was confirmed to keep the fluctuation under ${bound}% and the drift in bounds.${last}`,
    cure: "Give it more time or looser bounds. A potential that jumps at its cut-off, or mixed precision, sets a floor.",
  });
}
