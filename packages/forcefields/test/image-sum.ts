import { placeSites, type Configuration, type Site, type System } from "@rb/core";
import { add, cross, dot, norm, scale, subtract, vectorAt, type Vec3 } from "@rb/math";

/** The energy of two sites and its derivative in r, both zero beyond the cut-off. */
export type Potential = (a: Site, b: Site, r: number) => [energy: number, slope: number];

/**
 * Every pair of sites with every periodic image, with no lists and no generated code.
 *
 * @param isExcluded For two sites of one molecule, by their index in the system.
 */
export function imageSum(
  system: System,
  at: Configuration,
  potentials: Potential[],
  isExcluded: (i: number, j: number) => boolean = () => true,
) {
  const flat = new Float64Array(3 * system.sites.count);
  placeSites(flat, system, at);
  const sites = [...system.molecules.type].flatMap((type) => system.moleculeTypes[type].sites);
  const points = sites.map((_, s) => vectorAt(flat, s));
  const arms = points.map((point, s) => subtract(point, vectorAt(at.position, system.sites.body[s])));
  const { firstBody, type } = system.molecules;
  const fromCentre = points.map((point, s) => {
    const m = system.sites.molecule[s];
    const { bodies, mass } = system.moleculeTypes[type[m]];
    const shares = bodies.map((body, b) => scale(vectorAt(at.position, firstBody[m] + b), body.mass / mass));
    return subtract(point, shares.reduce(add));
  });
  const force = new Float64Array(3 * system.bodies.count);
  const torque = force.slice();
  const energy = potentials.map(() => 0);
  const virial = new Float64Array(9);
  sites.forEach((a, i) => {
    sites.forEach((b, j) => {
      // Within half the smallest width, only the image whose fractional coordinates round to zero can lie.
      let d = subtract(points[i], points[j]);
      const cells = (at.box?.reciprocal ?? []).map((dual) => Math.round(dot(d, dual)));
      const isOwn = system.sites.molecule[i] === system.sites.molecule[j] && cells.every((n) => n === 0);
      if (isOwn && isExcluded(i, j)) return;
      d = cells.reduce<Vec3>((rest, n, k) => subtract(rest, scale(at.box!.vectors[k], n)), d);
      const r = norm(d);
      const between = add(subtract(d, fromCentre[i]), fromCentre[j]);
      potentials.forEach((potential, p) => {
        const [u, slope] = potential(a, b, r);
        if (u === 0 && slope === 0) return;
        const f = scale(d, -slope / r);
        const turning = cross(arms[i], f);
        energy[p] += u / 2;
        for (let k = 0; k < 3; k++) {
          force[3 * system.sites.body[i] + k] += f[k];
          torque[3 * system.sites.body[i] + k] += turning[k];
          for (let l = 0; l < 3; l++) virial[3 * k + l] += (between[k] * f[l]) / 2;
        }
      });
    });
  });
  return { force, torque, energy, virial };
}

type Curve = (r: number) => [number, number];

export function modified(curve: Curve, r: number, cutoff: number, modifier: string): [number, number] {
  if (r >= cutoff) return [0, 0];
  const [u, slope] = curve(r);
  if (modifier === "none" || cutoff === Infinity) return [u, slope];
  const [edge, edgeSlope] = curve(cutoff);
  if (modifier === "shift") return [u - edge, slope];
  if (modifier === "force-shift") return [u - edge - (r - cutoff) * edgeSlope, slope - edgeSlope];
  const width = 0.2 * cutoff;
  const t = Math.max(0, (r - cutoff) / width + 1);
  const fade = 1 - 10 * t ** 3 + 15 * t ** 4 - 6 * t ** 5;
  return [u * fade, slope * fade - (u * 30 * t ** 2 * (1 - t) ** 2) / width];
}

export function lennardJones(cutoff: number, modifier: string): Potential {
  return (a, b, r) => {
    const [epsilon, sigma] = [Math.sqrt(a.epsilon * b.epsilon), (a.sigma + b.sigma) / 2];
    const curve: Curve = (x) => {
      const sixth = (sigma / x) ** 6;
      return [4 * epsilon * (sixth * sixth - sixth), (-24 * epsilon * (2 * sixth * sixth - sixth)) / x];
    };
    return modified(curve, r, cutoff, modifier);
  };
}

export function coulomb(cutoff: number, modifier: string): Potential {
  return (a, b, r) =>
    modified((x) => [(a.charge * b.charge) / x, (-a.charge * b.charge) / x ** 2], r, cutoff, modifier);
}
