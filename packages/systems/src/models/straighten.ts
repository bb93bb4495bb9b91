import { InputError, type SiteDefinition } from "@rb/core";
import { add, dot, norm, scale, subtract, symmetricEigen, type Vec3 } from "@rb/math";

/** As a share of the molecule's length. In CO2 that is a bend of about 16°. */
const LARGEST_MOVE = 0.05;

/** Moves each site onto the line that is nearest to them all, in mass-weighted least squares. */
export function straighten(sites: readonly SiteDefinition[]): SiteDefinition[] {
  const points = sites.map(({ position = [0, 0, 0] }) => position);
  const byMass = sites.filter(({ mass }) => mass).length > 1;
  const weights = sites.map(({ mass = 0 }) => (byMass ? mass : 1));
  const total = weights.reduce((sum, weight) => sum + weight);
  const centre = points.reduce<Vec3>((sum, point, s) => add(sum, scale(point, weights[s] / total)), [0, 0, 0]);
  const arms = points.map((point) => subtract(point, centre));
  const spread = [0, 1, 2].map((a) =>
    [0, 1, 2].map((b) => arms.reduce((sum, arm, s) => sum + weights[s] * arm[a] * arm[b], 0)),
  );
  const axis = symmetricEigen(spread).vectors[2] as Vec3;
  const along = arms.map((arm) => dot(arm, axis));
  const length = along.reduce((a, b) => Math.max(a, b)) - along.reduce((a, b) => Math.min(a, b));
  if (length === 0) {
    const reason = "These sites have no positions that give a line.";
    throw new InputError({ reason, cure: "Give them positions, or remove linear." });
  }
  return sites.map((site, s) => {
    const move = norm(subtract(arms[s], scale(axis, along[s])));
    if (move <= LARGEST_MOVE * length) return { ...site, position: add(centre, scale(axis, along[s])) };
    throw new InputError({
      reason: `This molecule is not nearly straight: its site ${s} (${site.name}) is ${Math.round((100 * move) / length)}% of its length off the line.`,
      cure: `Remove linear, which moves a site by at most ${100 * LARGEST_MOVE}%.`,
    });
  });
}
