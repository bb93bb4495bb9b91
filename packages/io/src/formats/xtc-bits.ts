// XTC's bit stream. Fields run from the high bit down. A triple (x, y, z) with ranges (sx, sy, sz) is stored as the
// one number (x sy + y) sz + z, cut into bytes that go low byte first; only the last may be short.

/** Doubles hold a triple of up to so many bits exactly, with a margin for the quotients. */
const EXACT_BITS = 48;

/** More than one group of atoms can take, so that the decoder need look for the end only once a group. */
const PADDING = 128;

/** A view that may be read somewhat past the end of `bytes`. */
export function paddedView(bytes: Uint8Array): DataView {
  if (bytes.byteOffset + bytes.length + PADDING <= bytes.buffer.byteLength)
    return new DataView(bytes.buffer, bytes.byteOffset);
  const padded = new Uint8Array(bytes.length + PADDING);
  padded.set(bytes);
  return new DataView(padded.buffer);
}

/** From 1 to 24 bits, from bit `at` on. */
export function bitsAt(view: DataView, at: number, count: number): number {
  return (view.getInt32(at >> 3) << (at & 7)) >>> (32 - count);
}

/** From 1 to 24 bits of a triple's number. */
export function lowByteFirst(view: DataView, at: number, count: number): number {
  const word = view.getInt32(at >> 3) << (at & 7);
  const whole = (count - 1) & ~7;
  const swapped = (word >>> 24) | ((word >> 8) & 0xff00);
  return (swapped & ((1 << whole) - 1)) | (((word << whole) >>> (32 - count + whole)) << whole);
}

/** Reads a triple of any size. */
export function readTriple(
  out: Int32Array,
  view: DataView,
  at: number,
  count: number,
  sizeY: number,
  sizeZ: number,
): void {
  if (count > EXACT_BITS) {
    readHugeTriple(out, view, at, count, BigInt(sizeY), BigInt(sizeZ));
    return;
  }
  const value =
    count > 24
      ? lowByteFirst(view, at, 24) + lowByteFirst(view, at + 24, count - 24) * 0x1000000
      : lowByteFirst(view, at, count);
  const xy = Math.floor(value / sizeZ);
  // Not xy / sizeY, which would have to wait for the first division.
  const x = Math.floor(value / (sizeY * sizeZ));
  out[0] = x;
  out[1] = xy - x * sizeY;
  out[2] = value - xy * sizeZ;
}

function readHugeTriple(
  out: Int32Array,
  view: DataView,
  at: number,
  count: number,
  sizeY: bigint,
  sizeZ: bigint,
): void {
  let value = 0n;
  for (let done = 0; done < count; done += 24) {
    value |= BigInt(lowByteFirst(view, at + done, Math.min(24, count - done))) << BigInt(done);
  }
  out[0] = Number(value / sizeZ / sizeY);
  out[1] = Number((value / sizeZ) % sizeY);
  out[2] = Number(value % sizeZ);
}

export class BitWriter {
  private readonly buffer: Uint8Array;
  private position = 0;

  constructor(mostBits: number) {
    this.buffer = new Uint8Array(Math.ceil(mostBits / 8) + 1);
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, Math.ceil(this.position / 8));
  }

  /** Up to 32 bits. */
  bits(count: number, value: number): void {
    for (let left = count; left > 0;) {
      const taken = Math.min(left, 8);
      left -= taken;
      const pair = ((value >>> left) & ((1 << taken) - 1)) << (16 - taken - (this.position & 7));
      this.buffer[this.position >>> 3] |= pair >> 8;
      this.buffer[(this.position >>> 3) + 1] = pair;
      this.position += taken;
    }
  }

  triple(count: number, x: number, y: number, z: number, sizeY: number, sizeZ: number): void {
    if (count > EXACT_BITS) {
      let value = BigInt(x * sizeY + y) * BigInt(sizeZ) + BigInt(z);
      for (let left = count; left > 0; left -= 8, value >>= 8n) this.bits(Math.min(left, 8), Number(value & 0xffn));
    } else {
      let value = (x * sizeY + y) * sizeZ + z;
      for (let left = count; left > 0; left -= 8, value = Math.floor(value / 256))
        this.bits(Math.min(left, 8), value & 0xff);
    }
  }
}
