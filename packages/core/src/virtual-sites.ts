import { add, cross, dot, norm, scale, subtract, vectorAt } from "@rb/math";
import type { VirtualSite } from "./model.js";

/** Writes the positions of the virtual sites among those of the others. Allocates nothing. */
export function placeVirtualSites(position: Float64Array, virtualSites: readonly VirtualSite[]): void {
  for (let v = 0; v < virtualSites.length; v++) {
    const { site, from, distance } = virtualSites[v];
    writeDirection(position, position, virtualSites[v]);
    const stretch = distance === undefined ? 1 : distance / lengthAt(position, 3 * site);
    for (let a = 0; a < 3; a++) position[3 * site + a] = position[3 * from[0] + a] + stretch * position[3 * site + a];
  }
}

/** Moves the force on each virtual site to the sites that it follows, by the chain rule. Allocates nothing. */
export function spreadVirtualForces(
  force: Float64Array,
  position: Float64Array,
  virtualSites: readonly VirtualSite[],
): void {
  for (let v = 0; v < virtualSites.length; v++) {
    const { site, from, weights, cross: lift = 0, distance } = virtualSites[v];
    const at = 3 * site;
    const first = 3 * from[0];
    let x = force[at];
    let y = force[at + 1];
    let z = force[at + 2];
    force[first] += x;
    force[first + 1] += y;
    force[first + 2] += z;
    if (distance !== undefined) {
      // The site's own force has been read, so its place can hold the direction.
      writeDirection(force, position, virtualSites[v]);
      const length = lengthAt(force, at);
      const along = (x * force[at] + y * force[at + 1] + z * force[at + 2]) / (length * length);
      x = (distance / length) * (x - along * force[at]);
      y = (distance / length) * (y - along * force[at + 1]);
      z = (distance / length) * (z - along * force[at + 2]);
    }
    force[at] = force[at + 1] = force[at + 2] = 0;
    for (let k = 1; k < from.length; k++) {
      let fx = weights[k - 1] * x;
      let fy = weights[k - 1] * y;
      let fz = weights[k - 1] * z;
      if (lift !== 0 && k < 3) {
        const other = 3 * from[3 - k];
        const signed = k === 1 ? lift : -lift;
        const rx = signed * (position[other] - position[first]);
        const ry = signed * (position[other + 1] - position[first + 1]);
        const rz = signed * (position[other + 2] - position[first + 2]);
        fx += ry * z - rz * y;
        fy += rz * x - rx * z;
        fz += rx * y - ry * x;
      }
      force[3 * from[k]] += fx;
      force[3 * from[k] + 1] += fy;
      force[3 * from[k] + 2] += fz;
      force[first] -= fx;
      force[first + 1] -= fy;
      force[first + 2] -= fz;
    }
  }
}

/** Writes the velocities of the virtual sites among those of the others. */
export function virtualSiteVelocities(
  velocity: Float64Array,
  position: Float64Array,
  virtualSites: readonly VirtualSite[],
): void {
  for (const virtual of virtualSites) {
    const { site, from, weights, cross: lift, distance } = virtual;
    const [arms, rates] = [position, velocity].map((flat) =>
      from.slice(1).map((s) => subtract(vectorAt(flat, s), vectorAt(flat, from[0]))),
    );
    let rate = rates.reduce((sum, each, k) => add(sum, scale(each, weights[k])), [0, 0, 0]);
    if (lift) rate = add(rate, scale(add(cross(rates[0], arms[1]), cross(arms[0], rates[1])), lift));
    if (distance !== undefined) {
      writeDirection(velocity, position, virtual);
      const direction = vectorAt(velocity, site);
      const across = subtract(rate, scale(direction, dot(direction, rate) / dot(direction, direction)));
      rate = scale(across, distance / norm(direction));
    }
    velocity.set(add(vectorAt(velocity, from[0]), rate), 3 * site);
  }
}

/** Writes d = Σ weight · r + cross · r₁ × r₂ at the site's own place in `out`. */
function writeDirection(out: Float64Array, position: Float64Array, virtual: VirtualSite): void {
  const { site, from, weights, cross: lift = 0 } = virtual;
  const first = 3 * from[0];
  for (let a = 0; a < 3; a++) {
    let sum = 0;
    for (let k = 1; k < from.length; k++) sum += weights[k - 1] * (position[3 * from[k] + a] - position[first + a]);
    if (lift !== 0) {
      const b = (a + 1) % 3;
      const c = (a + 2) % 3;
      const one = 3 * from[1];
      const two = 3 * from[2];
      sum += lift * (position[one + b] - position[first + b]) * (position[two + c] - position[first + c]);
      sum -= lift * (position[one + c] - position[first + c]) * (position[two + b] - position[first + b]);
    }
    out[3 * site + a] = sum;
  }
}

function lengthAt(flat: Float64Array, at: number): number {
  return Math.sqrt(flat[at] * flat[at] + flat[at + 1] * flat[at + 1] + flat[at + 2] * flat[at + 2]);
}
