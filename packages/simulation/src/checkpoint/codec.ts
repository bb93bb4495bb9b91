import { InputError } from "@rb/core";
import CRC32 from "crc-32";

/*
 * A checkpoint, all little-endian: the 8 bytes of MAGIC; the format version and the length of the JSON, 4 bytes each;
 * the JSON in UTF-8; the arrays that it refers to; and the CRC-32 of all that.
 */
const MAGIC = "RBCHKPT\n";
const VERSION = 1;
const HEADER_BYTES = 16;
const ARRAY_TYPES = { f64: Float64Array, i32: Int32Array };

/** Stands in the JSON for what JSON cannot hold. The key cannot clash, as names of users never start with a NUL. */
const TAG = "\0";
type Tagged = ["number", string] | [keyof typeof ARRAY_TYPES, offset: number, length: number];

export function isCheckpoint(head: Uint8Array): boolean {
  return new TextDecoder().decode(head.slice(0, MAGIC.length)) === MAGIC;
}

export function encode(content: object): Uint8Array {
  return joined(encodeInPieces(content));
}

/** The bytes, in pieces. The arrays among them are not copies, so they must be used before the run goes on. */
export function encodeInPieces(content: object): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  let arrayBytes = 0;
  const tag = (tagged: Tagged): object => ({ [TAG]: tagged });
  // Only what holds a tag is copied. A replacer would slow JSON.stringify for every number of a large model.
  const withTags = (value: unknown): unknown => {
    if (typeof value === "number") {
      return Object.is(value, -0)
        ? tag(["number", "-0"])
        : Number.isFinite(value)
          ? value
          : tag(["number", `${value}`]);
    }
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Float64Array || value instanceof Int32Array) {
      arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      arrayBytes += value.byteLength;
      return tag([value instanceof Float64Array ? "f64" : "i32", arrayBytes - value.byteLength, value.length]);
    }
    if ("toJSON" in value && typeof value.toJSON === "function") return withTags((value.toJSON as () => unknown)());
    const tree = value as Record<string, unknown>;
    const keys = Array.isArray(value) ? undefined : Object.keys(tree);
    let copy: typeof tree | undefined;
    for (let k = 0; k < (keys ?? (value as unknown[])).length; k++) {
      const key = keys ? keys[k] : k;
      const tagged = withTags(tree[key]);
      if (tagged !== tree[key])
        (copy ??= Object.assign(keys ? (Object.create(null) as object) : [], tree))[key] = tagged;
    }
    return copy ?? value;
  };
  const json = new TextEncoder().encode(JSON.stringify(withTags(content)));
  const pieces = [new TextEncoder().encode(MAGIC), word(VERSION), word(json.length), json, ...arrays];
  return [...pieces, word(crc32(pieces))];
}

export function joined(pieces: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((end, piece) => (bytes.set(piece, end), end + piece.length), 0);
  return bytes;
}

function word(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  new DataView(bytes.buffer).setUint32(0, value, true);
  return bytes;
}

export function decode(bytes: Uint8Array, file: string): unknown {
  const fail = (reason: string, cure: string): never => {
    throw new InputError({ reason, cure, location: { file } });
  };
  if (!isCheckpoint(bytes)) fail("This is not a checkpoint of rb.", "Check the path, or start again with --overwrite.");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length - 4;
  if (end >= HEADER_BYTES && view.getUint32(8, true) > VERSION) {
    fail(
      `The checkpoint has version ${view.getUint32(8, true)}, and this release reads up to ${VERSION}.`,
      "Upgrade rb.",
    );
  }
  if (end < HEADER_BYTES || view.getUint32(end, true) !== crc32([bytes.subarray(0, end)])) {
    fail("The checkpoint is damaged or cut short.", "Put back a copy of it, or start again with --overwrite.");
  }
  const arraysStart = HEADER_BYTES + view.getUint32(12, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(HEADER_BYTES, arraysStart)), (_, value: unknown) => {
    if (typeof value !== "object" || value === null || !(TAG in value)) return value;
    const tagged = value[TAG] as Tagged;
    if (tagged[0] === "number") return Number(tagged[1]);
    const [type, offset, length] = [ARRAY_TYPES[tagged[0]], arraysStart + tagged[1], tagged[2]];
    return new type(new Uint8Array(bytes.subarray(offset, offset + length * type.BYTES_PER_ELEMENT)).buffer);
  });
}

function crc32(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((crc, bytes) => CRC32.buf(bytes, crc), 0) >>> 0;
}
