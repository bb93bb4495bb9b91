import { copySaved, InputError, OptionChecker, saveState, type SavedState, type State, type System } from "@rb/core";
import { chosenBy } from "@rb/forcefields";
import { clockAfter, OPTIONAL_COLUMNS, type ColumnGroup, type Measurement, type MeasuredColumn } from "./measure.js";
import { controlsOf, Steering, type Steerable } from "./steering.js";
import type { Stepper, StepperVariables } from "./stepper.js";

/** All that a run needs to go on bit for bit: numbers, text, typed arrays, and lists and objects of them. */
export interface SavedDynamics {
  /** The methods and options, which must be the same when it goes on. */
  readonly settings: string;
  readonly state: SavedState;
  /** The options that each force term chose itself. */
  readonly chosen: ReturnType<typeof chosenBy>;
  readonly threads: number;
  /** How many dynamics came before it on its state. Its random numbers depend on that. */
  readonly stage: number;
  readonly lacksRotation: boolean;
  readonly variables: StepperVariables;
}

/** A system in motion. `Label` stands for the keys of its forces. */
export interface Dynamics<Label extends string = string> extends Steerable<Label> {
  readonly system: System;
  readonly timestep: number;
  /** Those that the temperature counts. */
  readonly degreesOfFreedom: number;
  /** How many have been taken. */
  readonly steps: number;
  readonly time: number;
  /** Takes so many time steps, by default one, and brings `state` up to date. */
  step(count?: number): void;
  /** The values of a row of the log, with each force's energy under its label. It changes no bit of the motion. */
  measure(): Measurement<Label>;
  /** With further groups of columns, as `output.log.columns` names them. */
  measure(...groups: ColumnGroup[]): Measurement<Label | MeasuredColumn>;
  /** For the option `saved` of `createDynamics`. */
  save(): SavedDynamics;
}

/** @param stepper It has been started from `state`. */
export function driveStepper<Label extends string>(stepper: Stepper, state: State, settings: string): Dynamics<Label> {
  const { system, methods, degreesOfFreedom: freedom, threads, stage } = stepper.setup;
  const { timestep } = methods.integrator;
  const checker = new OptionChecker(system);
  const steering = new Steering<Label>(system, state, {
    setup: () => stepper.setup,
    read: () => stepper.observe("forces").state,
    write: (written) => stepper.restart(written),
  });
  const clock = () => clockAfter({ step: 0, time: 0 }, stepper.steps, timestep);
  const row = (groups?: readonly ColumnGroup[]) =>
    ({ ...clock(), ...stepper.measure(groups) }) as Measurement<Label | MeasuredColumn>;
  let isMidStep = false;
  const takeChanges = (): void => {
    if (isMidStep) {
      const reason = "The dynamics is in the middle of a step, or has failed in one.";
      throw new InputError({ reason, cure: "Call it between steps. After a failure, create it anew." });
    }
    steering.takeChanges();
  };
  // Frozen, or `md.timestep = 0.001` would seem to work.
  return Object.freeze({
    system,
    timestep,
    degreesOfFreedom: freedom.translational + freedom.rotational,
    get state() {
      return state;
    },
    get steps() {
      return stepper.steps;
    },
    get time() {
      return clock().time;
    },
    step(count = 1) {
      checker.value(count, { type: "number", integer: true, min: 0 }, ["count"]);
      if (isMidStep) takeChanges();
      const last = stepper.steps + count;
      // The end of a batch is likely to be measured, and energies cost least together with the forces.
      const want = (step: number) => (steering.isObserved(step) || (step === last && count > 1) ? "all" : "forces");
      while (stepper.steps < last) {
        steering.resume();
        isMidStep = true;
        stepper.step(want(stepper.steps + 1), want(stepper.steps + 2));
        isMidStep = false;
        if (steering.isObserved(stepper.steps)) steering.notify(row());
      }
      steering.pause();
    },
    measure(...groups: ColumnGroup[]) {
      checker.value(groups, { type: "list", of: { type: "choice", choices: Object.keys(OPTIONAL_COLUMNS) } }, [
        "groups",
      ]);
      takeChanges();
      return row(groups);
    },
    save() {
      takeChanges();
      const copies = copySaved({ state: saveState(state), variables: stepper.save() });
      const lacksRotation = freedom.excludedRotations !== undefined;
      return { settings, chosen: chosenBy(stepper.terms), threads, stage, lacksRotation, ...copies };
    },
    ...controlsOf(() => steering),
  });
}
