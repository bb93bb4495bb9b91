import {
  boxOfVectors,
  cellVectors,
  InputError,
  kineticEnergy,
  methodsIn,
  STATE_ARRAYS,
  totalKineticEnergy,
  type FindMethod,
  type FreeRotation,
  type Method,
  type MethodKind,
  type State,
  type System,
  type Thermostat,
} from "@rb/core";
import { isWholeStep } from "@rb/integrators";
import { areEqual, dot, norm, scale, subtract, vectorAt, type Random } from "@rb/math";
import type { ReadyStage, RunPlan } from "../plan/run-plan.js";
import { isDynamics, type Dynamics } from "../plan/types.js";
import { Rehearsal, thermalState, type Loads, type Staging } from "./rehearsal.js";

const STEPS = 10;
/** A bath or a barostat may act rarely, so it gets this many chances before it is refused. */
const MOST_STEPS = 1000;

/** What the checks of one stage work from. */
interface Scene {
  readonly system: System;
  readonly find: FindMethod;
  readonly stage: ReadyStage<Dynamics>;
  readonly start: Readonly<State>;
  /** It changes the momenta by about their own size in `STEPS` steps. */
  readonly loads: Loads;
  readonly rehearse: (staging?: Staging) => Rehearsal;
}

/** A fault: the kinds of method that may have it, likeliest first; what is wrong; and the cure. */
type Fault = readonly [roles: readonly MethodKind[], reason: string, cure: string];

const CHECKS: readonly ((scene: Scene) => Fault | undefined)[] = [
  bathIsApplied,
  bathHasItsTemperature,
  constraintsAreKept,
  levelsAreUsed,
  bodiesTurn,
  boxIsTaken,
  barostatActs,
];

/**
 * Refuses a stage in which a method from outside rb would leave out a part of what the stage asks for. What a method
 * says that it serves is no proof, so it takes a few trial steps.
 */
export function rehearseStages(plan: RunPlan): void {
  const { system, find } = plan.context;
  const { registry } = plan.runFile.validator;
  for (const stage of plan.stages as readonly ReadyStage<Dynamics>[]) {
    if (!isDynamics(stage) || stage.task.steps === 0) continue;
    const { integrator, thermostat, barostat } = stage.task;
    const choices = Object.entries({ integrator, thermostat, barostat, constraint: stage.constraints });
    const ofPlugins = choices
      .flatMap(([kind, choice]) => methodsIn(kind as MethodKind, choice, find))
      .map(({ method }) => method)
      .filter((method) => registry.sourceOf(method));
    if (ofPlugins.length === 0) continue;

    const start = thermalState(plan, stage, "start");
    const { momentum, angularMomentum } = thermalState(plan, { ...stage, solver: undefined }, "loads");
    const rate = (value: number): number => value / (STEPS * integrator.timestep);
    const loads = { momentum: momentum.map(rate), angularMomentum: angularMomentum.map(rate) };
    const rehearse = (staging?: Staging): Rehearsal => new Rehearsal(plan, stage, start, staging);
    for (const check of CHECKS) {
      const [roles = [], reason, cure] = attempt(() => check({ system, find, stage, start, loads, rehearse })) ?? [];
      const plays = (role: MethodKind) => (method: Method) =>
        method.kind === role || (role === "integrator" && isWholeStep(method));
      const blamed = roles.flatMap((role) => ofPlugins.filter(plays(role))).at(0);
      if (!blamed) continue;
      const key = { rotor: "integrator", constraint: "constraints" }[blamed.kind as string] ?? blamed.kind;
      const name = `The ${blamed.kind} "${blamed.name}" of ${registry.sourceOf(blamed)?.owner}`;
      throw stage.entry.at(key).error(`${name} ${reason}`, cure ?? "");
    }
  }
}

/** A method that fails without its forces may not in the run, which reports a failure with its step. */
function attempt(check: () => Fault | undefined): Fault | undefined {
  try {
    return check();
  } catch (error) {
    if (error instanceof InputError) throw error;
    return undefined;
  }
}

/** A plain friction stands in for the bath. With no forces, the kinetic energy then shows how long it has acted. */
function bathIsApplied({ system, find, stage, start, rehearse }: Scene): Fault | undefined {
  const { thermostat, integrator } = stage.task;
  if (!thermostat || isWholeStep(find("thermostat", thermostat))) return undefined;
  const friction = 0.01 / integrator.timestep;
  const apply: Thermostat["apply"] = ({ momentum, angularMomentum }, dt) => {
    const factor = Math.exp(-friction * dt);
    for (const values of [momentum, angularMomentum]) values.forEach((value, k) => (values[k] = factor * value));
  };
  const plain = { apply, bathEnergy: () => 0, save: () => null, restore: () => undefined };
  const replace: Staging["replace"] = {
    thermostat: (create, context) => ({ ...plain, placement: (create(context) as Thermostat).placement }),
  };
  const rehearsal = rehearse({ replace });
  const before = kineticEnergy(system, start);
  const motions = (["translational", "rotational"] as const).filter((motion) => stage.freedom[motion] > 0);
  let [done, share] = [0, 1];
  for (const steps of [STEPS, 10 * STEPS, MOST_STEPS]) {
    const after = kineticEnergy(system, rehearsal.run(steps - done).state);
    const shares = motions.map(
      (key) => Math.log(before[key] / after[key]) / (2 * friction * steps * integrator.timestep),
    );
    const wrong = shares.find((each) => Math.abs(each - 1) > 0.25);
    if (wrong === undefined) return undefined;
    [done, share] = [steps, wrong];
  }
  return [
    ["integrator"],
    share < 0.05
      ? `does not apply the thermostat ${thermostat.method} to all motion, so the stage would not have its temperature.`
      : `applies the thermostat ${thermostat.method} for ${share.toFixed(1)} times the length of a step.`,
    "Use another integrator, or remove the thermostat. Or let each step call context.thermostat.apply on its own state, for one time step in all.",
  ];
}

/** Two baths with the same random numbers and different temperatures must part. */
function bathHasItsTemperature({ system, stage, rehearse }: Scene): Fault | undefined {
  const { thermostat, steps } = stage.task;
  if (!thermostat) return undefined;
  const { temperature, finalTemperature = temperature } = thermostat;
  const isRamp = finalTemperature !== temperature;
  if (!isRamp && temperature === 0) return undefined;
  const other = isRamp ? { finalTemperature: temperature } : { temperature: 2 * temperature };
  let draws = 0;
  const counted = (random: Random): Random =>
    new Proxy(random, {
      get(numbers, key): unknown {
        draws++;
        return Reflect.get(numbers, key);
      },
    });
  const replace: Staging["replace"] = {
    thermostat: (create, context) => create({ ...context, random: (purpose) => counted(context.random(purpose)) }),
  };
  const [one, two] = [{}, other].map((change) =>
    rehearse({ replace, task: { thermostat: { ...thermostat, ...change }, steps: Math.min(steps, MOST_STEPS) } }),
  );
  const heat = (): number => totalKineticEnergy(system, one.run(0).state);
  const before = heat();
  for (let done = 0; done < MOST_STEPS; done += STEPS) {
    const [a, b] = [one.run(STEPS).state, two.run(STEPS).state];
    if (STATE_ARRAYS.some((key) => !areEqual(a[key], b[key]))) return undefined;
  }
  // Random collisions may all lie later.
  if (draws > 0 && Math.abs(heat() / before - 1) < 0.01) return undefined;
  return [
    ["thermostat"],
    `acts the same whatever its ${isRamp ? "finalTemperature" : "temperature"} is.`,
    "Use another thermostat, or let this one change the momenta by context.temperature(), read at each step.",
  ];
}

function constraintsAreKept({ system, stage, start, loads, rehearse }: Scene): Fault | undefined {
  if (!stage.solver) return undefined;
  const time = STEPS * stage.task.integrator.timestep;
  const unconstrained = start.position.map(
    (x, k) =>
      x + (start.momentum[k] + (loads.momentum[k] * time) / 2) * time * system.bodies.inverseMass[Math.floor(k / 3)],
  );
  const { position } = rehearse({ loads }).run(STEPS).state;
  if (!(violation(system, position) > 0.05 * violation(system, unconstrained) + violation(system, start.position)))
    return undefined;
  return [
    ["constraint", "integrator"],
    "does not keep the constraints.",
    "Use another, or correct it: after each drift, constrainPositions of context.constraints must restore them.",
  ];
}

function violation({ constraints }: System, position: Float64Array): number {
  return constraints.reduce((most, constraint) => {
    const points = constraint.points.map((body) => vectorAt(position, body));
    const error =
      "length" in constraint
        ? norm(subtract(points[0], points[1])) - constraint.length
        : points.reduce((sum, point, k) => sum + dot(point, constraint.coefficients[k]), -constraint.value);
    return Math.max(most, Math.abs(error));
  }, 0);
}

function levelsAreUsed({ stage, rehearse }: Scene): Fault | undefined {
  const { levels } = stage.task;
  if (!levels) return undefined;
  const rehearsal = rehearse();
  rehearsal.run(STEPS);
  const due = (level: number): number => levels.slice(level).reduce((count, { substeps }) => count * substeps, STEPS);
  const level = rehearsal.evaluations.findIndex((count, k) => count < due(k));
  if (level < 0) return undefined;
  return [
    ["integrator"],
    `evaluates levels[${level}] ${rehearsal.evaluations[level]} times in ${STEPS} steps, where its substeps ask for ${due(level)}.`,
    "Use another integrator, or remove levels. Or let it step through context.levels.",
  ];
}

function bodiesTurn({ system, stage, start, loads, rehearse }: Scene): Fault | undefined {
  if (!system.bodies.inertia.some((moment) => moment > 0)) return undefined;
  let turns = 0;
  const replace: Staging["replace"] = {
    rotor(create, context) {
      const made = create(context);
      const advanceRange: FreeRotation["advanceRange"] = (...args) => {
        turns++;
        made.advanceRange(...args);
      };
      return Object.assign(Object.create(made) as FreeRotation, { advanceRange });
    },
  };
  const loaded = rehearse({ loads, replace }).run(STEPS).state;
  const cure = "Use another, or correct it.";
  if (areEqual(loaded.orientation, start.orientation))
    return [["rotor", "integrator"], "does not turn rigid bodies.", cure];
  const untwisted = { ...loads, angularMomentum: loads.angularMomentum.map(() => 0) };
  if (areEqual(loaded.orientation, rehearse({ loads: untwisted }).run(STEPS).state.orientation))
    return [["integrator"], "ignores the torques on rigid bodies.", cure];
  if (turns > 0 || !stage.entry.at("integrator").fields.has("rotor")) return undefined;
  return [["integrator"], "never calls the rotor that it is given.", "Remove rotor, or use another integrator."];
}

/** After a barostat's move, the integrator is started again from the new state. */
function boxIsTaken({ system, stage, rehearse }: Scene): Fault | undefined {
  if (!stage.task.barostat) return undefined;
  const rehearsal = rehearse();
  const { state } = rehearsal.run(1);
  if (!state.box) return undefined;
  const box = boxOfVectors(cellVectors(state.box).map((vector) => scale(vector, 1.01).slice(0, system.dimensions)));
  const [shift] = box.widths;
  const position = state.position.map((x, k) => (k % 3 === 0 ? x + shift : x));
  rehearsal.assembly.integrator.start({ ...state, box, position });
  const after = rehearsal.run(1).state;
  if (after.box?.volume === box.volume && Math.abs(after.position[0] - position[0]) < shift / 2) return undefined;
  return [
    ["integrator"],
    "does not go on from the box and the positions that a barostat gives it.",
    "Use another integrator, or remove the barostat. Or let start copy the whole state, whenever it is called.",
  ];
}

function barostatActs({ stage, start, rehearse }: Scene): Fault | undefined {
  if (!stage.task.barostat) return undefined;
  const rehearsal = rehearse();
  for (let tries = 0; tries < MOST_STEPS; tries++) {
    const present = rehearsal.run(0);
    const hasMoved = rehearsal.assembly.barostat?.apply(present);
    if (hasMoved && String(present.state.box?.vectors) !== String(start.box?.vectors)) return undefined;
  }
  return [
    ["barostat"],
    "never changes the box.",
    "Use another barostat, or let its apply replace state.box and return true.",
  ];
}
