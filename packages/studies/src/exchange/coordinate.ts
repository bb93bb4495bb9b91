import { InputError, minimumImage, placeSites, type State, type System } from "@rb/core";
import { cross, dot, norm, subtract, vectorAt } from "@rb/math";

const SITES = { torsion: 4, distance: 2, x: 1, y: 1, z: 1 };

/** A number that depends on a few sites, by their index from 0. A torsion is in degrees, with trans at ±180. */
export interface Coordinate {
  readonly kind: keyof typeof SITES;
  readonly sites: readonly number[];
}

export function coordinateOf(system: System, { kind, sites }: Coordinate): (state: Readonly<State>) => number {
  const { count } = system.sites;
  const isSite = (site: number): boolean => Number.isInteger(site) && site >= 0 && site < count;
  if (sites.length !== SITES[kind] || new Set(sites).size < sites.length || !sites.every(isSite)) {
    throw new InputError({
      reason: `There is no coordinate "${kind}" of the sites ${sites.join(",")}.`,
      cure: `Give torsion with four different sites, distance with two, or x, y or z with one, from 0 to ${count - 1}.`,
    });
  }
  const positions = new Float64Array(3 * count);
  return (state) => {
    placeSites(positions, system, state);
    const points = sites.map((site) => vectorAt(positions, site));
    const [a, b, c] = points.slice(1).map((point, k) => minimumImage(state.box, subtract(point, points[k])));
    if (kind === "distance") return norm(a);
    if (kind !== "torsion") return points[0]["xyz".indexOf(kind)];
    return (180 / Math.PI) * Math.atan2(norm(b) * dot(a, cross(b, c)), dot(cross(a, b), cross(b, c)));
  };
}
