import { holdsAll, type Plan } from "@rb/core";
import type { Entry } from "../run-file/entry.js";
import type { Terms } from "./types.js";

const AXES = ["x", "y", "z"];

/** The lab axes along which these stages' barostats move the box. They are read before the stages are checked. */
export function stretchedAxes(stages: Entry["value"]): number[] {
  const barostats = (Array.isArray(stages) ? stages : []).map((stage) => stage.at("barostat"));
  const named = barostats.flatMap((barostat) => {
    if (!barostat.value || barostat.value === "none") return [];
    const { value: axes } = barostat.at("axes");
    return Array.isArray(axes) ? axes.map(({ value }) => (typeof value === "string" ? value.toLowerCase() : "")) : AXES;
  });
  return [0, 1, 2].filter((axis) => named.includes(AXES[axis]));
}

/** Walls stay where they are, so across them the box's volume is not the system's, and no pressure sets it. */
export function refuseBarostatAcrossWalls(terms: Terms, stage: Entry, { system }: Plan): void {
  const axes = stretchedAxes([stage]).filter((axis) => axis < system.dimensions);
  const across = Object.entries(terms).flatMap(([label, { wall }]) =>
    wall && axes.some((axis) => wall.normal?.[axis] !== 0) ? [{ label, ...wall }] : [],
  );
  if (!holdsAll(across, system)) return;
  throw stage
    .at("barostat")
    .error(
      `The barostat would move the box across the wall "${across[0].label}", which stays where it is, so no pressure sets the volume.`,
      "Keep the volume constant, or give the barostat only axes that lie along the wall.",
    );
}
