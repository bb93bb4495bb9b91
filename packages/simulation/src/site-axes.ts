import type { BodyType, MoleculeType } from "@rb/core";
import { cross, norm, scale, subtract, type Vec3 } from "@rb/math";

/** Whether a body can turn in a way that moves none of its sites: a rod of one site, or a top with its sites on its axis. */
export function turnsUnseen({ inertia, offsets }: BodyType): boolean {
  const turning = inertia.filter((moment) => moment > 0).length;
  const arms = offsets.map((offset) => subtract(offset, offsets[0]));
  const longest = arms.reduce((a, b) => (norm(b) > norm(a) ? b : a));
  if (norm(longest) === 0) return turning > 0;
  return turning === 3 && arms.every((arm) => norm(cross(arm, longest)) <= 1e-6 * norm(longest) ** 2);
}

/** Whether a site's position leaves something unsaid about it. */
export function hasAxis({ sites, bodies }: MoleculeType, site: number): boolean {
  const { axis, dipole } = sites[site];
  return axis !== undefined || Boolean(dipole) || bodies.some((body) => body.sites[0] === site && turnsUnseen(body));
}

/** The unit vector of a site's axis, in the model's frame. */
export function axisOf({ axis = [0, 0, 1] }: MoleculeType["sites"][number]): Vec3 {
  return scale(axis, 1 / norm(axis));
}
