import { placeSites, siteVelocities, type State, type System } from "@rb/core";

/** A state as the lab sees it, free of the sign of a quaternion and of a linear body's twist about its axis. */
export interface SiteMotion {
  readonly positions: ArrayLike<number>;
  readonly velocities: ArrayLike<number>;
}

export function siteMotion(system: System, state: Readonly<State>): SiteMotion {
  const room = (): Float64Array => new Float64Array(3 * system.sites.count);
  return { positions: placeSites(room(), system, state), velocities: siteVelocities(room(), system, state) };
}

/** The largest difference in a coordinate or a velocity, each over the largest of its kind that is expected. */
export function distance(found: SiteMotion, expected: SiteMotion): number {
  const relative = (key: keyof SiteMotion): number =>
    largestDifference(found[key], expected[key]) / Math.max(...Array.from(expected[key], Math.abs));
  return Math.max(relative("positions"), relative("velocities"));
}

/** Over the entries of `expected`, which may be fewer. NaN if either has one. */
export function largestDifference(found: ArrayLike<number>, expected: ArrayLike<number>): number {
  let largest = 0;
  for (let k = 0; k < expected.length; k++) largest = Math.max(largest, Math.abs(found[k] - expected[k]));
  return largest;
}
