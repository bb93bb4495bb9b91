import { InputError, minimumImage, type Plan } from "@rb/core";
import { claimsOf, createTerms, type PlannedTerm } from "@rb/forcefields";
import { Random, subtract } from "@rb/math";
import { allCopies } from "../enclose.js";
import type { ModelLibrary } from "../models/library.js";
import type { SystemSettings } from "../options/system.js";
import { at } from "../place.js";
import { assemble, shifted, type Draft, type Placement } from "../placement.js";
import { pose } from "../pose.js";
import { planOf } from "../solver.js";
import { findCores, warnOfStrain } from "./cores.js";
import { planPacking } from "./counts.js";
import { separate, throwIn } from "./separate.js";

/** What "a few kT" means if no temperature is given. */
const USUAL_TEMPERATURE = { md: 300, reduced: 1 };

/** Plans the force terms of the run, for a system that has all its molecules. */
export type PlanTerms = (plan: Plan) => Promise<readonly PlannedTerm[]>;

/** Adds the molecules of `pack` at random without overlap. Or it says how many fit. */
export async function pack(
  draft: Draft,
  settings: SystemSettings,
  models: ModelLibrary,
  planTerms?: PlanTerms,
): Promise<Draft> {
  const { units, seed } = models.context;
  const warn = at("pack").warner(models.context.warn);
  const present = allCopies(draft);
  const { added, box } = planPacking(
    settings,
    models,
    present.map(({ type }) => type),
    draft.box,
  );
  const random = new Random(seed, "pack");
  const kT = units.boltzmann * (settings.temperature ?? 0) || units.boltzmann * USUAL_TEMPERATURE[units.name];
  const planFor = (placed: readonly Placement[]): Plan => {
    const { system, state } = assemble(placed, box, units);
    return planOf(system, state, warn);
  };
  async function place(): Promise<readonly Placement[]> {
    const scattered = added.map((type, m) => pose(type, throwIn(box, random, 0, m)));
    const all = [...present, ...scattered];
    const plan = planFor(all);
    // The run itself warns of its terms.
    const quiet = planOf(plan.system, plan.start);
    const walls = Object.values(await createTerms(((await planTerms?.(quiet)) ?? []).filter(makesOwnWall), quiet));
    const cores = findCores(plan, walls, kT);
    const packed = cores.size > 0 ? await separate({ units, warn, box, present, cores, kT }, scattered, random) : all;
    if (packed.length < all.length) {
      throw new InputError({
        reason: `Only ${packed.length - present.length} of the ${added.length} molecules fit into the box without overlap.`,
        cure: "Lower the density or the count, or enlarge the box. A dense phase can start from a lattice.",
      });
    }
    const firstSite = plan.system.molecules.firstSite[present.length];
    if (walls.length > 0) warnOfStrain(planFor(packed), walls, cores, { kT, firstSite });
    return packed;
  }
  const placed = added.length > 0 ? await at("pack").blame(place) : present;
  const { largestShift } = draft;
  if (settings.box !== "none") return { placed, box, largestShift };
  const nearOrigin = (molecule: Placement): Placement =>
    shifted(molecule, subtract(minimumImage(box, molecule.bodies[0].position), molecule.bodies[0].position));
  return { placed: placed.map(nearOrigin), box: null, largestShift };
}

/** Whether a term may repel otherwise than the sites' σ say. */
function makesOwnWall(term: PlannedTerm): boolean {
  const { mixes, standsFor = [] } = claimsOf(term);
  const { overrides } = term.options;
  return (
    (Array.isArray(overrides) && overrides.length > 0) ||
    !(mixes === true || standsFor.some((each) => each !== "epsilon"))
  );
}
