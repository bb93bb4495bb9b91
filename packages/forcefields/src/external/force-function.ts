import { refusal, RunError, type Box, type ForceTerm, type Method, type Plan } from "@rb/core";
import { externalTerm } from "./term.js";

/**
 * Puts the force on each site into `forces`, which starts as zeros, and returns the energy. Both arrays have x, y and z
 * of each site in turn. Molecules are whole, and not wrapped into the box. It counts as a field from outside: it may
 * change the total momentum, and has no share in the pressure.
 */
export type ForceFunction = (positions: Float64Array, forces: Float64Array, box: Box | null) => number;

/** Forces that sum to less than this share of their sizes act between the sites. */
const BALANCED = 1e-9;
const WITH_VIRIAL =
  'Give it as pair({ energy }), or as a term with a "direct" part that adds its virial or is external.';

/** A function as the only method, named `function`, of the term `label`. */
export function functionMethod(label: string, compute: ForceFunction): Method<"force"> {
  return {
    kind: "force",
    name: "function",
    term: label,
    source: "This program",
    citations: [],
    summary: "A plain function.",
    options: {},
    serves: ["plane"],
    claims: () => ({ standsFor: [] }),
    create: (_, plan) => functionTerm(label, compute, plan),
  };
}

function functionTerm(label: string, compute: ForceFunction, { system, surroundings, warn }: Plan): ForceTerm {
  if (surroundings?.stretched?.length) {
    throw refusal("A plain function gives no virial, so no barostat can work with it.", WITH_VIRIAL);
  }
  const forces = new Float64Array(3 * system.sites.count);
  let hasActed = false;
  return externalTerm("function", ({ sitePosition, box }, { siteForce }) => {
    const energy = compute(sitePosition, forces.fill(0), box);
    let size = 0;
    for (let k = 0; k < forces.length; k++) {
      siteForce[k] += forces[k];
      size += Math.abs(forces[k]);
    }
    if (!Number.isFinite(energy) || !Number.isFinite(size)) {
      const given = typeof energy === "object" ? "an array or an object" : energy;
      throw new RunError({
        reason: `The function "${label}" gave ${Number.isFinite(size) ? `${given} as its energy` : "a force that is not finite"}.`,
        cure: "It must put finite forces into its second argument, and return the energy as a number, at once.",
      });
    }
    if (box && size > 0 && !hasActed) {
      hasActed = true;
      const net = [0, 1, 2].map((a) => forces.reduce((sum, force, k) => (k % 3 === a ? sum + force : sum), 0));
      const reason =
        "The function's forces sum to zero, as if they acted between the sites, but the pressure leaves them out.";
      if (Math.hypot(...net) < BALANCED * size) warn({ reason, cure: WITH_VIRIAL });
    }
    return energy;
  });
}
