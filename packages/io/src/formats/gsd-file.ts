import type { Restorable } from "@rb/core";
import { concatenate, viewOf } from "../byte-reader.js";
import type { ReadContext } from "../read-context.js";
import type { Sink } from "../sink.js";
import type { Bytes } from "../source.js";

// GSD's file layer: a header, a list of names, an index, and chunks. A chunk is a named table in one frame.

const MAGIC = 0x65df65df65df65dfn;
const HEADER_BYTES = 256;
const ENTRY_BYTES = 32;
const NAME_BYTES = 64;
const AT = {
  index: 8,
  entries: 16,
  names: 24,
  nameBlocks: 32,
  schemaVersion: 40,
  version: 44,
  application: 48,
  schema: 112,
};

/** By their number in the index, less one. The last is text. All are little-endian, as typed arrays are in practice. */
const TYPES = [
  Uint8Array,
  Uint16Array,
  Uint32Array,
  BigUint64Array,
  Int8Array,
  Int16Array,
  Int32Array,
  BigInt64Array,
  Float32Array,
  Float64Array,
  Uint8Array,
] as const;

type ChunkData = Uint8Array | Uint32Array | BigUint64Array | Int32Array | Float32Array | Float64Array;

export interface Entry {
  readonly name: string;
  readonly rows: number;
  readonly columns: number;
  readonly type: number;
  readonly location: number;
}

export function isGsd(bytes: Uint8Array): boolean {
  return bytes.length >= 8 && viewOf(bytes).getBigUint64(0, true) === MAGIC;
}

export function textUntilNul(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split("\0", 1)[0];
}

const getSize = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));

export class GsdReader {
  /** The program that wrote the file, once its frames are being read. */
  application = "";

  constructor(
    private readonly bytes: Bytes,
    private readonly context: ReadContext,
  ) {}

  /** The entries of each frame, by name. The index is read piece by piece. */
  async *frames(): AsyncGenerator<ReadonlyMap<string, Entry>> {
    const { context } = this;
    const start = await this.read(0, HEADER_BYTES, "the header");
    if (!isGsd(start)) throw context.damaged("The file does not start as a gsd file does.");
    const header = viewOf(start);
    const [version, schemaVersion] = [AT.version, AT.schemaVersion].map((at) => header.getUint32(at, true) >>> 16);
    const schema = textUntilNul(start.subarray(AT.schema, AT.schema + 64));
    if (schema !== "hoomd" || version > 2 || schemaVersion > 2) {
      const reason = `The file is GSD ${version} with the schema ${JSON.stringify(schema)} ${schemaVersion}.`;
      throw context.error(reason, "Give GSD 1 or 2 with the schema hoomd 1 or 2.");
    }
    this.application = textUntilNul(start.subarray(AT.application, AT.schema));
    const list = await this.read(getSize(header, AT.names), NAME_BYTES * getSize(header, AT.nameBlocks), "the names");
    const names = new TextDecoder().decode(list).split(/\0+/);

    const entries = getSize(header, AT.entries);
    let [frame, chunks] = [0, new Map<string, Entry>()];
    index: for (let first = 0; first < entries; first += 1024) {
      const length = ENTRY_BYTES * Math.min(1024, entries - first);
      const piece = viewOf(await this.read(getSize(header, AT.index) + ENTRY_BYTES * first, length, "the index"));
      for (let at = 0; at < length; at += ENTRY_BYTES) {
        const [number, rows, location] = [0, 8, 16].map((offset) => getSize(piece, at + offset));
        if (location === 0) break index;
        const [name, type] = [names.at(piece.getUint16(at + 28, true)), piece.getUint8(at + 30)];
        if (!name || type < 1 || type > TYPES.length || number < frame || number > frame + 1) {
          throw context.damaged(`Entry ${first + at / ENTRY_BYTES} of the index makes no sense.`);
        }
        if (number > frame) {
          yield chunks;
          [frame, chunks] = [number, new Map<string, Entry>()];
        }
        chunks.set(name, { name, rows, columns: piece.getUint32(at + 24, true), type, location });
      }
    }
    if (chunks.size > 0) yield chunks;
  }

  chunkBytes({ name, rows, columns, type, location }: Entry): Promise<Uint8Array> {
    return this.read(location, rows * columns * TYPES[type - 1].BYTES_PER_ELEMENT, name);
  }

  async numbers(entry: Entry): Promise<Float64Array> {
    // A copy, since a typed array must be aligned.
    const stored = new TYPES[entry.type - 1](new Uint8Array(await this.chunkBytes(entry)).buffer);
    const wide = stored instanceof BigUint64Array || stored instanceof BigInt64Array;
    return wide ? Float64Array.from(stored, Number) : new Float64Array(stored);
  }

  private async read(location: number, length: number, what: string): Promise<Uint8Array> {
    const bytes = location + length <= this.bytes.size ? await this.bytes.read(location, length) : undefined;
    if (bytes?.length === length) return bytes;
    throw this.context.cutShort(`within ${what}, which needs ${length} bytes from byte ${location}`);
  }
}

export interface Chunk {
  readonly data: ChunkData;
  readonly columns: number;
}

/** Frames that follow each other in the file with the same chunks: name, type, rows and columns of each. */
type Run = { location: number; frames: number; layout: number[][] };
/** A sink cannot be read, so the index is kept here too; as runs, so that a checkpoint stays small. */
type Index = { location: number; capacity: number; runs: Run[] };

export class GsdWriter implements Restorable<Index> {
  private index: Index = { location: 0, capacity: 0, runs: [] };
  private readonly nameList: Uint8Array;

  /** @param names Every name that a chunk may have. */
  constructor(
    private readonly sink: Sink,
    private readonly names: readonly string[],
    private readonly application: string,
  ) {
    const text = new TextEncoder().encode(names.join("\0"));
    this.nameList = concatenate([text, new Uint8Array(2 * NAME_BYTES - (text.length % NAME_BYTES))]);
  }

  write(chunks: ReadonlyMap<string, Chunk>): void {
    const { sink, index, names } = this;
    if (index.runs.length === 0) sink.append(concatenate([this.header(), this.nameList]));
    // Readers search the index by frame and then by name.
    const sorted = [...chunks]
      .map(([name, chunk]) => ({ id: names.indexOf(name), ...chunk }))
      .sort((a, b) => a.id - b.id);
    const layout = sorted.map(({ id, data, columns }) => [
      id,
      TYPES.findIndex((type) => data instanceof type) + 1,
      data.length / columns,
      columns,
    ]);
    const used = index.runs.reduce((sum, run) => sum + run.frames * run.layout.length, 0);
    if (used + layout.length > index.capacity) {
      index.location = sink.size;
      index.capacity = 2 * Math.max(used + layout.length, 64);
      sink.append(this.wholeIndex());
      sink.overwrite(0, this.header());
    }

    const frame = index.runs.reduce((sum, run) => sum + run.frames, 0);
    const added: Run = { location: sink.size, frames: 1, layout };
    const last = index.runs.at(-1);
    if (
      last &&
      String(last.layout) === String(layout) &&
      last.location + last.frames * frameBytes(last) === sink.size
    ) {
      last.frames++;
    } else index.runs.push(added);
    sink.append(concatenate(sorted.map(({ data }) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength))));
    sink.overwrite(index.location + ENTRY_BYTES * used, encodeEntries([added], frame, layout.length));
  }

  save(): Index {
    return structuredClone(this.index);
  }

  restore(saved: Index): void {
    this.index = structuredClone(saved);
    if (this.index.runs.length === 0) return;
    this.sink.overwrite(this.index.location, this.wholeIndex());
    this.sink.overwrite(0, this.header());
  }

  private wholeIndex(): Uint8Array {
    return encodeEntries(this.index.runs, 0, this.index.capacity);
  }

  private header(): Uint8Array {
    const bytes = new Uint8Array(HEADER_BYTES);
    const sizes = [this.index.location, this.index.capacity, HEADER_BYTES, this.nameList.length / NAME_BYTES];
    new BigUint64Array(bytes.buffer).set([MAGIC, ...sizes.map(BigInt)]);
    viewOf(bytes).setUint32(AT.schemaVersion, (1 << 16) | 4, true);
    viewOf(bytes).setUint32(AT.version, 2 << 16, true);
    bytes.set(new TextEncoder().encode(this.application), AT.application);
    bytes.set(new TextEncoder().encode("hoomd"), AT.schema);
    return bytes;
  }
}

function chunkLength([, type, rows, columns]: readonly number[]): number {
  return rows * columns * TYPES[type - 1].BYTES_PER_ELEMENT;
}

function frameBytes({ layout }: Run): number {
  return layout.reduce((sum, chunk) => sum + chunkLength(chunk), 0);
}

function encodeEntries(runs: readonly Run[], firstFrame: number, capacity: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(ENTRY_BYTES * capacity));
  let [at, frame] = [0, firstFrame];
  for (const run of runs) {
    for (let n = 0, location = run.location; n < run.frames; n++, frame++) {
      for (const chunk of run.layout) {
        const [id, type, rows, columns] = chunk;
        [frame, rows, location].forEach((size, k) => view.setBigUint64(at + 8 * k, BigInt(size), true));
        view.setUint32(at + 24, columns, true);
        view.setUint16(at + 28, id, true);
        view.setUint8(at + 30, type);
        at += ENTRY_BYTES;
        location += chunkLength(chunk);
      }
    }
  }
  return new Uint8Array(view.buffer);
}
