import { createAnalysis } from "@rb/analysis";
import { InputError, type Frame, type System } from "@rb/core";
import { norm, quaternionAt, rotate, vectorAt } from "@rb/math";
import type { Sample, Simulation } from "@rb/simulation";
import { axisOfRevolution } from "../picture/frame-painter.js";
import type { Gauges, Order } from "../protocol.js";

const ORDERS = { nematic: "nematicOrder", smectic: "smecticOrder" } as const;
/** Rods, times the volume in their lengths cubed. Some 2,000 of a liquid come to this, or 3 million phase factors. */
const MOST_LAYERING_WORK = 500_000;

/** Measures what the log does not hold, for a plot that tells the story of such a system. */
export type Gauge = (simulation: Simulation) => Gauges & Sample["values"];

export function gaugeOf(simulation: Simulation): Gauge | undefined {
  if (simulation.system.bodies.count === 1) return loneBodyGauge(simulation);
  const orderOf = orderMeter(simulation.system, simulation.frame());
  return orderOf && ((present) => orderOf(present.frame()));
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

/** The order of a frame, where each molecule is one ellipsoid and all have the same axis of their own. */
export function orderMeter(system: System, first: Frame): ((frame: Frame) => Order) | undefined {
  const { labels: { shapes } = {}, orientations, dimensions } = first;
  if (!shapes || !orientations || system.sites.count !== system.molecules.count) return undefined;
  const [axis, ...others] = new Set(Array.from(system.sites.body, (_, s) => axisOfRevolution(vectorAt(shapes, s))));
  if (axis === undefined || others.length > 0 || (dimensions === 2 && axis === 2)) return undefined;
  const measure = (name: keyof typeof ORDERS, options: Record<string, unknown>, frame: Frame): Order => {
    try {
      const analysis = createAnalysis(name, options, { units: system.units, system, unwrapped: true });
      analysis.addFrame?.(frame);
      return { [ORDERS[name]]: analysis.result().quantities[0].value };
    } catch (error) {
      // As for layers where there is no box. The plot has a gap, and the rest goes on.
      if (error instanceof InputError) return {};
      throw error;
    }
  };
  const isRod = shapes[axis] > shapes[(axis + 1) % 3];
  const seeksLayers = ({ box }: Frame): boolean =>
    isRod && ((box?.volume ?? 0) / (2 * shapes[axis]) ** 3) * system.sites.count <= MOST_LAYERING_WORK;
  return (frame) => ({
    ...measure("nematic", { axis: "xyz"[axis] }, frame),
    ...(seeksLayers(frame) && measure("smectic", { spacing: 2 * shapes[axis] }, frame)),
  });
}
