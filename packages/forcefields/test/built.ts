import { createForceBuffer, energyByTerm } from "@rb/core";
import { buildSystem } from "#testing/dependents";
import { createTerms, joinForces, planForces } from "../src/index.js";
import { planOf } from "./setups.js";

/** Some forces on what `buildSystem` makes of a description, in double precision. */
export async function build(description, forces, surroundings?) {
  const { system, state } = await buildSystem({ ...description, warn: () => undefined });
  const warnings = [];
  const plan = { ...planOf(system, state), surroundings, warn: ({ reason }) => warnings.push(reason) };
  const terms = await createTerms(await planForces(forces, plan), plan);
  const energy = () => {
    const joined = joinForces(terms, plan);
    const out = createForceBuffer(system, joined);
    joined.evaluate(state, out, "all");
    return energyByTerm(joined, out);
  };
  return { terms, warnings, energy };
}
