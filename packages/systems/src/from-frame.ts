import { findNonFinite, type Frame } from "@rb/core";
import type { Topology } from "@rb/io";
import { Call, type ModelInput, type StartOptions } from "./call.js";
import type { Inputs } from "./options/shared.js";
import type { Start } from "./finish.js";
import { fitFrame } from "./fit/frame.js";
import { addTopology } from "./fit/topology.js";
import { ASSIGNMENT, CELL, FIT, TEMPERATURE } from "./options/frame.js";
import { at } from "./place.js";

const OPTIONS = { ...ASSIGNMENT, ...FIT, ...CELL, temperature: TEMPERATURE } as const;

export interface FrameOptions extends StartOptions, Inputs<typeof FIT> {
  /** The model of each residue name. */
  readonly residues?: Readonly<Record<string, ModelInput>>;
  /** Or: how many of each model the frame holds, in order. */
  readonly molecules?: Readonly<Record<string, number>>;
  /** Or: what `readTopology` gives, which has the models and their order. */
  readonly topology?: Topology;
}

/**
 * Finds the molecules of a structure, makes them whole, and fits their models to the atoms. The frame's box and
 * velocities are kept. A model that would move an atom further than rounding explains is refused.
 */
export function fromFrame(frame: Frame, options: FrameOptions = {}): Start {
  requireSound(frame);
  const call = new Call("fromFrame", options, { units: frame.source?.units, dimensions: frame.dimensions });
  const settings = call.settings(OPTIONS, { residues: call.names(options.residues, "residues") }, ["topology"]);
  return call.build(settings, (library) => {
    if (options.topology) addTopology(options.topology, library);
    return fitFrame(frame, settings, library, options.topology);
  });
}

/** A frame may have been put together by hand. */
export function requireSound(frame: Frame): void {
  if (!ArrayBuffer.isView(frame.positions)) {
    throw at().error("This is not a frame: it has no array of positions.", "Await readFrame, or use fromArrays.");
  }
  const { positions, velocities = positions } = frame;
  if (positions.length === 0 || positions.length % 3 !== 0 || velocities.length !== positions.length) {
    const found = `${positions.length} numbers for positions${frame.velocities ? ` and ${velocities.length} for velocities` : ""}`;
    throw at("positions").error(`There are ${found}.`, "Give x, y and z of each atom.");
  }
  const fault = findNonFinite(frame);
  if (fault) throw at().error(`In the structure, ${fault}.`, "Give finite numbers.");
}
