import {
  countDegreesOfFreedom,
  createState,
  findMethod,
  InputError,
  RunError,
  SHARED_OPTIONS,
  type Box,
  type Choice,
  type ConstraintSolver,
  type Forces,
  type Restorable,
  type Saved,
  type State,
  type System,
  type Thermostat,
} from "@rb/core";
import type { MutableNumbers } from "@rb/math";
import {
  checkerFor,
  countUse,
  createAlone,
  requireVectors,
  SETTINGS,
  systemOfPoints,
  type Settings,
} from "./context.js";

const OPTIONS = { ...SETTINGS, conservesMomentum: { type: "boolean", default: false } } as const;

/** Point particles, with three numbers each in `velocities` and `positions`. */
interface Points {
  readonly masses: ArrayLike<number>;
  readonly velocities: MutableNumbers;
  /** Only a hydrodynamic thermostat reads these and the box. */
  readonly positions?: ArrayLike<number>;
  readonly box?: Box;
}

/** Rigid bodies, or molecules with constraints. */
interface Bodies {
  readonly system: System;
  readonly state: State;
  readonly constraints?: ConstraintSolver;
}

export type ThermostatSetup = Settings &
  (Points | Bodies) & {
    /** Whether the forces sum to zero. If the bath keeps momentum too, a drift of the whole is then no heat. */
    readonly conservesMomentum?: boolean;
  };

/** A thermostat for a loop of your own. */
export interface StandaloneThermostat extends Restorable {
  /** Changes the velocities in place. Call it once in each step, or with half the time step at both ends. */
  apply(dt?: number): void;
  /** Of the bath. Set it to heat or to cool. */
  temperature: number;
  /** The total energy plus this is conserved. */
  bathEnergy(): number;
}

/** Makes a thermostat that acts on your own velocities, or on a state, and needs no forces. */
export function createThermostat(thermostat: Choice<"thermostat">, setup: ThermostatSetup): StandaloneThermostat {
  const [bodies, points] = "system" in setup ? [setup, undefined] : [undefined, setup];
  const { checker, units, warn } = checkerFor("createThermostat", setup, bodies?.system);
  const arrays = bodies ? ["system", "state", "constraints"] : ["masses", "velocities", "positions", "box"];
  const { timestep, seed, conservesMomentum } = checker.fields(setup, OPTIONS, [], [...arrays, "warn"]);
  const choice = checker.choice(thermostat, "thermostat", ["thermostat"]);
  const { system, state, constraints } = "system" in setup ? setup : bodiesOf(setup, units);
  const method = findMethod("thermostat", choice);
  const refuse = (reason: string, cure: string): never => {
    throw new InputError({ reason: `The thermostat ${method.name} ${reason}.`, cure });
  };
  const needsForces = (): never => refuse("needs the forces", "Give it to createDynamics of @rb/integrators.");
  if (method.takesOver) needsForces();
  if (choice.finalTemperature !== undefined) {
    refuse("is not told how long its ramp lasts", "Remove finalTemperature, and set temperature as the steps go by.");
  }
  if (system.constraints.length > 0 && !constraints)
    refuse("must keep the constraints", "Give their solver as constraints.");
  const keepsMomentum = conservesMomentum && method.claims?.(choice, findMethod).conserves?.includes("momentum");
  let temperature = Number(choice.temperature);
  const create = (use: number) =>
    createAlone("thermostat", choice, {
      ...{ system, start: state, constraints, timestep, seed, use, warn },
      degreesOfFreedom: countDegreesOfFreedom(system, keepsMomentum ?? false, constraints?.independentCount),
      forces: new Proxy({} as Forces, { get: needsForces }),
      temperature: () => temperature,
    }) as Thermostat;
  const used = points?.velocities ?? state;
  let use = countUse(used);
  let bath = create(use);
  const { mass } = system.bodies;
  const { momentum } = state;
  return {
    apply(dt = timestep) {
      if (!(dt > 0 && dt < Infinity)) refuse("takes a length of time above zero", "Call apply() for one time step.");
      if (points?.positions) state.position.set(points.positions);
      for (let k = 0; points && k < momentum.length; k++) momentum[k] = mass[(k / 3) | 0] * points.velocities[k];
      // One that acts at the sides of a step counts on two calls for each.
      const calls = bath.placement === "side" ? 2 : 1;
      for (let call = 0; call < calls; call++) bath.apply(state, dt / calls);
      if (!Number.isFinite(bath.bathEnergy())) {
        throw new RunError({
          reason: "The kinetic energy is no finite number.",
          cure: "Check the velocities, or shorten the time step.",
        });
      }
      for (let k = 0; points && k < momentum.length; k++) points.velocities[k] = momentum[k] / mass[(k / 3) | 0];
    },
    get temperature() {
      return temperature;
    },
    set temperature(value) {
      const checked = checker.fields({ temperature: value }, { temperature: SHARED_OPTIONS.thermostat.temperature });
      temperature = checked.temperature;
    },
    bathEnergy: () => bath.bathEnergy(),
    save: () => [use, bath.save()],
    restore(saved: [number, Saved]) {
      bath = create((use = countUse(used, saved[0])));
      bath.restore(saved[1]);
    },
  };
}

function bodiesOf({ masses = [], velocities, positions, box }: Partial<Points>, units: System["units"]): Bodies {
  if (masses.length === 0)
    throw new InputError({ reason: "There are no masses.", cure: "Give one for each particle.", path: ["masses"] });
  const system = systemOfPoints(masses, units);
  const state = createState(system, box ?? null);
  requireVectors("velocities", velocities, masses.length);
  if (positions) requireVectors("positions", positions, masses.length);
  if (positions) state.position.set(positions);
  else state.position.fill(NaN);
  return { system, state };
}
