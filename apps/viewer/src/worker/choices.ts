import type { MethodChoice } from "@rb/core";
import type { MethodSummary } from "@rb/simulation";
import type { Choices } from "../protocol.js";

/** What the viewer reads of a stage of dynamics in `Simulation.settings`. It passes the rest on as it is. */
export interface Stage {
  readonly name: string;
  readonly integrator: MethodChoice & { readonly timestep: number; readonly rotor?: MethodChoice };
  readonly thermostat?: MethodChoice & { readonly temperature?: number; readonly finalTemperature?: number };
  readonly steps: number;
  readonly [key: string]: unknown;
}

export function choicesOf({ integrator, thermostat }: Stage): Choices {
  return {
    method: integrator.method,
    rotor: integrator.rotor?.method,
    timestep: integrator.timestep,
    thermostat: thermostat?.method ?? "none",
    temperature: thermostat?.temperature,
  };
}

/** The run file's stage under the choices. A method that the file names keeps the options that it has there. */
export function applyChoices(stage: Stage, choices: Choices, methods: readonly MethodSummary[]): Stage {
  const own = choicesOf(stage);
  const { thermostat: bath = own.thermostat ?? "none", temperature = own.temperature } = choices;
  const wanted = choices.method ?? stage.integrator.method;
  // A thermostat that is woven into a time step brings that step along.
  const hosts = methods.find(({ kind, name }) => kind === "thermostat" && name === bath)?.takesOver;
  const method = hosts && !hosts.includes(wanted) && wanted === own.method ? hosts[0] : wanted;
  const known = methods.find(({ kind, name }) => kind === "integrator" && name === method)?.options;
  const rotor =
    method === wanted && !Object.entries(known ?? {}).some(([key, { optional }]) => key === "rotor" && optional)
      ? choices.rotor
      : undefined;
  const integrator = {
    ...(method === own.method ? stage.integrator : { method }),
    ...(rotor !== undefined && (method !== own.method || rotor !== own.rotor) && { rotor: { method: rotor } }),
    timestep: choices.timestep ?? stage.integrator.timestep,
  };
  const rest = { ...stage, integrator, start: undefined };
  if (bath === "none") return { ...rest, thermostat: undefined, barostat: undefined };
  const options = bath === own.thermostat ? stage.thermostat : undefined;
  return { ...rest, thermostat: { ...options, method: bath, temperature, finalTemperature: undefined } };
}
