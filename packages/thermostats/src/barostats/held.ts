import { describeBody, placeSites, type Plan, type Problem } from "@rb/core";
import { dot, vectorAt } from "@rb/math";

/** Fixed sites that reach over this share of a cell vector are taken to go on in the next cell. */
const SPANNING = 0.49;

/** A barostat leaves fixed bodies where they are, so it must not stretch a cell vector along which they span the box. */
export function refuseHeld({ system, start }: Plan, axes: readonly number[]): Problem | undefined {
  const { moleculeTypes, molecules, bodies, sites } = system;
  const isFixed = (molecule: number): boolean => moleculeTypes[molecules.type[molecule]].fixed === true;
  const pivoted = bodies.inverseMass.findIndex((inverse, i) => inverse === 0 && !isFixed(bodies.molecule[i]));
  if (pivoted >= 0) {
    return {
      reason: `A barostat moves every molecule with the box, but ${describeBody(system, pivoted)} is held still.`,
      cure: "Let it move, or keep the volume constant.",
    };
  }
  const { box } = start;
  const fixed = Int32Array.from(sites.molecule.keys()).filter((s) => isFixed(sites.molecule[s]));
  if (!box || fixed.length === 0) return undefined;
  const position = placeSites(new Float64Array(3 * sites.count), system, start);
  const spanned = box.reciprocal.findIndex((dual, k) => {
    const heights = Float64Array.from(fixed, (s) => dot(vectorAt(position, s), dual)).sort();
    return axes.some((axis) => box.vectors[k][axis] !== 0) && heights[fixed.length - 1] - heights[0] > SPANNING;
  });
  if (spanned < 0) return undefined;
  return {
    reason: `The sites that are held still span half or more of the box along its vector ${"abc"[spanned]}, which the barostat would stretch without them.`,
    cure: "Keep the volume constant or, above a surface, give only its normal under axes.",
  };
}
