import { withProblems, type Plan } from "@rb/core";
import { planForces, type Force, type PlannedTerm } from "@rb/forcefields";
import type { Source } from "@rb/io";
import { buildStart } from "./build.js";
import { Call, withPlace, type ModelInput, type StartOptions } from "./call.js";
import type { Inputs } from "./options/shared.js";
import type { Start } from "./finish.js";
import { SYSTEM_OPTIONS } from "./options/system.js";
import { at } from "./place.js";

type Given = Inputs<typeof SYSTEM_OPTIONS>;
type WithModel<Options> = Omit<NonNullable<Options>, "model"> & { readonly model: ModelInput };

export interface SystemOptions
  extends StartOptions, Omit<Given, "residues" | "bodies" | "lattice" | keyof StartOptions> {
  readonly residues?: Readonly<Record<string, ModelInput>>;
  readonly bodies?: readonly WithModel<NonNullable<Given["bodies"]>[number]>[];
  readonly lattice?: WithModel<Given["lattice"]>;
  /** An earlier start to add to, in the place of `file`. It is not changed. */
  readonly start?: Start;
  /** Those of the run, as `createDynamics` takes them. Packing needs them where the sites' σ do not tell their size. */
  readonly forces?: Readonly<Record<string, Force | undefined>>;
  /** Opens the files that the options name: in Node, `fileSource` of `@rb/io/node`. */
  readonly read?: (path: string) => Source;
}

/** Builds what a run file's `system` and `models` would, from the same keys: files, bodies, a lattice, random packing. */
export async function buildSystem(options: SystemOptions): Promise<Start> {
  const { start, read = noFiles, residues, bodies, lattice, file, forces } = options;
  if (start && file !== undefined) throw at("file").error("Both start and file are given.", "Keep one of them.");
  const { units, dimensions } = start?.system ?? {};
  const call = new Call("buildSystem", options, { units: units?.name, dimensions });
  const named = {
    residues: call.names(residues, "residues"),
    bodies: bodies?.map((body, k) => ({ ...body, model: call.name(body.model, "bodies", k, "model") })),
    lattice: lattice && { ...lattice, model: call.name(lattice.model, "lattice", "model") },
  };
  const settings = call.settings(SYSTEM_OPTIONS, named, ["start", "read", "forces"]);
  const planTerms =
    forces && ((plan: Plan): Promise<PlannedTerm[]> => planForces({ ...forces, coulomb: false, dipole: false }, plan));
  const ignoresCharges = forces?.coulomb === false;
  const inputs = { ...call.context, models: call.models, read, start, planTerms, ignoresCharges };
  return call.thermalized(await withProblems(() => buildStart(settings, inputs), withPlace), settings);
}

function noFiles(): never {
  throw at().error("No files can be read here.", "Pass `read`, such as fileSource of @rb/io/node.");
}
