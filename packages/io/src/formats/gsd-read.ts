import type { AtomLabels, Frame } from "@rb/core";
import { conjugate, identityQuaternions, multiplyQuaternions, quaternionAt } from "@rb/math";
import { BONDED_KINDS, type Bonded } from "../bonded.js";
import { centredOrigin } from "../cell.js";
import { numberDistinct, parseReal, quote } from "../fields.js";
import { withoutAbsent } from "../objects.js";
import { checkOrientations } from "../orientations.js";
import type { ReadContext } from "../read-context.js";
import { shortestDecimal } from "../single-precision.js";
import { looksWrapped } from "../wrapping.js";
import { GsdReader, textUntilNul, type Entry } from "./gsd-file.js";
import { chunkNames, MOMENTUM_CHUNKS, TIME_CHUNK } from "./gsd-schema.js";

type Entries = ReadonlyMap<string, Entry>;

const [VELOCITIES, MOMENTA, IMAGES] = MOMENTUM_CHUNKS;

export async function* readGsd(context: ReadContext): AsyncGenerator<Frame> {
  const file = new GsdReader(await context.seekable(), context);
  const known = new Set(chunkNames());
  const changing = await changingChunks(file, context);
  let first: Entries | undefined;
  let before: Frame | undefined;
  let areFlagsStale = false;
  for await (const entries of file.frames()) {
    first ??= entries;
    const unread = [...entries.keys()].filter((name) => !known.has(name) && !name.startsWith("log/"));
    if (unread.length > 0)
      context.warn(`These chunks are not read: ${quote(unread.join(", "))}.`, "The manual lists those that are.");
    const chunks = new Chunks(file, entries, first, context);
    const frame = await readFrame(chunks, entries === first, changing, context);
    // A run that was appended may have stopped writing flags.
    areFlagsStale = !entries.has(IMAGES) && (areFlagsStale || (before !== undefined && looksWrapped(before, frame)));
    before = { positions: frame.positions.slice(), images: frame.images?.slice(), box: frame.box };
    yield areFlagsStale ? withoutAbsent({ ...frame, images: undefined }) : frame;
  }
}

/** The names that some frame after the first has. */
async function changingChunks(file: GsdReader, context: ReadContext): Promise<Set<string>> {
  const names = new Set<string>();
  let index = 0;
  try {
    for await (const entries of file.frames()) if (index++ > 0) for (const name of entries.keys()) names.add(name);
  } catch (error) {
    // The frames before a cut are still read.
    if (!context.isCut(error)) throw error;
  }
  return names;
}

/** The chunks of a frame. One that is missing is taken from the first frame, if it has the right size there. */
class Chunks {
  constructor(
    readonly file: GsdReader,
    readonly own: Entries,
    private readonly first: Entries,
    private readonly context: ReadContext,
  ) {}

  async table(name: string, rows: number, columns: number): Promise<Float64Array | undefined> {
    const entry = this.own.get(name) ?? this.first.get(name);
    if (entry?.rows === rows && entry.columns === columns) return this.file.numbers(entry);
    if (!entry || !this.own.has(name)) return undefined;
    throw this.context.damaged(`${name} is ${entry.rows} by ${entry.columns}, where ${rows} by ${columns} is due.`);
  }

  async scalar(name: string): Promise<number | undefined> {
    return (await this.table(name, 1, 1))?.[0];
  }

  async strings(name: string): Promise<string[] | undefined> {
    const entry = this.own.get(name) ?? this.first.get(name);
    if (!entry || entry.columns === 0) return undefined;
    const bytes = await this.file.chunkBytes(entry);
    return Array.from({ length: entry.rows }, (_, i) =>
      textUntilNul(bytes.subarray(i * entry.columns, (i + 1) * entry.columns)),
    );
  }

  /** Numbers from 0 to below `limit`. */
  async indices(name: string, rows: number, columns: number, limit: number): Promise<Int32Array | undefined> {
    const values = await this.table(name, rows, columns);
    const stray = values?.find((value) => !(Number.isInteger(value) && value >= 0 && value < limit));
    if (stray !== undefined)
      throw this.context.damaged(`${name} holds ${stray}, but there are only ${limit} to choose from.`);
    return values && Int32Array.from(values);
  }

  /** The type of each particle, or of each bond and the like. */
  async types(group: string, count: number): Promise<{ names: string[]; index: Int32Array; each: string[] }> {
    const names = (await this.strings(`${group}/types`)) ?? ["A"];
    const index = (await this.indices(`${group}/typeid`, count, 1, names.length)) ?? new Int32Array(count);
    return { names, index, each: Array.from(index, (type) => names.at(type) ?? "A") };
  }
}

/** @param changing The chunks that later frames have. Where one of these is left out, it is the first frame's or zero. */
async function readFrame(
  chunks: Chunks,
  isFirst: boolean,
  changing: ReadonlySet<string>,
  context: ReadContext,
): Promise<Frame> {
  const count = (await chunks.scalar("particles/N")) ?? 0;
  // Writers leave out a chunk that holds only defaults, and only a lone particle can sensibly do without a position.
  const positions =
    (await chunks.table("particles/position", count, 3)) ?? (count === 1 ? new Float64Array(3) : undefined);
  if (!positions || count === 0) {
    throw context.error(
      `A frame counts ${count} particles but has no positions.`,
      "Give a file with particles/position.",
    );
  }
  const labels = await readLabels(chunks, count, context);
  const motion = async (name: string, columns: number): Promise<Float64Array | undefined> => {
    // Flags often equal the first frame's, but velocities that a later frame lacks were not recorded.
    const isKnown = isFirst || chunks.own.has(name) || (name === IMAGES && changing.has(name));
    if (!isKnown) return undefined;
    return (
      (await chunks.table(name, count, columns)) ?? (changing.has(name) ? new Float64Array(count * columns) : undefined)
    );
  };
  const conjugateMomenta = await motion(MOMENTA, 4);
  const stored = await chunks.table("particles/orientation", count, 4);
  const turns = conjugateMomenta ?? labels.inertia ?? labels.shapes;
  const orientations = stored ? checkOrientations(stored, context) : turns && identityQuaternions(count);
  const images = await motion(IMAGES, 3);

  const storedBox = await chunks.table("configuration/box", 6, 1);
  const [x, y, z, xy, xz, yz] = Array.from(storedBox ?? [1, 1, 1, 0, 0, 0], shortestDecimal);
  // The schema's default, a cube of 1, is no box for particles that lie outside it.
  const isBoxless = !storedBox && positions.some((value) => Math.abs(value) > 0.5);
  const flat = (await chunks.scalar("configuration/dimensions")) === 2 || z === 0;
  const box = isBoxless ? null : context.box([x, 0, 0, xy * y, y, 0, ...(flat ? [0, 0, z || 1] : [xz * z, yz * z, z])]);
  return withoutAbsent({
    positions,
    velocities: await motion(VELOCITIES, 3),
    orientations,
    angularMomenta: conjugateMomenta && orientations && labMomenta(conjugateMomenta, orientations),
    images: images && Int32Array.from(images),
    box,
    origin: box ? centredOrigin(box) : undefined,
    dimensions: flat ? 2 : undefined,
    step: (await chunks.scalar("configuration/step")) ?? 0,
    time: chunks.own.has(TIME_CHUNK) ? await chunks.scalar(TIME_CHUNK) : undefined,
    labels,
  });
}

/** HOOMD-blue stores the momentum conjugate to the quaternion q: p = 2 (0, L) q, with L in the lab frame. */
function labMomenta(conjugateMomenta: Float64Array, orientations: Float64Array): Float64Array {
  const momenta = new Float64Array((3 * orientations.length) / 4);
  for (let i = 0; 3 * i < momenta.length; i++) {
    const [, x, y, z] = multiplyQuaternions(
      quaternionAt(conjugateMomenta, i),
      conjugate(quaternionAt(orientations, i)),
    );
    momenta.set([x / 2, y / 2, z / 2], 3 * i);
  }
  return momenta;
}

async function readLabels(chunks: Chunks, count: number, context: ReadContext): Promise<AtomLabels> {
  const types = await chunks.types("particles", count);
  const typeShapes = (await chunks.strings("particles/type_shapes"))?.map((text) => semiAxes(text, context));
  const shapes = typeShapes?.some((axes) => axes[0] > 0) ? new Float64Array(3 * count) : undefined;
  if (shapes) types.index.forEach((type, i) => shapes.set(typeShapes?.at(type) ?? [], 3 * i));

  const bonded: { -readonly [kind in keyof Bonded]: Bonded[kind] } = {};
  for (const [kind, size] of BONDED_KINDS) {
    const groups = (await chunks.scalar(`${kind}/N`)) ?? 0;
    if (groups === 0) continue;
    const atoms = await chunks.indices(`${kind}/group`, groups, size, count);
    if (!atoms) throw context.damaged(`A frame counts ${groups} ${kind} but does not list them.`);
    bonded[kind] = { atoms, types: (await chunks.types(kind, groups)).each };
  }
  const bodies = await chunks.table("particles/body", count, 1);
  // Where rb leaves the masses out it did not know them, and does not mean the schema's default.
  const isOurs = /\brb\b/.test(chunks.file.application);
  return withoutAbsent({
    names: types.each,
    masses: (await chunks.table("particles/mass", count, 1)) ?? (isOurs ? undefined : new Float64Array(count).fill(1)),
    charges: await chunks.table("particles/charge", count, 1),
    inertia: await chunks.table("particles/moment_inertia", count, 3),
    shapes,
    ...(bodies && groupsOfBodies(Int32Array.from(bodies))),
    bonded: Object.keys(bonded).length > 0 ? bonded : undefined,
  });
}

/** Rigid bodies name their central particles. Floppy ones, below -1, and those of HOOMD-blue 1 only number molecules. */
function groupsOfBodies(stored: Int32Array): Pick<AtomLabels, "bodies" | "moleculeIndex"> {
  const areRigid = stored.every((centre) => centre < 0 || stored[centre] === centre);
  const numbers = numberDistinct(Array.from(stored, (body, atom) => (body === -1 ? `atom ${atom}` : String(body))));
  return {
    ...(areRigid && stored.some((centre) => centre >= 0) && { bodies: stored.map((centre) => Math.max(centre, -1)) }),
    ...((!areRigid || stored.some((body) => body < -1)) && { moleculeIndex: numbers }),
  };
}

function semiAxes(json: string, context: ReadContext): number[] {
  const field = (key: string): number => parseReal(new RegExp(`"${key}"\\s*:\\s*([^\\s,}]+)`).exec(json)?.[1]);
  const type = /"type"\s*:\s*"(\w*)"/.exec(json)?.[1];
  const axes = ["a", "b", "c"].map((key) => (type === "Sphere" ? field("diameter") / 2 : field(key)));
  if ((type === "Sphere" || type === "Ellipsoid") && axes.every((axis) => axis >= 0)) return axes;
  if (type !== undefined) context.warn(`The shape ${quote(json)} is not read.`, "Only spheres and ellipsoids are.");
  return [0, 0, 0];
}
