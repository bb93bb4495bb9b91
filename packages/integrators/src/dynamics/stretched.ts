import { holdsAll, InputError, type System } from "@rb/core";
import type { Terms } from "./setup.js";

const AXES = ["x", "y", "z"];

/** The lab axes along which some barostats move the box. Their options need not have been checked. */
export function stretchedAxes(barostats: readonly unknown[]): number[] {
  const named = barostats.flatMap((barostat) => {
    if (!barostat || barostat === "none") return [];
    const { axes } = barostat as { axes?: unknown };
    return Array.isArray(axes) ? axes.map((axis) => String(axis).toLowerCase()) : AXES;
  });
  return [0, 1, 2].filter((axis) => named.includes(AXES[axis]));
}

/** Walls stay where they are, so across them the box's volume is not the system's, and no pressure sets it. */
export function refuseBarostatAcrossWalls(barostat: unknown, terms: Terms, system: System): void {
  const axes = stretchedAxes([barostat]).filter((axis) => axis < system.dimensions);
  const across = Object.entries(terms).flatMap(([label, { wall }]) =>
    wall && axes.some((axis) => wall.normal?.[axis] !== 0) ? [{ label, ...wall }] : [],
  );
  if (!holdsAll(across, system)) return;
  throw new InputError({
    reason: `The barostat would move the box across the wall "${across[0].label}", which stays where it is, so no pressure sets the volume.`,
    cure: "Keep the volume constant, or give the barostat only axes that lie along the wall.",
    path: ["barostat"],
  });
}
