import type { Frame, MoleculeType } from "@rb/core";
import type { Topology } from "@rb/io";
import type { Start } from "../finish.js";
import type { ModelLibrary } from "../models/library.js";
import type { FrameSettings } from "../options/frame.js";
import { at } from "../place.js";
import { bodiesOf, type Draft } from "../placement.js";
import { fitFrame } from "./frame.js";
import { gatherIntoCell } from "./gather.js";

/**
 * The bodies of an earlier state come over unchanged, unless the options give their molecules other models.
 * @param frame Of its sites.
 */
export function takeOver(
  { system, state, models }: Start,
  frame: Frame,
  settings: FrameSettings,
  library: ModelLibrary,
  topology?: Topology,
): Draft {
  library.inherit(models);
  for (const { name, sites } of system.moleculeTypes) {
    const shape = sites.map(({ position }) => position);
    library.supplyShape(name, shape);
  }
  const types = system.moleculeTypes.map(({ name }) => library.get(name, at("file")));
  const hasSameBodies = types.every((type, t) => mechanicsOf(system.moleculeTypes[t]) === mechanicsOf(type));
  const { residues, molecules, charges, masses } = settings;
  if (residues || molecules || !hasSameBodies || charges === "file" || masses === "file") {
    return fitFrame({ ...frame, dipoles: undefined }, settings, library, topology && { ...topology, periodic: false });
  }
  const placed = Array.from(system.molecules.type, (t, m) => {
    // A model of the same mechanics may have other massless sites.
    const names = system.names?.[m]?.length === types[t].sites.length ? system.names[m] : undefined;
    return { type: types[t], bodies: bodiesOf(system, state, m), names };
  });
  return gatherIntoCell({ placed, box: state.box }, settings, system.dimensions);
}

/** What a state depends on for its meaning. Where in the model a body lies is no part of that. */
function mechanicsOf({ bodies, constraints }: MoleculeType): string {
  return JSON.stringify([bodies.map((body) => ({ ...body, centre: undefined })), constraints]);
}
