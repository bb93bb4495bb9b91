import type { Bytes } from "./source.js";

const FIRST_PIECE = 1 << 16;
const LARGEST_PIECE = 1 << 20;

/** The next piece of a stream, or an empty one at its end. */
type Pull = () => Promise<Uint8Array>;

/** Reads a stream from front to back. Memory follows what the stream holds, never what a header claims. */
export class ByteReader {
  private buffer: Uint8Array = new Uint8Array(0);
  /** What follows the buffer, and has been pulled already. */
  private spare: Uint8Array = new Uint8Array(0);
  /** The number of bytes taken so far. */
  offset = 0;

  /** @param size The length of the stream, if it is known beforehand. */
  constructor(
    private readonly pull: Pull,
    private readonly size = Infinity,
  ) {}

  static of(bytes: Bytes): ByteReader {
    let at = 0;
    let ahead: Promise<Uint8Array> | undefined;
    // Pieces start small, since often only the head of a file is wanted.
    const next = (): Promise<Uint8Array> => bytes.read(at, Math.min(at + FIRST_PIECE, LARGEST_PIECE, bytes.size - at));
    return new ByteReader(async () => {
      const piece = await (ahead ?? next());
      at += piece.length;
      // The disk works while this piece is parsed. A failure surfaces when the next is asked for.
      ahead = next();
      ahead.catch(() => undefined);
      return piece;
    }, bytes.size);
  }

  /** An upper bound on the bytes that are left. */
  get remaining(): number {
    return this.size - this.offset;
  }

  /** The next `length` bytes, or all that are left, without taking them. */
  async peek(length: number): Promise<Uint8Array> {
    if (this.buffer.length < length) {
      const pieces = [this.buffer];
      try {
        for (let held = this.buffer.length; held < length;) {
          const piece = this.spare.length > 0 ? this.spare : await this.pull();
          if (piece.length === 0) break;
          // Joining pieces copies them, so join no more than is wanted.
          const used = held === 0 ? piece.length : Math.min(piece.length, length - held);
          pieces.push(piece.subarray(0, used));
          this.spare = piece.subarray(used);
          held += used;
        }
      } finally {
        this.buffer = concatenate(pieces);
      }
    }
    return this.buffer.subarray(0, length);
  }

  /** Exactly `length` bytes, or nothing if the stream ends first. */
  async take(length: number): Promise<Uint8Array | undefined> {
    if (length > this.remaining) return undefined;
    const bytes = await this.peek(length);
    return bytes.length === length ? this.advance(length) : undefined;
  }

  /** As much as is convenient; empty only at the end. */
  async takeSome(most = LARGEST_PIECE): Promise<Uint8Array> {
    await this.peek(1);
    return this.advance(Math.min(most, this.buffer.length));
  }

  async atEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  private advance(length: number): Uint8Array {
    const bytes = this.buffer.subarray(0, length);
    this.buffer = this.buffer.subarray(length);
    this.offset += length;
    return bytes;
  }
}

export function concatenate(pieces: readonly Uint8Array[]): Uint8Array {
  const filled = pieces.filter((piece) => piece.length > 0);
  if (filled.length === 1) return filled[0];
  const whole = new Uint8Array(filled.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of filled) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
