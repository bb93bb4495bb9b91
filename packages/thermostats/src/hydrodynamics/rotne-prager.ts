import { defineMethod, type Plan, type Problem } from "@rb/core";
import { HydrodynamicBath } from "./bath.js";
import { HYDRODYNAMIC, refuseBodies } from "./method.js";
import { SphereMobility } from "./sphere-mobility.js";

/** In md units, the 0.89 mPa s of water at 25 °C. */
const DEFAULT_VISCOSITY = { md: 536, reduced: 1 };
const REDUCED_RADIUS = 0.5;
/** Their matrix takes 1.5 GB. */
const MOST_SPHERES = 5000;

/** Langevin dynamics of equal spheres that a solvent couples, by the Rotne–Prager–Yamakawa mobility. */
export const hydrodynamic = defineMethod({
  ...HYDRODYNAMIC,
  name: "hydrodynamic",
  citations: [
    ...HYDRODYNAMIC.citations,
    "Wajnryb, Mizerski, Zuk & Szymczak, J. Fluid Mech. 731, R3 (2013)",
    "Beenakker, J. Chem. Phys. 85, 1581 (1986)",
  ],
  summary: "Langevin dynamics of equal spheres that a solvent couples, by the Rotne–Prager–Yamakawa mobility.",
  options: {
    radius: {
      type: "number",
      dimension: "length",
      above: 0,
      optional: true,
      summary: "The hydrodynamic radius of every body. It is needed in md units, and 0.5 by default in reduced units.",
    },
    viscosity: {
      type: "number",
      dimension: "viscosity",
      above: 0,
      optional: true,
      usual: [20, 1e7],
      summary: "Of the solvent: water's 0.89 mPa*s by default, or 1 in reduced units.",
    },
    ...HYDRODYNAMIC.options,
  },
  refuse: (options, plan) => refuseSpheres(options.radius, plan) ?? refuseBodies("mobility", options, plan),
  create(options, context) {
    const { units, bodies } = context.system;
    const { radius = REDUCED_RADIUS, viscosity = DEFAULT_VISCOSITY[units.name], tolerance } = options;
    const mobility = new SphereMobility({ count: bodies.count, radius, viscosity, tolerance });
    return new HydrodynamicBath(mobility, options, context);
  },
});

function refuseSpheres(radius: number | undefined, { system, start }: Plan): Problem | undefined {
  if (radius === undefined && system.units.name === "md") {
    return {
      reason: "The spheres have no hydrodynamic radius.",
      cure: "Give one, like radius: 1 nm.",
      path: ["radius"],
    };
  }
  const largest = start.box ? Math.min(...start.box.widths) / 2 : Infinity;
  if ((radius ?? REDUCED_RADIUS) > largest) {
    return {
      reason: `A sphere of radius ${radius ?? REDUCED_RADIUS} overlaps its own periodic image.`,
      cure: `Give a radius of at most ${largest.toPrecision(4)}, or use a larger box.`,
      path: ["radius"],
    };
  }
  if (system.bodies.count <= MOST_SPHERES) return undefined;
  return {
    reason: `The hydrodynamic thermostat couples every pair of bodies, and ${system.bodies.count} bodies are too many for that.`,
    cure: `Use at most ${MOST_SPHERES}, or the thermostat langevin.`,
  };
}
