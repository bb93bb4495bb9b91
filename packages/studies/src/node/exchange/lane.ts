import type { SimulationOptions } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { stringify } from "yaml";
import { createLane, type Lane, type Order } from "../../exchange/rungs.js";

/** A job for one thread, which keeps that thread's temperatures from one order to the next. */
export function exchangeJob(): (order: Order, options: SimulationOptions) => ReturnType<Lane> {
  let lane: Lane | undefined;
  return (order, { name = "run.yaml" }) => {
    lane ??= createLane(({ runFile, replica, checkpoint }) => {
      const text = stringify(runFile, { aliasDuplicateObjects: false });
      // The run file's warnings were given when it was first loaded.
      const warn = (): void => undefined;
      return loadSimulation(name, { text, replica, checkpoint, resume: !!checkpoint, warn });
    });
    return lane(order);
  };
}
