import { createAnalysis } from "@rb/analysis";
import type { Frame, System } from "@rb/core";
import { norm, quaternionAt, rotate, vectorAt } from "@rb/math";
import type { Sample, Simulation } from "@rb/simulation";
import { axisOfRevolution } from "../picture/frame-painter.js";
import type { Gauges } from "../protocol.js";

/** Measures what the log does not hold, for a plot that tells the story of such a system. */
export type Gauge = (simulation: Simulation) => Gauges & Sample["values"];

export function gaugeOf(simulation: Simulation): Gauge | undefined {
  if (simulation.system.bodies.count === 1) return loneBodyGauge(simulation);
  const orderOf = orderMeter(simulation.system, simulation.frame());
  return orderOf && ((present) => ({ nematicOrder: orderOf(present.frame()) }));
}

function loneBodyGauge({ system }: Simulation): Gauge | undefined {
  const [{ pivoted, centreOfMass, inertia }] = system.moleculeTypes[system.molecules.type[0]].bodies;
  if (pivoted && norm(centreOfMass) > 0) {
    return ({ state }) => {
      const [x, y, z] = rotate(quaternionAt(state.orientation, 0), centreOfMass);
      return { tilt: (180 / Math.PI) * Math.atan2(Math.hypot(x, y), z) };
    };
  }
  if (inertia.includes(0)) return undefined;
  return ({ state: { angularMomentum } }) => {
    const [spinX, spinY, spinZ] = angularMomentum;
    return { spinX, spinY, spinZ };
  };
}

/** The nematic order of a frame, where each molecule is one ellipsoid and all have the same axis of their own. */
export function orderMeter(
  system: System,
  { labels, orientations, dimensions }: Frame,
): ((frame: Frame) => number) | undefined {
  const shapes = labels?.shapes;
  if (!shapes || !orientations || system.sites.count !== system.molecules.count) return undefined;
  const [axis, ...others] = new Set(Array.from(system.sites.body, (_, s) => axisOfRevolution(vectorAt(shapes, s))));
  if (axis === undefined || others.length > 0 || (dimensions === 2 && axis === 2)) return undefined;
  return (frame) => {
    const analysis = createAnalysis("nematic", { axis: "xyz"[axis] }, { units: system.units, system, unwrapped: true });
    analysis.addFrame?.(frame);
    return analysis.result().quantities[0].value ?? NaN;
  };
}
