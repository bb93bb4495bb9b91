import { describeBody, type Frame, type State, type System, type Units } from "@rb/core";
import { dot, quaternionAt, rotate, scale, vectorAt, type Vec3 } from "@rb/math";
import type { Facts } from "../protocol.js";

function factsOf(title: string, units: Units["name"], rows: [string, readonly number[] | undefined, string][]): Facts {
  return {
    title,
    rows: rows.flatMap(([name, values, unit]) => (values ? [{ name, values, unit: units === "md" ? unit : "" }] : [])),
  };
}

export function bodyFacts(system: System, state: Readonly<State>, body: number): Facts {
  const momentum = vectorAt(state.momentum, body);
  const velocity = scale(momentum, system.bodies.inverseMass[body]);
  const inertia = vectorAt(system.bodies.inertia, body);
  const spin = vectorAt(state.angularMomentum, body);
  const rates = spin.map((component, k) => (inertia[k] > 0 ? component / inertia[k] : 0)) as Vec3;
  const turn = quaternionAt(state.orientation, body);
  const ifTurning = <Value>(value: Value): Value | undefined => (inertia.some(Boolean) ? value : undefined);
  return factsOf(describeBody(system, body), system.units.name, [
    ["Position", vectorAt(state.position, body), "nm"],
    ["Velocity", velocity, "nm/ps"],
    ["Orientation (w, x, y, z)", ifTurning(turn), ""],
    ["Angular velocity", ifTurning(rotate(turn, rates)), "rad/ps"],
    ["Moments of inertia", ifTurning(inertia), "amu nm²"],
    ["Kinetic energy", [(dot(momentum, velocity) + dot(spin, rates)) / 2], "kJ/mol"],
  ]);
}

export function atomFacts(
  { labels, positions, velocities, orientations }: Frame,
  atom: number,
  units: Units["name"],
): Facts {
  const names = [labels?.residueNames?.[atom], labels?.names[atom]].filter(Boolean).join(" ");
  return factsOf(`atom ${atom}${names && ` (${names})`}`, units, [
    ["Position", vectorAt(positions, atom), "nm"],
    ["Velocity", velocities && vectorAt(velocities, atom), "nm/ps"],
    ["Orientation (w, x, y, z)", orientations && quaternionAt(orientations, atom), ""],
  ]);
}
