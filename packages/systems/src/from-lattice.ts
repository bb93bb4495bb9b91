import { Call, type ModelInput, type StartOptions } from "./call.js";
import type { Inputs } from "./options/shared.js";
import type { Start } from "./finish.js";
import { buildLattice } from "./lattice.js";
import { CELL, TEMPERATURE } from "./options/frame.js";
import { LATTICE, SYSTEM_OPTIONS } from "./options/system.js";
import { at } from "./place.js";

const OPTIONS = { ...LATTICE, ...CELL, density: SYSTEM_OPTIONS.density, temperature: TEMPERATURE } as const;

export interface LatticeOptions extends StartOptions, Omit<Inputs<typeof OPTIONS>, "model" | keyof StartOptions> {
  readonly model: ModelInput;
}

/** Molecules on the points of a lattice, in the box that repeats it. `spacing` or `density` gives its size. */
export function fromLattice(options: LatticeOptions): Start {
  const call = new Call("fromLattice", options);
  const settings = call.settings(OPTIONS, { model: call.name(options.model, "model") });
  if (settings.spacing !== undefined && settings.density !== undefined) {
    throw at("density").error("Both spacing and density are given.", "Keep one of them.");
  }
  return call.build(settings, (library) => buildLattice(settings, settings.density, library));
}
