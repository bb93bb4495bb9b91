import type { Method } from "@rb/core";
import type { RunFileArgument } from "../run-file/object.js";
import { createSimulation, type SimulationOptions } from "../simulation.js";
import type { ForceCheck } from "./finding.js";

export type { ForceCheck };

/**
 * `rb check` as a function: holds each force term of a run file to its own energy. It needs no test framework.
 *
 * @param options Give a plug-in's methods as `methods`.
 */
export async function checkForces<const Given, const Own extends Method = never, Label extends string = never>(
  runFile: RunFileArgument<Given, Own, Label>,
  options?: SimulationOptions<Own, Label>,
): Promise<ForceCheck[]> {
  return (await createSimulation<Given, Own, Label>(runFile, options)).checkForces();
}
