// XTC's bit stream. Fields run from the high bit down. A triple (x, y, z) with ranges (sx, sy, sz) is stored as the
// one number (x sy + y) sz + z, cut into bytes that go low byte first; only the last may be short.

/** Doubles hold a triple of up to so many bits exactly, with a margin for the quotients. */
const EXACT_BITS = 52;

/** More than one group of atoms can take, so that the decoder need look for the end only once a group. */
const PADDING = 128;

export class BitReader {
  /** In bits. */
  position = 0;
  /** The triple that was read last. */
  x = 0;
  y = 0;
  z = 0;
  private readonly view: DataView;

  constructor(bytes: Uint8Array) {
    const padded = new Uint8Array(bytes.length + PADDING);
    padded.set(bytes);
    this.view = new DataView(padded.buffer);
  }

  /** From 1 to 24 bits. */
  bits(count: number): number {
    const at = this.position;
    this.position = at + count;
    return (this.view.getInt32(at >> 3) << (at & 7)) >>> (32 - count);
  }

  /** From 1 to 32 bits. */
  wide(count: number): number {
    return count > 16 ? this.bits(count - 16) * 0x10000 + this.bits(16) : this.bits(count);
  }

  triple(count: number, sizeY: number, sizeZ: number): void {
    if (count > EXACT_BITS) return this.hugeTriple(count, BigInt(sizeY), BigInt(sizeZ));
    let value = this.lowByteFirst(count < 24 ? count : 24);
    if (count > 24) value += this.lowByteFirst(count < 48 ? count - 24 : 24) * 2 ** 24;
    if (count > 48) value += this.bits(count - 48) * 2 ** 48;
    const xy = Math.floor(value / sizeZ);
    const x = Math.floor(xy / sizeY);
    this.x = x | 0;
    this.y = (xy - x * sizeY) | 0;
    this.z = (value - xy * sizeZ) | 0;
  }

  /** From 1 to 24 bits. */
  private lowByteFirst(count: number): number {
    const word = this.bits(count);
    if (count <= 8) return word;
    if (count <= 16) return (word >> (count - 8)) | ((word & ((1 << (count - 8)) - 1)) << 8);
    const last = count - 16;
    return (word >> (last + 8)) | (((word >> last) & 0xff) << 8) | ((word & ((1 << last) - 1)) << 16);
  }

  private hugeTriple(count: number, sizeY: bigint, sizeZ: bigint): void {
    let value = 0n;
    for (let done = 0; done < count; done += 24) {
      value |= BigInt(this.lowByteFirst(Math.min(24, count - done))) << BigInt(done);
    }
    this.x = Number(value / sizeZ / sizeY) | 0;
    this.y = Number((value / sizeZ) % sizeY);
    this.z = Number(value % sizeZ);
  }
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
