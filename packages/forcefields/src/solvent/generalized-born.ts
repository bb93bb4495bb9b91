import { defineMethod, refusal, type Method, type OptionValues, type Plan, type Site, type System } from "@rb/core";
import { BornSum, type Rescaling, type Spheres } from "./born-sum.js";

/** Time and memory grow as the square of the sites: this many take 770 MB. */
const MOST_SITES = 8000;

/** The factors that Amber's topologies carry. */
const SCREENING = { H: 0.85, C: 0.72, N: 0.79, O: 0.85, F: 0.88, P: 0.86, S: 0.96 };

const OPTIONS = {
  epsilon: { type: "number", min: 1, default: 78.5, summary: "The solvent's dielectric constant. The solute's is 1." },
  offset: {
    type: "number",
    dimension: "length",
    min: 0,
    default: 0.009,
    usual: [0, 0.05],
    summary: "Taken off each radius.",
  },
  radii: {
    type: "map",
    of: { type: "number", dimension: "length", min: 0, usual: [0, 0.5] },
    optional: true,
    summary: "By site type, or by element for sites that have no bornRadius. 0 leaves out a site without charge.",
  },
  screening: {
    type: "map",
    of: { type: "number", min: 0 },
    optional: true,
    summary: "Likewise for bornScreening. H, C, N, O, F, P and S have Amber's factors by default.",
  },
} as const;

type Options = OptionValues<typeof OPTIONS>;

const STILL = "Still, Tempczyk, Hawley & Hendrickson, J. Am. Chem. Soc. 112, 6127 (1990)";
const HAWKINS = "Hawkins, Cramer & Truhlar, Chem. Phys. Lett. 246, 122 (1995)";

/** Generalised Born solvent with rescaled radii. */
export const obc2 = bornMethod(
  {
    name: "obc2",
    source: "Onufriev 2004",
    citations: [STILL, HAWKINS, "Onufriev, Bashford & Case, Proteins 55, 383 (2004)"],
    summary: "Generalised Born solvent with rescaled radii, Amber's igb=5. In open space, with no cut-off.",
  },
  [1, 0.8, 4.85],
);

/** Generalised Born solvent by pairwise descreening. */
export const hct = bornMethod({
  name: "hct",
  source: "Hawkins 1995",
  citations: [STILL, HAWKINS],
  summary: "Generalised Born solvent by pairwise descreening, Amber's igb=1. In open space, with no cut-off.",
});

function bornMethod<const Name extends string>(
  about: Pick<Method, "source" | "citations" | "summary"> & { readonly name: Name },
  rescaling?: Rescaling,
) {
  return defineMethod({
    kind: "force",
    term: "generalizedBorn",
    ...about,
    claims: () => ({ standsFor: [] }),
    options: OPTIONS,
    create(options, plan) {
      checkPlan(plan);
      const strength = plan.system.units.coulomb * (1 - 1 / options.epsilon);
      return { parts: [new BornSum(spheresOf(plan.system, options), strength, options.offset, rescaling)] };
    },
  });
}

function checkPlan({ system, start }: Plan): void {
  if (start.box)
    throw refusal("Generalised Born solvent fills open space, but the system has a box.", "Set system.box: none.");
  if (system.units.name !== "md") throw refusal("Generalised Born solvent is defined in nm.", "Use units: md.");
  if (system.sites.count > MOST_SITES) {
    throw refusal(
      `Generalised Born serves up to ${MOST_SITES} sites, not ${system.sites.count}.`,
      "Leave out explicit water.",
    );
  }
  if (system.moleculeTypes.some(({ sites }) => sites.some(({ dipole }) => dipole))) {
    throw refusal("Generalised Born solvent does not screen point dipoles.", "Give the model charges in their place.");
  }
}

function spheresOf({ moleculeTypes, molecules }: System, options: Options): Spheres {
  const known = new Set(moleculeTypes.flatMap(({ sites }) => sites.flatMap(({ type, element }) => [type, element])));
  for (const option of ["radii", "screening"] as const) {
    // A table of elements may well list more than are present.
    const unknown = Object.keys(options[option] ?? {}).find((key) => !known.has(key) && !/^[A-Z][a-z]?$/.test(key));
    if (unknown === undefined) continue;
    const cure = `Use one of ${[...known].filter(Boolean).join(", ")}.`;
    throw refusal(`No site has the type or element "${unknown}".`, cure, option, unknown);
  }
  const byType = moleculeTypes.map(({ sites }) => sites.map((site) => sphereOf(site, options)));
  const spheres = Array.from(molecules.type)
    .flatMap((type) => byType[type])
    .map((sphere, site) => ({ ...sphere, site }))
    .filter(({ radius }) => radius > 0);
  return {
    site: Int32Array.from(spheres, ({ site }) => site),
    charge: Float64Array.from(spheres, ({ charge }) => charge),
    radius: Float64Array.from(spheres, ({ radius }) => radius),
    screening: Float64Array.from(spheres, ({ screening }) => screening),
  };
}

function sphereOf(site: Site, options: Options): { charge: number; radius: number; screening: number } {
  const { type, element, charge } = site;
  const pick = (option: string, field: string, own: number | undefined, given = {}, byElement = {}): number => {
    const table = new Map<string | undefined, number>(Object.entries(given));
    const fallback = new Map<string | undefined, number>(Object.entries(byElement));
    const cure = `Give the site a ${field}, or list it like ${option}: { ${element ?? type}: ${option === "radii" ? "0.15 nm" : 0.8} }.`;
    const value = table.get(type) ?? own ?? table.get(element) ?? fallback.get(element);
    if (value !== undefined) return value;
    throw refusal(`The site type "${type}" has no ${field} for generalised Born solvent.`, cure, option);
  };
  const radius = pick("radii", "bornRadius", site.bornRadius, options.radii);
  if (radius === 0 && charge === 0) return { charge, radius, screening: 0 };
  if (radius <= options.offset) {
    const reason = `The site type "${type}" has the radius ${radius}, which is not above the offset of ${options.offset}.`;
    throw refusal(reason, "Give it a larger one under radii.", "radii");
  }
  return {
    charge,
    radius,
    screening: pick("screening", "bornScreening", site.bornScreening, options.screening, SCREENING),
  };
}
