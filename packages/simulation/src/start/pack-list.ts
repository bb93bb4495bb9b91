import { createBox, createPlanarBox, type Box, type MoleculeType } from "@rb/core";
import type { CheckedRun } from "../run-file/run-file.js";
import type { ModelLibrary } from "./models.js";
import { densityShare } from "./placement.js";
import { census, checkSize } from "./size.js";

/** The molecules that `system.pack` adds, and the box that they go into. */
export function planPacking(
  runFile: CheckedRun,
  models: ModelLibrary,
  present: readonly MoleculeType[],
  givenBox: Box | null,
): { added: MoleculeType[]; box: Box } {
  const { pack = {}, density, lattice } = runFile.settings.system;
  const entry = runFile.root.at("system");
  const share = (type: MoleculeType): number => densityShare(type, runFile.validator.units);
  const listed = Object.entries(pack).map(([name, count]) => ({
    type: models.get(name, entry.at("pack", name)),
    count,
  }));
  const amount =
    present.reduce((sum, type) => sum + share(type), 0) +
    listed.reduce((sum, { type, count }) => sum + (count === "fill" ? 0 : count * share(type)), 0);
  const fillers = listed.filter(({ count }) => count === "fill").length;
  if (fillers > 1) throw entry.at("pack").error("More than one model is to fill the box.", "Give the others a count.");
  if (fillers === 1 && (!givenBox || density === undefined)) {
    throw entry.at("pack").error("fill needs both a box and a density.", "Give both, or a count.");
  }
  if (!givenBox && density === undefined) {
    throw entry.at("pack").error("There is no box to pack into.", "Give system.density, or the size of system.box.");
  }
  if (runFile.settings.system.box === "none" && present.length > 0) {
    const cure = "Give the size of system.box. A later run from the checkpoint can take it away.";
    throw entry.at("pack").error("In open space, molecules cannot be packed among others.", cure);
  }
  const sizedLattice = lattice !== undefined && lattice.spacing === undefined;
  if (givenBox && density !== undefined && fillers === 0 && !sizedLattice) {
    const implied = amount / givenBox.volume;
    if (Math.abs(implied / density - 1) > 0.01) {
      const reason = `The box and the counts give a density of ${implied.toPrecision(4)}, not ${density}.`;
      throw entry.at("density").error(reason, "Leave out the density or the box, or write fill for a count.");
    }
  }
  const missing = Math.max(0, (density ?? 0) * (givenBox?.volume ?? 0) - amount);
  const counts = listed.map(({ type, count }) => (count === "fill" ? Math.round(missing / share(type)) : count));
  const all = [...census(present), ...listed.map(({ type }, k) => ({ type, count: counts[k] }))];
  entry.at("pack").blame(() => checkSize(all, "packed", runFile.mostSites));
  if (amount === 0 && !givenBox) throw entry.at("pack").error("This packs 0 sites.", "Pack at least one molecule.");
  const room = amount / (density ?? NaN);
  return {
    added: listed.flatMap(({ type }, k) => new Array<MoleculeType>(counts[k]).fill(type)),
    box:
      givenBox ?? (runFile.settings.dimensions === 2 ? createPlanarBox(Math.sqrt(room)) : createBox(Math.cbrt(room))),
  };
}
