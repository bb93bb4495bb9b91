import type { Plan } from "@rb/core";
import { DEFAULT_TERMS } from "@rb/forcefields";
import { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { Validator, type EarlierDefaults } from "../run-file/validator.js";

/** The set of defaults of this release. A checkpoint or a sweep that names none has the first. */
export const DEFAULTS = 2;

const TIMESTEP = 0.002;
const CUTOFF = 0.9;

/** A run that began under the first set of defaults keeps them to its end, in stages that have not begun too. */
export function withFirstDefaults(runFile: CheckedRun): CheckedRun {
  const { units, registry, warn } = runFile.validator;
  const earlier: EarlierDefaults = {
    timestep: TIMESTEP,
    forces: (shared, plan) => (shared.value === null ? defaultForces(shared, plan) : shared),
    mixed: ["lj"],
    // With no friction too. An analysis must go on with the series that it has begun, and the run warns of the bath.
    samples: ({ method }) => (method === "langevin" ? "canonical" : undefined),
    model: (method, made) => (registry.sourceOf(method) ? made : { ...made, lj: undefined }),
    chosen(method, options, { start: { box } }) {
      if (!box || registry.sourceOf(method)) return undefined;
      const hasCutoff = "cutoff" in method.options && !options.table && method.term !== "wall";
      return {
        ...(hasCutoff && units.name === "md" && { cutoff: CUTOFF }),
        ...("tail" in method.options && { tail: true }),
        ...("slab" in method.options && { slab: "none", tuning: "first" }),
      };
    },
  };
  return { ...runFile, validator: new Validator(units, registry, warn, earlier) };
}

function defaultForces({ path, location }: Entry, { system }: Plan): Entry {
  const sites = system.moleculeTypes.flatMap((type) => type.sites);
  const used = (["epsilon", "charge", "dipole"] as const).filter((property) => sites.some((site) => site[property]));
  return Entry.of(Object.fromEntries(used.map((property) => [DEFAULT_TERMS[property], {}])), path, location);
}
