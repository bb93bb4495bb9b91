import { describeSite, modelError } from "./model-checks.js";
import type { Model, Site } from "./model.js";

/** Of a model's size: a height that is only rounding. */
const ROUNDING = 1e-6;

/** A model's sites at exactly z = 0. Refuses a model that two dimensions cannot hold. */
export function sitesInPlane(model: Model, sites: readonly Site[]): Site[] {
  if (model.treatment === "constrained") {
    const cure = "Make it rigid or flexible.";
    throw modelError(model, "is constrained, and no constraint solver works in two dimensions", cure, ["treatment"]);
  }
  const cure = "In two dimensions, lay the model in the plane z = 0.";
  const size = sites.reduce((most, { position }) => Math.max(most, Math.hypot(...position)), 0);
  const lifted = sites.findIndex(({ position }) => Math.abs(position[2]) > ROUNDING * size);
  if (lifted >= 0) {
    const fault = `has its site ${describeSite(model, lifted)} at z = ${sites[lifted].position[2]}`;
    throw modelError(model, fault, cure, ["sites", lifted]);
  }
  if (model.pivot?.[2]) throw modelError(model, `has its pivot at z = ${model.pivot[2]}`, cure, ["pivot"]);
  return sites.map((site) => ({ ...site, position: [site.position[0], site.position[1], 0] }));
}
