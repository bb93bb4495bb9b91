import { attempt, InputError, minimumImage, type Frame, type Model, type Problem } from "@rb/core";
import { norm, subtract, vectorAt } from "@rb/math";
import type { Assignment } from "./file-groups.js";
import type { ModelLibrary } from "../models/library.js";

/** How many characters of a residue's name a format holds. Any other file may have been converted from these. */
const WIDTHS: Readonly<Record<string, number>> = { gro: 5, pdb: 4 };
/** To how many nm a GRO file rounds. */
const STEP = 1e-3;
const STANDARD_ERRORS = 4;
/** As a share of the rounding step: a mean of rounded distances is a little too long, however many there are. */
const BIAS = 0.05;

/**
 * A name that fills its column may be the start of a longer one, as `tip4p` is of `tip4p-2005`. The mean distances
 * within the molecules tell those apart, far below the rounding of one coordinate.
 * @param byName The molecules that took their model from the name of their residue.
 */
export function findCutName(frame: Frame, byName: readonly Assignment[], models: ModelLibrary): Problem | undefined {
  const { prefix } = models.context;
  const { format = "", isOurs } = frame.source ?? {};
  // Without a legend, which the reader turns into the molecules' names, rb cut names without a trace.
  const isKnownToCut = isOurs && !frame.labels?.moleculeNames;
  for (const model of new Set(byName.map((molecule) => molecule.model))) {
    const molecules = byName.filter((molecule) => molecule.model === model);
    const residue = frame.labels?.residueNames?.[molecules[0].atoms.reduce((a, b) => Math.max(a, b))] ?? "";
    if (!Object.values(WIDTHS).includes(residue.length)) continue;
    // The difference of two rounded coordinates has the standard deviation step / √6.
    const tolerance = STEP * (BIAS + STANDARD_ERRORS / Math.sqrt(6 * molecules.length));
    const means = meanDistances(frame, molecules);
    const misfit = ({ sites }: Model): number =>
      sites.reduce((most, { position }, s) => {
        const own = position && sites[0].position && norm(subtract(position, sites[0].position));
        return Math.max(most, Math.abs((own ?? NaN) - means[s]) || 0);
      }, 0);
    const rivals = models.names
      .filter((name) => name.startsWith(residue) && name !== model.name)
      .flatMap((name) => definitionsOf(name, models))
      .filter((rival) => rival.sites.length === model.sites.length && misfit(rival) <= tolerance);
    const fits = misfit(model) <= tolerance;
    if (rivals.length === 0 || (fits && !(isKnownToCut && residue.length === WIDTHS[format]))) continue;
    const likely = [...(fits ? [model] : []), ...rivals].sort((a, b) => misfit(a) - misfit(b)).map(({ name }) => name);
    return {
      reason: `The residue name "${residue}" may have been cut short: its molecules fit ${likely.join(" or ")}${fits ? "" : `, and not ${model.name}`}.`,
      cure: `Say which model it is${prefix && ` under ${prefix.slice(0, -1)}`}, like residues: { ${residue}: ${likely[0]} }.`,
    };
  }
  return undefined;
}

/** None for a plug-in's model that needs options, as no file can have been written with it under that name. */
function definitionsOf(name: string, models: ModelLibrary): Model[] {
  const model = attempt(() => models.definition(name));
  return model instanceof InputError ? [] : [model];
}

/** From the first site to each. NaN for a site that the file lacks. */
function meanDistances({ positions, box }: Frame, molecules: readonly Assignment[]): number[] {
  return molecules[0].atoms.map((_, s) =>
    molecules.reduce((mean, { atoms }) => {
      if (atoms[0] < 0 || atoms[s] < 0) return NaN;
      const arm = minimumImage(box, subtract(vectorAt(positions, atoms[s]), vectorAt(positions, atoms[0])));
      return mean + norm(arm) / molecules.length;
    }, 0),
  );
}
