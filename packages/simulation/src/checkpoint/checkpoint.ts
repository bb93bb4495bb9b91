import {
  createMoleculeType,
  createState,
  createSystem,
  mdUnits,
  reducedUnits,
  restoreState,
  type ForceTerm,
  type Model,
  type Saved,
  type SavedState,
  type State,
  type System,
  type Units,
} from "@rb/core";
import type { Source } from "@rb/io";
import manifest from "../../package.json" with { type: "json" };
import { siteShape, type Shape } from "@rb/systems";
import { readBytes } from "../host.js";
import type { BackendRecord } from "../plan/backend.js";
import type { Clock, StageResult } from "../stages/stage.js";
import { decode, encodeInPieces, isCheckpoint } from "./codec.js";
import { withNames, type SavedNames } from "./names.js";

export const RELEASE = manifest.version;

/** How far each log and trajectory had got, by its key. A log's `variables` are its columns. */
export type SavedFiles = Readonly<Record<string, { readonly size: number; readonly variables: Saved } | undefined>>;

/** What fixes a run, outside its stages. Its other keys are only compared. */
export interface RunIdentity {
  readonly dimensions?: number;
  readonly plugins?: readonly { readonly name?: string; readonly methods: readonly string[] }[];
  readonly [key: string]: unknown;
}

/** All that a run needs to go on bit for bit. It holds no wall-clock time, so equal runs write equal bytes. */
export interface Checkpoint {
  /** The version of rb that wrote it. */
  readonly release: string;
  /** The set of defaults that the run began with. The first release wrote none. */
  readonly defaults?: number;
  readonly units: Units["name"];
  readonly models: readonly Model[];
  /** By model and site, the ellipsoids that the force terms make, for pictures. Absent if there are none. */
  readonly shapes?: readonly (readonly (Shape | null)[])[];
  /** The index into `models` of each molecule. */
  readonly molecules: Int32Array;
  readonly names?: SavedNames;
  /** The true state. */
  readonly state: SavedState;
  readonly clock: Clock;
  readonly threads: number;
  /** The first release wrote none. */
  readonly backend?: BackendRecord;
  /** The run file's values, which must not have changed when the run is resumed. */
  readonly settings: { readonly run: RunIdentity; readonly stages: readonly object[] };
  /** For each stage begun, and each force term, the options that it chose. */
  readonly chosen: readonly Readonly<Record<string, ForceTerm["chosen"]>>[];
  /** The same for later stages with other terms, by those terms, as they chose from the start of the run. */
  readonly chosenAhead?: Readonly<Record<string, Checkpoint["chosen"][number]>>;
  /** The options of the present stage's terms that have been tuned afresh. */
  readonly retuned?: Checkpoint["chosen"][number];
  /** The stages before the present one. */
  readonly finished: readonly StageResult[];
  /** When the present stage began, its own variables, and whether it keeps a cluster with no angular momentum. */
  readonly stage: { readonly start: Clock; readonly variables: Saved; readonly lacksRotation?: boolean };
  readonly files: SavedFiles;
}

export function encodeCheckpoint(checkpoint: Omit<Checkpoint, "release">): Uint8Array[] {
  return encodeInPieces({ release: RELEASE, ...checkpoint });
}

export async function readCheckpoint(source: Source): Promise<Checkpoint> {
  return decode(await readBytes(source), source.name) as Checkpoint;
}

/** Tells by its name or its first bytes. */
export async function holdsCheckpoint(source: Source): Promise<boolean> {
  return source.name.endsWith(".rbc") || isCheckpoint(await readBytes(source, 8));
}

/** The first release had only WebAssembly. */
export function backendOf({ backend }: Checkpoint): BackendRecord {
  return backend ?? { name: "wasm", lanes: 4 };
}

export function systemOf(checkpoint: Checkpoint): { system: System; state: State } {
  const dimensions = checkpoint.settings.run.dimensions === 2 ? 2 : 3;
  const types = checkpoint.models.map((model) => createMoleculeType(model, undefined, dimensions));
  const molecules = Array.from(checkpoint.molecules, (index) => types[index]);
  const system = createSystem(molecules, checkpoint.units === "md" ? mdUnits : reducedUnits);
  const state = createState(system, null);
  restoreState(state, checkpoint.state);
  return { system: withNames(system, checkpoint.names), state };
}

export function saveShapes({ moleculeTypes }: System, terms: readonly ForceTerm[]): Checkpoint["shapes"] {
  if (!terms.some(({ shapeOf }) => shapeOf)) return undefined;
  const shapes = moleculeTypes.map(({ sites }) => sites.map((site) => siteShape(site, terms) ?? null));
  return shapes.flat().some(Boolean) ? shapes : undefined;
}

/** A term with no forces that gives the sites of the checkpoint's system their saved shapes. */
export function shapesOf({ shapes }: Checkpoint, { moleculeTypes }: System): ForceTerm {
  const saved = new Map(moleculeTypes.flatMap(({ sites }, t) => sites.map((site, s) => [site, shapes?.[t][s]])));
  return { parts: [], shapeOf: (site) => saved.get(site) ?? undefined };
}
