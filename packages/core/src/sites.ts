import { add, cross, quaternionAt, rotate, scale, vectorAt, type Vec3 } from "@rb/math";
import type { Configuration, State } from "./state.js";
import { siteOffsets, type System } from "./system.js";
import { placeVirtualSites, virtualSiteVelocities } from "./virtual-sites.js";

const offsetsOfTypes = new WeakMap<object, Float64Array[]>();

/** Writes the lab position of every site, three numbers each. Molecules are whole. Returns `out`, and allocates nothing. */
export function placeSites(out: Float64Array, system: System, at: Readonly<Configuration>): Float64Array {
  const { count, body, molecule } = system.sites;
  const { type, firstSite } = system.molecules;
  const ofTypes = offsetsOfTypes.get(system.moleculeTypes) ?? system.moleculeTypes.map(siteOffsets);
  offsetsOfTypes.set(system.moleculeTypes, ofTypes);
  const { position, orientation } = at;
  for (let s = 0; s < count;) {
    const i = body[s];
    const offset = ofTypes[type[molecule[s]]];
    const first = 3 * firstSite[molecule[s]];
    const centreX = position[3 * i];
    const centreY = position[3 * i + 1];
    const centreZ = position[3 * i + 2];
    const w = orientation[4 * i];
    const x = orientation[4 * i + 1];
    const y = orientation[4 * i + 2];
    const z = orientation[4 * i + 3];
    do {
      const dx = offset[3 * s - first];
      const dy = offset[3 * s - first + 1];
      const dz = offset[3 * s - first + 2];
      const tx = 2 * (y * dz - z * dy);
      const ty = 2 * (z * dx - x * dz);
      const tz = 2 * (x * dy - y * dx);
      out[3 * s] = centreX + (dx + w * tx + y * tz - z * ty);
      out[3 * s + 1] = centreY + (dy + w * ty + z * tx - x * tz);
      out[3 * s + 2] = centreZ + (dz + w * tz + x * ty - y * tx);
    } while (++s < count && body[s] === i);
  }
  placeVirtualSites(out, system.virtualSites);
  return out;
}

/** Writes the lab velocity V + ω × r of every site on a body, and the rate at which each virtual site moves. Returns `out`. */
export function siteVelocities(out: Float64Array, system: System, state: Readonly<State>): Float64Array {
  const { inverseMass, inertia } = system.bodies;
  for (let s = 0; s < system.sites.count; s++) {
    const i = system.sites.body[s];
    const rate = (k: number): number =>
      inertia[3 * i + k] > 0 ? state.angularMomentum[3 * i + k] / inertia[3 * i + k] : 0;
    const spin: Vec3 = [rate(0), rate(1), rate(2)];
    const aboutCentre = rotate(quaternionAt(state.orientation, i), cross(spin, vectorAt(system.sites.offset, s)));
    out.set(add(scale(vectorAt(state.momentum, i), inverseMass[i]), aboutCentre), 3 * s);
  }
  if (system.virtualSites.length === 0) return out;
  virtualSiteVelocities(out, placeSites(new Float64Array(out.length), system, state), system.virtualSites);
  return out;
}
