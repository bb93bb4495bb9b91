import { InputError, type Box, type ForceTerm, type MoleculeType, type Plan } from "@rb/core";
import { Random } from "@rb/math";
import { createTerms, kindOf, planTerms } from "../plan/forces.js";
import type { TermPlan } from "../plan/types.js";
import { Entry } from "../run-file/entry.js";
import type { CheckedRun } from "../run-file/run-file.js";
import { STAGE } from "../spec/stage.js";
import { findCores, warnOfStrain } from "./cores.js";
import type { Bending } from "./overlap.js";
import { assemble, type Placement } from "./placement.js";
import { pose } from "./pose.js";
import { separate, throwIn } from "./separate.js";

/** What "a few kT" means if `system` has no temperature. */
const USUAL_TEMPERATURE = { md: 300, reduced: 1 };

/** Terms that repel just as the sites' σ say, and terms that make no wall. */
const BY_SIGMA = ["lj", "wca", "softSphere"];
const NO_WALL = ["coulomb", "dipole", "bonded"];

/** The molecules that are present, then new ones placed at random without overlap. Or it says how many fit. */
export async function pack(
  types: readonly MoleculeType[],
  present: readonly Placement[],
  box: Box,
  runFile: CheckedRun,
): Promise<Placement[]> {
  if (types.length === 0) return [...present];
  const { root, settings, validator } = runFile;
  const { units } = validator;
  const warn = root.at("system", "pack").warner(validator.warn);
  const random = new Random(settings.seed, "pack");
  const kT = units.boltzmann * (settings.system.temperature ?? 0) || units.boltzmann * USUAL_TEMPERATURE[units.name];
  const context = { units, precision: settings.precision, warn, find: validator.registry.find };
  const planOf = (placed: readonly Placement[]): Plan => {
    const { system, state } = assemble(placed, box, units);
    return { ...context, system, start: state };
  };
  const scattered = types.map((type, m) => pose(type, throwIn(box, random, 0, m)));
  const plan = planOf([...present, ...scattered]);
  const walls = Object.values(await termsOf(runFile, plan, makesOwnWall));
  const cores = await findCores(plan, walls, kT);
  const crowding = { ...context, box, present, cores, kT };
  const bending: Bending = {
    bonded: (crowded) => termsOf(runFile, crowded, ({ method }) => kindOf(method) === "bonded", true),
    constraints: validator.fields(root.with(null), STAGE).constraints,
  };
  const packed = cores.size > 0 ? await separate(crowding, scattered, bending, random) : [...present, ...scattered];
  const fitted = packed.length - present.length;
  if (fitted < types.length) {
    throw new InputError({
      reason: `Only ${fitted} of the ${types.length} molecules fit into the box without overlap.`,
      cure: "Lower the density or the count, or enlarge the box. A dense phase can start from a lattice.",
    });
  }
  const firstSite = plan.system.molecules.firstSite[present.length];
  if (walls.length > 0) await warnOfStrain(planOf(packed), walls, cores, { kT, firstSite });
  return packed;
}

function makesOwnWall({ method, options }: TermPlan): boolean {
  const hasOverrides = Array.isArray(options.overrides) && options.overrides.length > 0;
  return hasOverrides || ![...BY_SIGMA, ...NO_WALL].includes(kindOf(method));
}

/**
 * Some terms of the first stage. None if its terms are refused, which is reported when the stage is planned.
 * @param impliedOnly Just the terms that the models bring with them.
 */
async function termsOf(
  { root, validator }: CheckedRun,
  plan: Plan,
  isWanted: (term: TermPlan) => boolean,
  impliedOnly = false,
): Promise<Record<string, ForceTerm>> {
  const quiet = { ...plan, warn: () => undefined };
  const [given, own] = [root.at("forces"), root.at("stages", 0, "forces")].map((entry) =>
    impliedOnly ? Entry.of({ lj: false }) : entry.without(...NO_WALL),
  );
  const shared = given.overlaid(Entry.of({ coulomb: false, dipole: false }));
  try {
    return await createTerms((await planTerms(shared, own, validator, quiet)).filter(isWanted), quiet);
  } catch (error) {
    if (error instanceof InputError) return {};
    throw error;
  }
}
