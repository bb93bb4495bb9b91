import type { OptionValues, System } from "@rb/core";
import { meanMoments } from "../bodies.js";

export const XU_2019 =
  "Xu, Luo & Wu, The numerical influence of additional parameters of inertia representations for quaternion-based rigid body dynamics, Multibody Syst. Dyn. (2019)";

export const IMPLICIT_OPTIONS = {
  representation: {
    type: "choice",
    choices: ["gamma", "alpha"],
    default: "gamma",
    summary: "How the kinetic energy is continued to quaternions and momenta that are off the constraint.",
  },
  parameter: {
    type: "either",
    forms: [
      { type: "choice", choices: ["mean", "harmonic"] },
      { type: "number", above: 0 },
    ],
    default: "mean",
    summary: "α or γ of each body: the mean of its moments, their harmonic mean, or a multiple of the mean.",
  },
  extension: {
    type: "choice",
    choices: ["normalized", "quadratic"],
    default: "normalized",
    summary:
      "The potential where |q| is not 1: that of q/|q|, or that times the bodies' mean |q|², which is the paper's heavy top but depends on the zero of energy.",
  },
  tolerance: {
    type: "number",
    above: 0,
    max: 1e-3,
    default: 1e-14,
    summary:
      "The relative change in the momenta at which the iteration over forces stops, unless round-off does first.",
  },
} as const;

export type ImplicitOptions = OptionValues<typeof IMPLICIT_OPTIONS>;

/** Xu et al. 2019, Eqs. 47, 48 and 50. Zero for an atom. */
export function inertiaParameters(system: System, choice: ImplicitOptions["parameter"]): Float64Array {
  const { inertia } = system.bodies;
  return meanMoments(system).map((mean, i) => {
    if (typeof choice === "number") return choice * mean;
    const moments = inertia.subarray(3 * i, 3 * i + 3);
    return choice === "mean" || moments.includes(0) ? mean : 3 / moments.reduce((sum, moment) => sum + 1 / moment, 0);
  });
}
