import { InputError, restoreState, warnAt, type Choice, type OptionInput } from "@rb/core";
import { createTerms, warnOfCutoffJumps } from "@rb/forcefields";
import { createUseCounter } from "@rb/math";
import { verlet } from "../splitting/verlet.js";
import { driveStepper, type Dynamics, type SavedDynamics } from "./dynamics.js";
import { freedomOf, lacksRotation } from "./freedom.js";
import { DYNAMICS_OPTIONS, type StepMethods } from "./options.js";
import { checkPairing, unusedOptions } from "./pairing.js";
import { checkOptions, prepare, type CommonOptions } from "./prepare.js";
import { Stepper } from "./stepper.js";
import { refuseBarostatAcrossWalls, stretchedAxes } from "./stretched.js";
import { withTimestep } from "./timestep.js";

export interface DynamicsOptions<Label extends string = string> extends CommonOptions<Label> {
  /** By default `verlet()`. With no `timestep` it takes 0.002, or less if a bond, an angle or a restraint needs that. */
  readonly integrator?: Choice<"integrator">;
  /** Without one the energy is constant. */
  readonly thermostat?: Choice<"thermostat">;
  /** The steps over which the thermostat goes to its `finalTemperature`, where it then stays. */
  readonly rampSteps?: number;
  /** It needs a thermostat. */
  readonly barostat?: Choice<"barostat">;
  /** Multiple time steps, innermost first: `[{ forces: ["bonded"], substeps: 4 }, { forces: ["lj", "coulomb"] }]`. */
  readonly levels?: OptionInput<typeof DYNAMICS_OPTIONS.levels, never>;
  /** Of the thermostat's and the barostat's random numbers. By default 1. Each dynamics on one `state` draws others. */
  readonly seed?: number;
  /** Goes on bit for bit from what `save` gave, which overwrites `state`. The other options must be as they were. */
  readonly saved?: SavedDynamics;
}

const OPTIONS = {
  integrator: { type: "method", kind: "integrator", optional: true },
  thermostat: { type: "method", kind: "thermostat", optional: true },
  barostat: DYNAMICS_OPTIONS.barostat,
  seed: DYNAMICS_OPTIONS.seed,
  levels: DYNAMICS_OPTIONS.levels,
  rampSteps: { type: "number", integer: true, min: 1, optional: true },
} as const;

const countUse = createUseCounter();

/**
 * Joins forces, an integrator, a thermostat, a barostat and constraints into a time step, with the defaults and the
 * refusals of a run file's stage. The steps move `state` in place.
 */
export async function createDynamics<Label extends string>(options: DynamicsOptions<Label>): Promise<Dynamics<Label>> {
  const { system, state, saved, threads = saved?.threads } = options;
  // `thermostat: isHeated && langevin(...)` leaves it out.
  const given = {
    ...options,
    threads,
    thermostat: options.thermostat || undefined,
    barostat: options.barostat || undefined,
  };
  const checked = checkOptions("createDynamics", given, OPTIONS, ["saved"]);
  const { integrator = verlet(), barostat, levels, constraints, seed, rampSteps = 0, precision, warn } = checked;
  const thermostat = checked.thermostat as StepMethods["thermostat"];
  if ((thermostat?.finalTemperature === undefined) !== (rampSteps === 0)) {
    const reason = "A ramp needs both the thermostat's finalTemperature and rampSteps.";
    throw new InputError({ reason, cure: "Give both, or neither.", path: ["rampSteps"] });
  }
  if (saved) {
    if (!ArrayBuffer.isView((saved as Partial<SavedDynamics>).state?.position)) {
      const cure = "Store it with v8.serialize or structuredClone, as JSON cannot hold its typed arrays.";
      throw new InputError({ reason: "saved is not what save() gave.", cure, path: ["saved"] });
    }
    if (saved.state.position.length !== state.position.length) throw notTheSame("another system");
    restoreState(state, saved.state);
  }

  const { setup, planned } = await prepare(options, checked, { stretched: stretchedAxes([barostat]) });
  const methods = { integrator: withTimestep(integrator, planned, levels, setup), thermostat, barostat, levels };
  checkPairing(methods, setup);
  const unused = unusedOptions(methods, setup).at(0);
  if (unused) throw new InputError(unused);
  const forces = planned.map(({ label, method, options }) => [label, method.name, options]);
  const settings = JSON.stringify({ ...methods, forces, constraints, seed, rampSteps, precision });
  if (saved && saved.settings !== settings) throw notTheSame(`other options: ${saved.settings}`);

  const terms = await createTerms(planned, setup, saved?.chosen);
  if (barostat) warnOfCutoffJumps(terms, { system, warn: warnAt(["barostat"], warn) });
  refuseBarostatAcrossWalls(barostat, terms, system);
  const agents = { forces: terms, solver: setup.constraints, thermostat };
  const degreesOfFreedom = freedomOf(setup, agents, saved?.lacksRotation ?? lacksRotation(system, state));
  const stage = countUse(state, saved?.stage);
  const stepper = new Stepper({ ...setup, terms, degreesOfFreedom, methods, rampSteps, seed, stage });
  if (saved) stepper.restore(saved.variables);
  else stepper.start(state);
  // Sites that lie on top of each other are refused now, and not at the first step.
  stepper.observe("all");
  return driveStepper(stepper, state, settings);
}

function notTheSame(difference: string): InputError {
  const cure = "Give the same system and options, or leave saved out to begin anew from the state.";
  return new InputError({ reason: `The dynamics was saved with ${difference}.`, cure, path: ["saved"] });
}
