import type { BodyType, ForceTerm, MoleculeType, Site } from "@rb/core";
import { cross, norm, scale, subtract, type Vec3 } from "@rb/math";

/** Whether a body can turn in a way that moves none of its sites: a rod of one site, or a top with its sites on its axis. */
export function turnsUnseen({ inertia, offsets }: BodyType): boolean {
  const turning = inertia.filter((moment) => moment > 0).length;
  const arms = offsets.map((offset) => subtract(offset, offsets[0]));
  const longest = arms.reduce((a, b) => (norm(b) > norm(a) ? b : a));
  if (norm(longest) === 0) return turning > 0;
  return turning === 3 && arms.every((arm) => norm(cross(arm, longest)) <= 1e-6 * norm(longest) ** 2);
}

/** Whether a site's position leaves something unsaid about it. @param body The one that carries it, if any. */
export function hasAxis({ sites }: MoleculeType, site: number, body: BodyType | undefined): boolean {
  const { axis, dipole } = sites[site];
  return axis !== undefined || Boolean(dipole) || (body?.sites[0] === site && turnsUnseen(body));
}

/** For each site of a molecule, the body that carries it. A virtual site has none. */
export function carriersOf({ sites, bodies }: MoleculeType): (BodyType | undefined)[] {
  const carriers = new Array<BodyType | undefined>(sites.length).fill(undefined);
  for (const body of bodies) for (const s of body.sites) carriers[s] = body;
  return carriers;
}

/** The unit vector of a site's axis, in the model's frame. */
export function axisOf({ axis = [0, 0, 1] }: Site): Vec3 {
  return scale(axis, 1 / norm(axis));
}

export type Shape = NonNullable<ReturnType<NonNullable<ForceTerm["shapeOf"]>>>;

/** The ellipsoid that a site has from the first term that gives it one. */
export function siteShape(site: Site, terms: readonly ForceTerm[]): Shape | undefined {
  return terms.map((term) => term.shapeOf?.(site)).find(Boolean);
}
