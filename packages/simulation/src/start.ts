import {
  attempt,
  findMethod,
  InputError,
  withProblems,
  type Configuration,
  type ConstraintSolver,
  type Plan,
  type Problem,
  type System,
} from "@rb/core";
import { bonded, type PlannedTerm } from "@rb/forcefields";
import type { Source } from "@rb/io";
import { buildStart, type Start as Built } from "@rb/systems";
import { holdsCheckpoint, readCheckpoint, systemOf } from "./checkpoint/checkpoint.js";
import { planTerms } from "./plan/forces.js";
import { Entry } from "./run-file/entry.js";
import type { CheckedRun } from "./run-file/run-file.js";
import { STAGE } from "./spec/stage.js";
import type { Clock } from "./stages/stage.js";

/** A run's system and its first state. */
export interface Start extends Built {
  readonly clock: Clock;
  readonly assumedUnits?: string;
  /** That of the first stage, if it has been made to put this start on its constraints. */
  readonly solver?: ConstraintSolver;
}

/** Hands `system` and `models` to `@rb/systems`, and gives its errors and warnings their lines. */
export async function startOf(
  runFile: CheckedRun,
  read: (path: string) => Source = noFiles,
  includeFolders?: readonly string[],
): Promise<Start> {
  const { root, settings, validator, mostSites } = runFile;
  const { units, registry, warn } = validator;
  const { file } = settings.system;
  const source = file === undefined ? undefined : root.at("system", "file").blame(() => read(file));
  const checkpoint = source && (await holdsCheckpoint(source)) ? await readCheckpoint(source) : undefined;
  const { precision } = settings;
  const planOf = (system: System, start: Configuration): Plan => ({ system, start, precision, warn, find: findMethod });
  const first = root.at("stages", 0);
  const others = [...first.fields.keys()].filter((key) => key !== "constraints");
  const firstStage = validator.fields(first.without(...others), { constraints: STAGE.constraints });
  let solver: ConstraintSolver | undefined;
  const locate = (problem: Problem): Problem =>
    (problem.path?.[0] === "models" ? root : root.at("system")).locate(problem);
  const build = (): ReturnType<typeof buildStart> =>
    buildStart(settings.system, {
      units,
      dimensions: settings.dimensions === 2 ? 2 : 3,
      seed: settings.seed,
      warn: (problem) => warn(locate(problem)),
      methods: registry.ofKind("model"),
      prefix: "system.",
      mostSites,
      createSolver(system, state) {
        const { constraints: choice } = firstStage;
        return (solver = findMethod("constraint", choice).create(choice, planOf(system, state)));
      },
      adjustModel: (method, made) => validator.earlier?.model(method, made) ?? made,
      models: settings.models,
      read: (path) => (source && path === file ? source : read(path)),
      includeFolders,
      start: checkpoint && { ...systemOf(checkpoint), models: checkpoint.models },
      planTerms: (plan) => termsOfPacking(runFile, plan),
      ignoresCharges: root.at("forces", "coulomb").value === false,
    });
  const start = await withProblems(build, locate);
  // Only the force term can tell that a bonded energy cannot be read, and its line is among the models.
  const plan = planOf(start.system, start.state);
  const problem = start.system.moleculeTypes.some((type) => type.bonded?.length) && bonded.refuse?.({}, plan);
  if (problem) throw new InputError(root.locate(problem));
  return { ...start, solver, clock: checkpoint?.clock ?? { step: 0, time: 0 } };
}

function noFiles(): never {
  throw new InputError({ reason: "No files can be read here.", cure: "Use loadSimulation, or pass `read`." });
}

/** Those of the first stage, less the ones that cannot keep sites apart. */
async function termsOfPacking({ root, validator }: CheckedRun, plan: Plan): Promise<PlannedTerm[]> {
  const [given, own] = [root.at("forces"), root.at("stages", 0, "forces")].map((entry) =>
    entry.without("coulomb", "dipole", "bonded"),
  );
  const shared = given.overlaid(Entry.of({ coulomb: false, dipole: false }));
  const terms = await attempt(() => planTerms(shared, own, validator, plan));
  // If they are refused, that is reported when the stage is planned.
  return terms instanceof InputError ? [] : terms;
}
