import type { Warn } from "@rb/core";
import type { Backend, Simulation } from "@rb/simulation";
import { chooseBackend, demandOf, type BackendRecord, type Demand } from "@rb/simulation/internal";

/** What a simulation's run file asks of a back end. One that `createSimulation` did not make keeps its own. */
export function demandFrom({ backend, system }: Simulation): Demand {
  return demandOf.get(backend) ?? { backend: backend.name, lanes: backend.lanes, sites: system.sites.count, steps: 0 };
}

/**
 * Chooses one back end for all the runs of a study, and puts it in the settings from which they are made.
 * @param moreSteps The time steps that they take besides those of the run file.
 */
export async function withOneBackend(
  simulation: Simulation,
  moreSteps: number,
  { before, warn, onBackend }: { before?: BackendRecord; warn?: Warn; onBackend?: (backend: Backend) => void },
): Promise<Simulation> {
  const demand = demandFrom(simulation);
  const { backend } = await chooseBackend({ ...demand, steps: demand.steps + moreSteps }, before, warn);
  onBackend?.(backend);
  return { ...simulation, backend, settings: { ...simulation.settings, backend: backend.name, lanes: backend.lanes } };
}
