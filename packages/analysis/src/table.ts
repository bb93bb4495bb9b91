import { createPlanarBox, type Frame, type Saved } from "@rb/core";
import { averages } from "./analyses/averages.js";
import { compressibility } from "./analyses/compressibility.js";
import { densityProfile } from "./analyses/density-profile.js";
import { dielectric } from "./analyses/dielectric.js";
import { diffusion } from "./analyses/diffusion.js";
import { drift } from "./analyses/drift.js";
import { heatCapacity } from "./analyses/heat-capacity.js";
import { nematic } from "./analyses/nematic.js";
import { rdf } from "./analyses/rdf.js";
import { reorientation } from "./analyses/reorientation.js";
import { smectic } from "./analyses/smectic.js";
import { surfaceTension } from "./analyses/surface-tension.js";
import { torsions } from "./analyses/torsions.js";
import { angularVelocityCorrelation, velocityCorrelation } from "./analyses/velocity-correlations.js";
import { viscosity } from "./analyses/viscosity.js";
import { refuse, type Accumulator, type AnalysisContext, type AnalysisResult } from "./analysis.js";
import { readOptions } from "./options.js";

/** Of what an accumulator saves. */
const VERSION = 1;

export type SavedAnalysis = { readonly version: number; readonly variables: Saved };

export const analyses = [
  averages,
  drift,
  heatCapacity,
  compressibility,
  rdf,
  diffusion,
  velocityCorrelation,
  angularVelocityCorrelation,
  reorientation,
  dielectric,
  viscosity,
  surfaceTension,
  densityProfile,
  nematic,
  smectic,
  torsions,
] as const;

/** Starts one of `analyses`. Options that are left out take their defaults. */
export function createAnalysis(
  name: string,
  options: Readonly<Record<string, unknown>>,
  context: AnalysisContext,
): Accumulator<SavedAnalysis> {
  const analysis =
    analyses.find((each) => each.name === name) ??
    refuse(`There is no analysis "${name}".`, `Use one of: ${analyses.map((each) => each.name).join(", ")}.`);
  if (context.system?.dimensions === 2 && !analysis.serves?.includes("plane")) {
    const able = analyses.filter(({ serves }) => serves?.includes("plane")).map((each) => each.name);
    refuse(`The analysis ${name} cannot work with two dimensions.`, `These can: ${able.join(", ")}.`);
  }
  if (context.isExchanged && analysis.needsDynamics) {
    refuse(
      `The states of a replica exchange jump at each swap, so ${name} has no motion to follow.`,
      "Measure it in a run of its own.",
    );
  }
  const accumulator = analysis.create(readOptions(analysis.options, options, context.units), context);
  const { addFrame } = accumulator;
  return {
    ...accumulator,
    addFrame: addFrame && ((frame) => addFrame(checked(frame, context))),
    result: () => explained(accumulator.result()),
    save: () => ({ version: VERSION, variables: accumulator.save() }),
    restore({ version, variables }) {
      if (version !== VERSION)
        refuse(`The saved ${name} analysis has version ${version}.`, "Use the release that wrote it.");
      accumulator.restore(variables);
    },
  };
}

/** Says why error bars are missing. */
function explained(result: AnalysisResult): AnalysisResult {
  const short = result.quantities.filter(({ tooShort }) => tooShort).map(({ name }) => name);
  const hasBare = result.table.some(({ values, errors }) => errors?.some((e, k) => e === null && values[k] !== null));
  const bare = [...short, ...(hasBare ? ["some values of the table"] : [])];
  if (bare.length === 0) return result;
  const note = `No error bar is given where the series is too short for its correlation time: ${bare.join("; ")}.`;
  return { ...result, notes: [...result.notes, note] };
}

function checked(frame: Frame, { system }: AnalysisContext): Frame {
  const [atoms, sites] = [frame.positions.length / 3, system?.sites.count ?? 0];
  if (atoms !== sites)
    refuse(`A frame has ${atoms} atoms, and the system ${sites}.`, "Give a structure of the same atoms.");
  if (system?.dimensions === 2)
    return { ...frame, dimensions: 2, box: frame.box && createPlanarBox(frame.box.vectors) };
  if (frame.dimensions === 2)
    refuse("The frames are two-dimensional, and the system is not.", "Give a system of two dimensions.");
  return frame;
}
