import {
  createMethod,
  type Barostat,
  type BathContext,
  type Integrator,
  type Restorable,
  type Saved,
  type StepContext,
  type Thermostat,
} from "@rb/core";
import { createIntegrator } from "../hosting.js";
import type { StepMethods } from "./options.js";
import { pairingOf } from "./pairing.js";
import { shareEvaluation } from "./shared-evaluation.js";

/** The methods of a time step, made and joined. It saves their variables and those of the forces. */
export interface Assembly {
  readonly integrator: Integrator;
  readonly thermostat?: Thermostat;
  readonly barostat?: Barostat;
  save(): Record<string, Saved>;
  restore(saved: Readonly<Record<string, Saved>>): void;
}

/** How far a ramp of the bath's temperature has come. */
export interface Ramp {
  readonly steps: number;
  readonly rampSteps: number;
}

/** Makes the methods of a time step, on any forces. Every run, check and program is put together here. */
export function assembleStep(
  methods: StepMethods,
  given: Omit<StepContext, "timestep">,
  ramp: Ramp = { steps: 0, rampSteps: 0 },
): Assembly {
  const { system, forces, levels = [] } = given;
  const { temperature = NaN, finalTemperature = temperature } = methods.thermostat ?? {};
  const [ofBarostat, ofOthers] = methods.barostat ? shareEvaluation(system, forces) : [forces, forces];
  const context: BathContext = {
    ...given,
    dynamics: { ...pairingOf(methods), levels: given.levels?.length },
    timestep: methods.integrator.timestep,
    temperature: () =>
      ramp.steps < ramp.rampSteps
        ? temperature + ((finalTemperature - temperature) * (ramp.steps + 0.5)) / ramp.rampSteps
        : finalTemperature,
  };
  const { integrator, thermostat } = createIntegrator(methods, { ...context, forces: ofOthers });
  const barostat = methods.barostat && createMethod("barostat", methods.barostat, { ...context, forces: ofBarostat });
  const byLevel = Object.fromEntries(levels.map((level, k) => [`level${k}`, level.forces]));
  // They are restored in this order.
  const parts = Object.entries<Restorable | undefined>({ forces, ...byLevel, thermostat, barostat, integrator });
  return {
    integrator,
    thermostat,
    barostat,
    save: () => Object.fromEntries(parts.map(([name, part]) => [name, part?.save() ?? null])),
    restore: (saved) => parts.forEach(([name, part]) => part?.restore(saved[name])),
  };
}
