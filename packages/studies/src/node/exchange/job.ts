import type { SimulationOptions } from "@rb/simulation";
import { loadSimulation } from "@rb/simulation/node";
import { stringify } from "yaml";
import { createReplicaThread, type ReplicaThread, type Command } from "../../exchange/replica-thread.js";

/** A job for one thread, which keeps that thread's temperatures from one command to the next. */
export function exchangeJob(): (command: Command, options: SimulationOptions) => ReturnType<ReplicaThread> {
  let thread: ReplicaThread | undefined;
  return (command, { name = "run.yaml" }) => {
    thread ??= createReplicaThread(({ runFile, replica, checkpoint }) => {
      const text = stringify(runFile, { aliasDuplicateObjects: false });
      // The run file's warnings were given when it was first loaded.
      const warn = (): void => undefined;
      return loadSimulation(name, { text, replica, checkpoint, resume: !!checkpoint, warn });
    });
    return thread(command);
  };
}
