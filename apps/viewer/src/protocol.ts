import type { Problem, Units } from "@rb/core";
import type { Vec3 } from "@rb/math";
import type { MethodSummary, Sample } from "@rb/simulation";

/** A run file, and the files that it names. */
export interface RunSource {
  readonly name: string;
  readonly text: string;
  readonly inputs: Readonly<Record<string, Blob>>;
}

/** A file that was dropped, or the address of one that may still grow. */
export interface FrameSource {
  readonly name: string;
  readonly data: Blob | string;
}

/** What can be changed while a simulation runs. What is left out stays as the run file has it. */
export interface Choices {
  readonly method?: string;
  readonly rotor?: string;
  readonly timestep?: number;
  /** A name, or `none`. */
  readonly thermostat?: string;
  readonly temperature?: number;
}

export const SHAPES = ["ball", "rod", "cone", "block"] as const;
export type Shape = (typeof SHAPES)[number];

/** Copies of one shape: for each a 4 × 4 matrix by columns, a linear RGB colour, and the body or atom it shows, or -1. */
export interface Instances {
  readonly matrices: Float32Array<ArrayBuffer>;
  readonly colours: Float32Array<ArrayBuffer>;
  readonly owners: Int32Array<ArrayBuffer>;
}

/** One pane of the picture. The camera frames the given sphere. */
export interface View {
  readonly caption: string;
  readonly centre: Readonly<Vec3>;
  readonly radius: number;
  readonly shapes: Readonly<Record<Shape, Instances>>;
}

export const LAYERS = ["box", "hydrogenBonds", "dipoles", "axes", "trails"] as const;
export type Layer = (typeof LAYERS)[number];

/** A layer that is absent has nothing to show. */
export type Layers = Readonly<Partial<Record<Layer, boolean>>>;

export interface Look {
  readonly layers: Layers;
  readonly selected: number | null;
}

export interface Facts {
  readonly title: string;
  readonly rows: readonly { readonly name: string; readonly values: readonly number[]; readonly unit: string }[];
}

/** What stays the same for as long as something is open. */
export interface Contents {
  readonly units: Units["name"];
  readonly description: string;
  /** How many bodies, or atoms of a file, can be selected. */
  readonly selectable: number;
  readonly layers: Layers;
  /** Whether it lies in the xy plane, and is best seen from above. */
  readonly isFlat: boolean;
  readonly methods: readonly MethodSummary[];
}

/** Of ellipsoids: how well they share a direction, and how well they lie in layers. */
export type Order = Readonly<Partial<Record<"nematicOrder" | "smecticOrder", number>>>;

/** What rows may have among their values, beyond the columns of the log. */
export interface Gauges extends Order {
  /** Of a top's axis from z, in degrees. */
  readonly tilt?: number;
  /** One body's angular momentum, along its own principal axes. */
  readonly spinX?: number;
  readonly spinY?: number;
  readonly spinZ?: number;
}

export interface RunStatus {
  readonly stage: string;
  readonly step: number;
  readonly time: number;
  readonly state: "ready" | "finished" | "failed";
  /** One for each simulation: two when they run side by side, and none if the run file has no dynamics. */
  readonly choices: readonly Choices[];
  /** The rows of each simulation's log since the last update. */
  readonly rows: readonly (readonly Sample[])[];
  /** Counts the times that the plots had to start again. */
  readonly epoch: number;
  readonly radial?: readonly [r: readonly (number | null)[], g: readonly (number | null)[]];
}

export interface PlaybackStatus {
  /** The frame on show. While the file is being read it may be one near the frame that was asked for. */
  readonly index: number;
  readonly count: number;
  readonly counting: boolean;
  readonly time?: number;
  /** Against the time, or else the number of the frame. */
  readonly order?: { readonly isTimed: boolean; readonly rows: readonly { time: number; values: Order }[] };
}

export interface Update {
  readonly views: readonly View[];
  readonly facts?: Facts;
  readonly run?: RunStatus;
  readonly playback?: PlaybackStatus;
}

export type Download = "log" | "trajectory" | "checkpoint" | "continuation";

/** What the page can ask of the worker. A worker opens one thing in its life. */
export interface Calls {
  openRun(run: RunSource): Promise<Contents>;
  openFrames(files: readonly FrameSource[], units?: Units["name"]): Promise<Contents>;
  /** Takes so many steps, or as many as fit into one frame of the screen. */
  advance(steps: number): Promise<void>;
  /** Goes on with one simulation, or starts two side by side. */
  choose(choices: readonly Choices[]): Promise<void>;
  seek(frame: number): Promise<void>;
  show(look: Look): Promise<Update>;
  save(what: Download): Promise<Blob>;
}

export interface Request {
  readonly id: number;
  readonly name: keyof Calls;
  readonly args: readonly unknown[];
}

export type Reply =
  | { readonly id: number; readonly result: unknown }
  | { readonly id: number; readonly problem: Problem }
  | { readonly warning: Problem };
