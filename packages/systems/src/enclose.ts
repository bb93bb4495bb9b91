import { createBox, createPlanarBox, type Box } from "@rb/core";
import { add, scale, type Vec3 } from "@rb/math";
import { findEndlessModel } from "./fit/periodic.js";
import type { ModelLibrary } from "./models/library.js";
import type { CellSettings } from "./options/frame.js";
import { at } from "./place.js";
import { shifted, type Draft, type Placement } from "./placement.js";
import { givenBox } from "./plane.js";
import { census, checkSize } from "./size.js";

/** Applies `replicate` and `box`. */
export function enclose(draft: Draft, settings: CellSettings, models: ModelLibrary): Draft {
  const { dimensions, prefix, mostSites } = models.context;
  const { replicate: copies } = settings;
  const given = givenBox(settings, dimensions);
  const types = draft.placed.map(({ type }) => type);
  const framework = [...new Set(types)].map(({ name }) => models.definition(name).cell).find(Boolean);
  const own = draft.box ?? (framework ? createBox(framework) : null);
  const cell = own ?? given;
  const within = copies || settings.box === undefined ? cell : given;
  for (const type of new Set(draft.posed?.map((molecule) => molecule.type))) {
    const endless = within && findEndlessModel(models.definition(type.name), type, within);
    if (endless) throw at("models", type.name).error(endless.reason, endless.cure);
  }
  // The box of a file, a lattice or a framework has a third vector even in two dimensions.
  const inRun = (box: Box | null): Box | null => (box && dimensions === 2 ? createPlanarBox(box.vectors) : box);
  if (!copies) return { ...draft, box: inRun(within) };
  if (dimensions === 2 && copies[2] !== 1) {
    throw at("replicate").error("Copies along z would leave the plane.", "Make the third count 1.");
  }
  if (!cell || types.length === 0) {
    const [reason, cure] = cell
      ? ["There is nothing to replicate, as pack comes later.", "Give a file, bodies or a lattice."]
      : ["There is no cell to replicate.", `Give it as ${prefix}box, or start from a file that has one.`];
    throw at("replicate").error(reason, cure);
  }
  const all = census(types, copies[0] * copies[1] * copies[2]);
  at("replicate").blame(() => checkSize(all, "pack" in settings ? "packed" : "copied", mostSites));
  const { origins, box: supercell } = replicate(cell, copies);
  // With no cell before it, `box` was the cell.
  return { ...draft, origins, box: inRun(!own || settings.box === undefined ? supercell : given) };
}

/** Where each copy of a cell lies, and the box of them all. */
export function replicate({ vectors }: Box, counts: Readonly<Vec3>): { origins: Vec3[]; box: Box } {
  const origins = vectors.reduce<Vec3[]>(
    (found, vector, k) =>
      Array.from({ length: counts[k] }, (_, n) => found.map((origin) => add(origin, scale(vector, n)))).flat(),
    [[0, 0, 0]],
  );
  return { origins, box: createBox(vectors.map((vector, k) => scale(vector, counts[k]))) };
}

/** All molecules of a draft, cell after cell, each copy with the motion of its original. */
export function allCopies({ placed, origins }: Draft): readonly Placement[] {
  return origins?.flatMap((origin) => placed.map((molecule) => shifted(molecule, origin))) ?? placed;
}
