import { createSimulation, type SimulationOptions } from "../simulation.js";
import type { ForceCheck } from "./finding.js";

export type { ForceCheck };

/**
 * `rb check` as a function: holds each force term of a run file to its own energy. It needs no test framework.
 *
 * @param options Give a plug-in's methods as `methods`.
 */
export async function checkForces(runFile: string | object, options?: SimulationOptions): Promise<ForceCheck[]> {
  return (await createSimulation(runFile, options)).checkForces();
}
