import { InputError, type Frame, type Model } from "@rb/core";
import { norm, subtract } from "@rb/math";
import type { ModelLibrary } from "../models/library.js";
import type { FrameSettings } from "../options/frame.js";
import { at } from "../place.js";
import { errorAt, fileOf, type Assignment } from "./file-groups.js";

type Key = "charges" | "masses";

const KINDS = {
  // Three decimals of a charge, and a hydrogen of 1 amu, are only rounding. Writers fill in 0 and 1 for "none".
  charges: { property: "charge", placeholder: 0, tolerance: () => 1e-3 },
  // LAMMPS needs a small mass on a massless site.
  masses: { property: "mass", placeholder: 1, tolerance: (own: number, whole: number) => 0.01 * (own || whole) },
} as const;

/** One number of a file beside the model's. With no site, it is the mass of a whole body. */
interface Comparison {
  readonly atom: number;
  readonly site?: number;
  readonly own: number;
}

/** Holds a structure's charges and masses to the models'. Where they differ, `charges` and `masses` say which to take. */
export function settleFileValues(
  frame: Frame,
  assigned: readonly Assignment[],
  settings: FrameSettings,
  models: ModelLibrary,
): void {
  // A checkpoint of another model holds that model's values, and only the options can have named another.
  const isReplacing = settings.refit || frame.source?.format === "checkpoint";
  for (const key of ["charges", "masses"] as const) {
    const option = models.context.prefix + key;
    const [choice, values, { property, placeholder }] = [settings[key], frame.labels?.[key], KINDS[key]];
    if (choice === "file" && !values) {
      throw at(key).error(`${fileOf(frame, "The")} holds no ${key}.`, `Remove ${option}, or use a file that does.`);
    }
    if (!values || choice === "model" || (!choice && values.every((value) => value === placeholder))) continue;
    const seen = new Set<string>();
    for (const assignment of assigned) {
      const { name } = assignment.model;
      if (choice && !seen.has(name)) {
        const taken = at(key).blame(() => withValues(models.definition(name), assignment, key, values, option));
        models.replace(taken);
      }
      seen.add(name);
      const model = models.definition(name);
      // A model with no charges at all has more likely lost them than replaced them.
      if (!choice && isReplacing && (key === "masses" || model.sites.some(({ charge }) => charge))) continue;
      const odd = firstDifference(model, assignment, key, values);
      if (!odd) continue;
      const [found, own] = [values[odd.atom], odd.own].map((value) => Number(value.toPrecision(6)));
      throw errorAt(
        frame,
        odd.atom,
        `Atom ${odd.atom + 1} has the ${property} ${found} here, but ${own} in ${choice ? "the first molecule of " : ""}the model "${name}".`,
        choice
          ? `Molecules of one model have the same ${key}: give these a model of their own.`
          : `Name the model that the file was made with, or choose with ${option}: file or ${option}: model.`,
      );
    }
  }
}

function firstDifference(model: Model, assignment: Assignment, key: Key, values: Float64Array): Comparison | undefined {
  const whole = massOf(model);
  return comparisons(model, assignment, key).find(
    ({ atom, own }) => Math.abs(values[atom] - own) > KINDS[key].tolerance(own, whole),
  );
}

function massOf({ mass, sites }: Model): number {
  return mass ?? sites.reduce((sum, site) => sum + (site.mass ?? 0), 0);
}

function comparisons(model: Model, { atoms, centre }: Assignment, key: Key): Comparison[] {
  const present = atoms.flatMap((atom, site) => (atom < 0 ? [] : [{ atom, site }]));
  if (key === "charges") {
    const missing = missingSites(model, atoms);
    return present.map(({ atom, site }) => {
      const own = [site, ...missing[site]].reduce((sum, s) => sum + (model.sites[s].charge ?? 0), 0);
      return { atom, site, own };
    });
  }
  if (model.treatment === "fixed") return [];
  // HOOMD-blue takes a body's mass from its centre alone.
  if (centre !== undefined) return [{ atom: centre, own: massOf(model) }];
  if (model.mass !== undefined) return atoms.length === 1 ? [{ atom: atoms[0], own: model.mass }] : [];
  return present.map(({ atom, site }) => ({ atom, site, own: model.sites[site].mass ?? 0 }));
}

/** For each site, those that the file lacks and that are nearest to it. It has their charge, as oxygen does in LAMMPS. */
function missingSites({ sites, virtualSites }: Model, atoms: readonly number[]): number[][] {
  const listed = new Map(virtualSites?.map(({ site, from }) => [site, from[0]]));
  const nearestTo = (absent: number): number => {
    const away = (s: number): number =>
      atoms[s] < 0 ? Infinity : norm(subtract(sites[s].position ?? [0, 0, 0], sites[absent].position ?? [0, 0, 0]));
    return listed.get(absent) ?? atoms.reduce((best, _, s) => (away(s) < away(best) ? s : best), 0);
  };
  const missing = atoms.map((): number[] => []);
  atoms.forEach((atom, absent) => atom < 0 && missing.at(nearestTo(absent))?.push(absent));
  return missing;
}

function withValues(model: Model, assignment: Assignment, key: Key, values: Float64Array, option: string): Model {
  const odd = firstDifference(model, assignment, key, values);
  if (
    odd &&
    (odd.site === undefined || (key === "charges" && model.pairs14?.some((pair) => "chargeProduct" in pair)))
  ) {
    const tied = key === "charges" ? "1-4 pairs" : "moments of inertia";
    const reason = `The ${tied} of "${model.name}" go with its own ${key}, so the file's cannot replace those.`;
    throw new InputError({ reason, cure: `Change them in the model or its topology, or set ${option}: model.` });
  }
  const sites = model.sites.map((site) => ({ ...site }));
  const allMissing = missingSites(model, assignment.atoms);
  for (const { atom, site, own } of comparisons(model, assignment, key)) {
    if (site === undefined) continue;
    if (key === "masses") {
      if (own > 0 || values[atom] > KINDS.masses.tolerance(0, massOf(model))) sites[site].mass = values[atom];
      continue;
    }
    const missing = allMissing[site].filter((absent) => sites[absent].charge);
    const charged = missing.length > 0 && !sites[site].charge ? missing : [site];
    for (const s of charged) sites[s].charge = (sites[s].charge ?? 0) + (values[atom] - own) / charged.length;
  }
  return { ...model, sites };
}
