import type { PairPart, Site } from "@rb/core";

type Parameters = PairPart["parameters"];

/** Kept by function and not on the part, so that whoever wraps a part's parameters leaves the traits behind. */
const traits = new WeakMap<Parameters, (site: Site) => unknown>();

/** Declares all that `parameters` reads of a site, so that sites of any name and model can share a kind. */
export function withTraits(parameters: Parameters, of: ((site: Site) => unknown) | undefined): Parameters {
  if (of) traits.set(parameters, of);
  return parameters;
}

export function traitsOf(parameters: Parameters): ((site: Site) => unknown) | undefined {
  return traits.get(parameters);
}
