import type { Frame } from "@rb/core";
import { readFrame, readTopology, type Source, type Topology } from "@rb/io";
import { listedBodies } from "./bodies.js";
import type { BuildContext } from "./context.js";
import { enclose } from "./enclose.js";
import { finish, type Start } from "./finish.js";
import { takeOver } from "./fit/earlier.js";
import { checkFrame, fitFrame } from "./fit/frame.js";
import { addTopology } from "./fit/topology.js";
import { buildLattice } from "./lattice.js";
import { readModelFiles, requireCharges } from "./models/from-file.js";
import { ModelLibrary } from "./models/library.js";
import type { ModelSettings } from "./options/model.js";
import type { SystemSettings } from "./options/system.js";
import { pack, type PlanTerms } from "./pack/pack.js";
import { at } from "./place.js";
import type { Draft } from "./placement.js";
import { givenBox } from "./plane.js";
import { SiteFrames } from "./site-frames.js";
import { census, checkSize, watchedStructure, watchedTopology } from "./size.js";

const OF_FILE = ["frame", "residues", "molecules", "refit", "charges", "masses"] as const;

/** What `buildStart` works with, beside the settings. */
export interface BuildInputs extends BuildContext {
  readonly models: Readonly<Record<string, ModelSettings>>;
  readonly read: (path: string) => Source;
  /** Where a GROMACS topology's includes are sought, after its own `include`. */
  readonly includeFolders?: readonly string[];
  /** An earlier state, which takes the place of `file`. */
  readonly start?: Start;
  readonly planTerms?: PlanTerms;
  /** Whether the run has no Coulomb term, so that a model from a file may leave its charges unsaid. */
  readonly ignoresCharges?: boolean;
}

/**
 * `buildSystem` for a program that has checked the settings against `SYSTEM_OPTIONS` itself, as a run file's reader has.
 * It applies them in order, all but `temperature`. The path of an error leads into the settings, or into `models`.
 */
export async function buildStart(
  settings: SystemSettings,
  inputs: BuildInputs,
): Promise<Start & { assumedUnits?: string }> {
  const { start, read } = inputs;
  refuseIdleKeys(settings, inputs);
  const files = await readModelFiles(inputs.models, read, inputs);
  const library = new ModelLibrary(inputs, inputs.models, files);
  const box = givenBox(settings, inputs.dimensions);
  const frame = start ? frameOfStart(start, settings, inputs) : await readStructure(settings, inputs);
  const topology = await loadTopology(settings, inputs, frame && { ...frame, box: frame.box ?? (start ? null : box) });
  if (topology) addTopology(topology, library);
  let draft: Draft = { placed: [], box: null };
  if (frame) {
    draft = start ? takeOver(start, frame, settings, library, topology) : fitFrame(frame, settings, library, topology);
  }
  const listed = listedBodies(settings, library);
  const lattice = settings.lattice && buildLattice(settings.lattice, settings.density, library, at("lattice"));
  const posed = listed.concat(lattice?.placed ?? []);
  draft = { ...draft, placed: draft.placed.concat(posed), posed, box: draft.box ?? lattice?.box ?? null };
  draft = enclose(draft, settings, library);
  checkSize(census(draft.placed.map(({ type }) => type)), "placed", inputs.mostSites);
  if (settings.pack) draft = await pack(draft, settings, library, inputs.planTerms);
  const built = finish(draft, library, settings.refit);
  if (settings.charges !== "file" && !inputs.ignoresCharges) requireCharges(built.system, files, inputs.models, inputs);
  return { ...built, assumedUnits: frame?.source?.assumedUnits };
}

/** Refuses the settings that the others would leave without effect. */
function refuseIdleKeys(settings: SystemSettings, { start, prefix }: BuildInputs): void {
  const { file, density, lattice } = settings;
  const idle = file === undefined && !start && OF_FILE.find((key) => (settings[key] ?? false) !== false);
  if (idle) throw at(idle).error(`${prefix}${idle} has no effect without ${prefix}file.`, "Add file, or remove it.");
  if (density !== undefined && !settings.pack && (!lattice || lattice.spacing)) {
    const reason = `${prefix}density has no effect without ${prefix}pack, or a lattice that has no spacing.`;
    throw at("density").error(reason, "Add one of those, or remove it.");
  }
}

async function readStructure(
  { file, frame: index }: SystemSettings,
  { read, units, warn, prefix }: BuildInputs,
): Promise<Frame | undefined> {
  if (file === undefined) return undefined;
  const source = watchedStructure(at("file").blame(() => read(file)));
  const frame = await readFrame(source, { units: units.name, warn, frame: index ?? 0 });
  if (frame.source.frames > 1 && index === undefined) {
    const reason = `${source.name} holds ${frame.source.frames} frames, and the run starts from the first.`;
    warn({ reason, cure: `Choose one with ${prefix}frame; -1 is the last.`, path: ["file"] });
  }
  return frame;
}

function frameOfStart(
  { system, state }: Start,
  { file = "start", frame: index = 0 }: SystemSettings,
  context: BuildContext,
): Frame {
  const source = { file, format: "checkpoint", units: system.units.name, frames: 1 };
  const frame = { ...new SiteFrames(system).of(state, {}, true), source, dimensions: system.dimensions };
  checkFrame(frame, context);
  if (index !== 0 && index !== -1) throw at("frame").error(`A checkpoint has no frame ${index}.`, "Remove it.");
  return frame;
}

async function loadTopology(
  { topology: given }: SystemSettings,
  { read, includeFolders = [], warn }: BuildInputs,
  structure?: Frame,
): Promise<Topology | undefined> {
  if (given === undefined) return undefined;
  const { file, include = [], ...options } = typeof given === "string" ? { file: given } : given;
  const topology = await at("topology").blame(() =>
    readTopology(file, {
      ...options,
      open: watchedTopology(read),
      include: [...include, ...includeFolders],
      structure,
      warn,
    }),
  );
  if (include.length > 0 && topology.periodic !== undefined) {
    throw at("topology", "include").error("A prmtop includes no other files.", "Remove it.");
  }
  return topology;
}
