import type { OptionSpec, OptionValues, Plan, Problem } from "@rb/core";
import { refuseHeld } from "./held.js";

const AXES = ["x", "y", "z"] as const;

/** What every barostat takes. */
export const BAROSTAT = {
  pressure: { type: "number", dimension: "pressure", default: 1, summary: "Of the surroundings." },
  scaling: {
    type: "choice",
    choices: ["isotropic", "semi-isotropic", "by-axis"],
    default: "isotropic",
    summary: "Which axes stretch together: all, x and y apart from z, or none.",
  },
  axes: {
    type: "list",
    of: { type: "choice", choices: AXES },
    default: AXES,
    summary: "The lab axes along which the box may change. `[z]` keeps the area constant.",
  },
  every: { type: "number", integer: true, min: 1, default: 25, summary: "The box changes once in so many steps." },
} as const satisfies OptionSpec;

export type BarostatOptions = OptionValues<typeof BAROSTAT>;

const TOGETHER: Readonly<Record<BarostatOptions["scaling"], readonly (readonly number[])[]>> = {
  isotropic: [[0, 1, 2]],
  "semi-isotropic": [[0, 1], [2]],
  "by-axis": [[0], [1], [2]],
};

/** The sets of lab axes that stretch by one factor. */
export function axisGroups({ scaling, axes }: BarostatOptions, dimensions: number): number[][] {
  return TOGETHER[scaling]
    .map((group) => group.filter((axis) => axis < dimensions && axes.includes(AXES[axis])))
    .filter((group) => group.length > 0);
}

export function refuseBarostat({ axes }: BarostatOptions, plan: Plan): Problem | undefined {
  const free = AXES.slice(0, plan.system.dimensions);
  if (!axes.some((axis) => free.includes(axis))) {
    const cure = `Name one at least, like [${free[free.length - 1]}].`;
    return { reason: "The barostat has no axis to act along.", cure, path: ["axes"] };
  }
  return refuseHeld(
    plan,
    axes.map((axis) => free.indexOf(axis)).filter((axis) => axis >= 0),
  );
}
