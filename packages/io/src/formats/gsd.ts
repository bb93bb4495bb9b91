import type { AtomLabels, Box, Frame, SavedBy } from "@rb/core";
import { identityQuaternions, multiplyQuaternions, quaternionAt, scale, vectorAt } from "@rb/math";
import { BONDED_KINDS } from "../bonded.js";
import { centredOrigin } from "../cell.js";
import type { Encoder, Format, WriteContext } from "../format.js";
import { labelsOf, moleculeNumbers } from "../names.js";
import { signature } from "../signature.js";
import { distinctTypes } from "../types.js";
import { wrapWithImages } from "../wrapping.js";
import { GsdWriter, isGsd, type Chunk } from "./gsd-file.js";
import { readGsd } from "./gsd-read.js";
import { chunkNames, MOMENTUM_CHUNKS, TIME_CHUNK } from "./gsd-schema.js";

/** GSD with HOOMD-blue's schema. It has no units, so numbers pass unscaled. */
export const gsd: Format = {
  name: "gsd",
  extensions: ["gsd"],
  keeps: ["velocities", "orientations", "angularMomenta", "images", "shapes", "bodies", "bonded"],
  assumes: "nm and ps",
  needsBox: true,
  overwrites: true,
  recognise: ({ bytes }) => isGsd(bytes) && "certain",
  read: readGsd,
  encoder,
};

type Chunks = Map<string, Chunk>;

function encoder(context: WriteContext): Encoder {
  const file = new GsdWriter(context.sink, chunkNames(), signature(context.reduced));
  /** Readers take a missing chunk from the first frame. So labels need not be repeated, and nothing can be left out. */
  let first = { names: [] as string[], labels: "" };
  return {
    write(frame) {
      const labels = labelChunks(labelsOf(frame));
      const moving = frame.box ? frameChunks(frame, frame.box, context.frames) : [];
      const all = new Map([...labels, ...moving]);
      if (context.frames === 0) first = { names: [...all.keys()], labels: fingerprint(labels) };
      const missing = first.names.find(
        (name) => !all.has(name) && name !== TIME_CHUNK && !MOMENTUM_CHUNKS.includes(name),
      );
      if (missing !== undefined) {
        const reason = `Frame ${context.frames} has no ${missing}, and readers would take that of the first frame.`;
        throw context.error(reason, "Give every frame the same quantities, or write xyz.");
      }
      file.write(context.frames > 0 && fingerprint(labels) === first.labels ? new Map(moving) : all);
    },
    save: () => ({ first, index: file.save() }),
    restore(saved: { first: typeof first; index: SavedBy<GsdWriter> }) {
      first = structuredClone(saved.first);
      file.restore(saved.index);
    },
  };
}

/** Two multiplicative hashes of 32 bits each. */
function fingerprint(chunks: Chunks): string {
  let [a, b] = [1, 1];
  for (const { data } of chunks.values()) {
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    for (let i = 0; i < bytes.length; i++) {
      a = Math.imul(a ^ bytes[i], 0x01000193);
      b = Math.imul((b ^ (b >>> 15)) + bytes[i], 0x2c1b3c6d);
    }
  }
  return `${[...chunks.keys()].join()} ${a} ${b}`;
}

function setFloats(chunks: Chunks, name: string, values: ArrayLike<number> | undefined, columns: number): void {
  if (values) chunks.set(name, { data: new Float32Array(values), columns });
}

function frameChunks(frame: Frame, box: Box, index: number): Chunks {
  const [[x], [bx, y], [cx, cy, z]] = box.vectors;
  const flat = frame.dimensions === 2;
  // HOOMD-blue insists that particles lie in the box, which is centred on the origin.
  const { positions, images } = wrapWithImages(frame, box, centredOrigin(box));
  const chunks = new Map<string, Chunk>([
    ["configuration/step", { data: BigUint64Array.of(BigInt(frame.step ?? index)), columns: 1 }],
    ["configuration/dimensions", { data: Uint8Array.of(flat ? 2 : 3), columns: 1 }],
    ["particles/N", { data: Uint32Array.of(positions.length / 3), columns: 1 }],
    ["particles/image", { data: images, columns: 3 }],
  ]);
  if (frame.time !== undefined) chunks.set(TIME_CHUNK, { data: Float64Array.of(frame.time), columns: 1 });
  setFloats(chunks, "configuration/box", flat ? [x, y, 0, bx / y, 0, 0] : [x, y, z, bx / y, cx / z, cy / z], 1);
  setFloats(chunks, "particles/position", positions, 3);
  setFloats(chunks, "particles/velocity", frame.velocities, 3);
  setFloats(chunks, "particles/orientation", frame.orientations, 4);
  setFloats(
    chunks,
    "particles/angmom",
    frame.angularMomenta && conjugateMomenta(frame.angularMomenta, frame.orientations),
    4,
  );
  return chunks;
}

/** p = 2 (0, L) q, with L in the lab frame. */
function conjugateMomenta(momenta: Float64Array, orientations = identityQuaternions(momenta.length / 3)): Float64Array {
  const out = new Float64Array(orientations.length);
  for (let i = 0; 4 * i < out.length; i++) {
    out.set(multiplyQuaternions([0, ...scale(vectorAt(momenta, i), 2)], quaternionAt(orientations, i)), 4 * i);
  }
  return out;
}

/** HOOMD-blue numbers molecules that are not rigid from -2 down. Bonds say as much, and lone atoms need no number. */
function floppyBodies(labels: AtomLabels): Int32Array | undefined {
  const molecules = labels.bonded?.bonds ? undefined : moleculeNumbers(labels);
  return molecules?.some((molecule, atom) => molecule !== atom)
    ? molecules.map((molecule) => -2 - molecule)
    : undefined;
}

function labelChunks(labels: AtomLabels): Chunks {
  const { names, masses, charges, inertia, shapes, bonded } = labels;
  const bodies = labels.bodies?.some((centre) => centre >= 0) ? labels.bodies : floppyBodies(labels);
  const chunks: Chunks = new Map();
  const setStrings = (name: string, texts: readonly string[]): void => {
    const rows = texts.map((text) => new TextEncoder().encode(text));
    const columns = rows.reduce((longest, row) => Math.max(longest, row.length), 0) + 1;
    const data = new Uint8Array(rows.length * columns);
    rows.forEach((row, i) => data.set(row, i * columns));
    chunks.set(name, { data, columns });
  };
  const setTypes = (group: string, each: readonly string[], keys = each): readonly number[] => {
    const { index, examples } = distinctTypes(keys);
    const plain = examples.map((i) => each[i]);
    const repeated = new Set(plain).size < plain.length;
    setStrings(
      `${group}/types`,
      repeated ? plain.map((name, type) => (plain.indexOf(name) < type ? `${name}_${type}` : name)) : plain,
    );
    chunks.set(`${group}/typeid`, { data: Uint32Array.from(index), columns: 1 });
    return examples;
  };

  // A shape belongs to a type, so atoms of one name and different shapes get types of their own.
  const examples = setTypes(
    "particles",
    names,
    shapes && names.map((name, i) => `${name} ${vectorAt(shapes, i).join()}`),
  );
  if (shapes) {
    const describe = ([a, b, c]: number[]): string => JSON.stringify(a > 0 ? { type: "Ellipsoid", a, b, c } : {});
    setStrings(
      "particles/type_shapes",
      examples.map((i) => describe(vectorAt(shapes, i))),
    );
  }
  setFloats(chunks, "particles/mass", masses, 1);
  setFloats(chunks, "particles/charge", charges, 1);
  setFloats(chunks, "particles/moment_inertia", inertia, 3);
  if (bodies) chunks.set("particles/body", { data: bodies, columns: 1 });
  for (const [kind, columns] of BONDED_KINDS) {
    const groups = bonded?.[kind];
    if (!groups || groups.types.length === 0) continue;
    chunks.set(`${kind}/N`, { data: Uint32Array.of(groups.types.length), columns: 1 });
    chunks.set(`${kind}/group`, { data: Uint32Array.from(groups.atoms), columns });
    setTypes(kind, groups.types);
  }
  return chunks;
}
