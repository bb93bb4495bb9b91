import type { Warn } from "@rb/core";
import { chooseBackend, type Backend, type BackendRecord, type Simulation } from "@rb/simulation";

/**
 * Chooses one back end for all the runs of a study, and puts it in the settings from which they are made.
 * @param moreSteps The time steps that they take besides those of the run file.
 */
export async function withOneBackend(
  simulation: Simulation,
  moreSteps: number,
  { before, warn, onBackend }: { before?: BackendRecord; warn?: Warn; onBackend?: (backend: Backend) => void },
): Promise<Simulation> {
  const demand = simulation.backendDemand;
  const { backend } = await chooseBackend({ ...demand, steps: demand.steps + moreSteps }, before, warn);
  onBackend?.(backend);
  const fixed = { backend: backend.name, lanes: backend.lanes };
  return {
    ...simulation,
    backend,
    backendDemand: { ...demand, ...fixed },
    settings: { ...simulation.settings, ...fixed },
  };
}
