import { createBox, createPlanarBox, type Box, type MoleculeType } from "@rb/core";
import type { ModelLibrary } from "../models/library.js";
import type { SystemSettings } from "../options/system.js";
import { at } from "../place.js";
import { densityShare } from "../placement.js";
import { census, checkSize } from "../size.js";

/** The molecules that `pack` adds, and the box that they go into. */
export function planPacking(
  { pack = {}, density, lattice, box }: SystemSettings,
  models: ModelLibrary,
  present: readonly MoleculeType[],
  givenBox: Box | null,
): { added: MoleculeType[]; box: Box } {
  const { units, dimensions, prefix, mostSites } = models.context;
  const share = (type: MoleculeType): number => densityShare(type, units);
  const listed = Object.entries(pack).map(([name, count]) => ({
    type: models.get(name, at("pack", name)),
    count,
  }));
  const amount =
    present.reduce((sum, type) => sum + share(type), 0) +
    listed.reduce((sum, { type, count }) => sum + (count === "fill" ? 0 : count * share(type)), 0);
  const fillers = listed.filter(({ count }) => count === "fill").length;
  if (fillers > 1) throw at("pack").error("More than one model is to fill the box.", "Give the others a count.");
  if (fillers === 1 && (!givenBox || density === undefined)) {
    throw at("pack").error("fill needs both a box and a density.", "Give both, or a count.");
  }
  if (!givenBox && density === undefined) {
    throw at("pack").error("There is no box to pack into.", `Give ${prefix}density, or the size of ${prefix}box.`);
  }
  if (box === "none" && present.length > 0) {
    const cure = `Give the size of ${prefix}box. A later run that starts from this one can take it away.`;
    throw at("pack").error("In open space, molecules cannot be packed among others.", cure);
  }
  const sizedLattice = lattice !== undefined && lattice.spacing === undefined;
  if (givenBox && density !== undefined && fillers === 0 && !sizedLattice) {
    const implied = amount / givenBox.volume;
    if (Math.abs(implied / density - 1) > 0.01) {
      const reason = `The box and the counts give a density of ${implied.toPrecision(4)}, not ${density}.`;
      throw at("density").error(reason, "Leave out the density or the box, or write fill for a count.");
    }
  }
  const missing = Math.max(0, (density ?? 0) * (givenBox?.volume ?? 0) - amount);
  const counts = listed.map(({ type, count }) => (count === "fill" ? Math.round(missing / share(type)) : count));
  const all = [...census(present), ...listed.map(({ type }, k) => ({ type, count: counts[k] }))];
  at("pack").blame(() => checkSize(all, "packed", mostSites));
  if (amount === 0 && !givenBox) throw at("pack").error("This packs 0 sites.", "Pack at least one molecule.");
  const room = amount / (density ?? NaN);
  return {
    added: listed.flatMap(({ type }, k) => new Array<MoleculeType>(counts[k]).fill(type)),
    box: givenBox ?? (dimensions === 2 ? createPlanarBox(Math.sqrt(room)) : createBox(Math.cbrt(room))),
  };
}
