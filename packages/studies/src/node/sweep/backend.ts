import { linkSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@rb/core";
import { chooseBackend, type Backend } from "@rb/simulation";
import { readStored, writeStored, type SweepDirectory } from "./directory.js";

const FILE = "backend.json";
/** A cluster may mix nodes with and without AVX-512. */
const LANES_OF_EVERY_NODE = 8;
const OF_FIRST_RELEASE: Backend = { name: "wasm", lanes: 4, reason: "The release that began the sweep had no other." };

export function settledBackend(sweep: SweepDirectory): Backend | undefined {
  if (!sweep.definition.demand) return OF_FIRST_RELEASE;
  return (readStored(join(sweep.path, FILE)) as { backend: Backend } | undefined)?.backend;
}

/**
 * The one back end of a sweep's runs. The first run to begin settles it, since the machine that submits a sweep may
 * have a compiler or a processor that those which run it have not.
 */
export async function sweepBackend(sweep: SweepDirectory, index: number, isOnCluster = false): Promise<Backend> {
  const { demand } = sweep.definition;
  if (!demand) return OF_FIRST_RELEASE;
  const mostLanes = isOnCluster ? LANES_OF_EVERY_NODE : undefined;
  const backend =
    settledBackend(sweep) ?? settle(sweep, index, (await chooseBackend({ ...demand, mostLanes })).backend);
  const here = (await chooseBackend({ ...demand, backend: "auto", lanes: undefined }, backend)).backend;
  if (here.name === backend.name && here.lanes === backend.lanes) return backend;
  const lack = here.name === backend.name ? `This processor has only ${here.lanes}. Use one with more.` : here.reason;
  throw new InputError({
    reason: `The sweep began on the native back end with ${backend.lanes} lanes. ${lack}`,
    cure: "Or delete this file, so that the runs that are left choose afresh. Then resume the sweep.",
    location: { file: join(sweep.path, FILE) },
  });
}

function settle(sweep: SweepDirectory, index: number, backend: Backend): Backend {
  const [own, file] = [sweep.runFolder(index), sweep.path].map((folder) => join(folder, FILE));
  writeStored(own, { backend });
  try {
    // Of all tasks that try this at once, on whatever machines, one succeeds.
    linkSync(own, file);
  } catch {
    // Some file systems have no links.
    if (!settledBackend(sweep)) writeStored(file, { backend }, own);
  }
  rmSync(own, { force: true });
  return settledBackend(sweep) ?? backend;
}
