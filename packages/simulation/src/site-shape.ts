import type { ForceTerm, Site } from "@rb/core";

export type Shape = NonNullable<ReturnType<NonNullable<ForceTerm["shapeOf"]>>>;

/** The ellipsoid that a site has from the first term that gives it one. */
export function siteShape(site: Site, terms: readonly ForceTerm[]): Shape | undefined {
  return terms.map((term) => term.shapeOf?.(site)).find(Boolean);
}
