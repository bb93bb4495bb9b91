import type { Frame } from "@rb/core";
import { viewOf } from "../byte-reader.js";
import type { WriteContext } from "../format.js";
import { shortestDecimal } from "../single-precision.js";

// XDR (RFC 4506), in which XTC and TRR are written: big-endian numbers of four or eight bytes.

export class XdrReader {
  private readonly view: DataView;
  private at = 0;

  /** @param realSize The bytes of a real number: 4, or 8 from a GROMACS built in double precision. */
  constructor(
    bytes: Uint8Array,
    private readonly realSize = 4,
  ) {
    this.view = viewOf(bytes);
  }

  skip(bytes: number): void {
    this.at += bytes;
  }

  int(): number {
    return this.view.getInt32((this.at += 4) - 4);
  }

  unsigned(): number {
    return this.int() >>> 0;
  }

  reals(count: number): Float64Array {
    const { view, at, realSize } = this;
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++)
      values[i] = realSize === 4 ? view.getFloat32(at + 4 * i) : view.getFloat64(at + 8 * i);
    this.at += realSize * count;
    return values;
  }

  /** For the few numbers that people read, such as times and box edges. */
  decimals(count: number): number[] {
    return Array.from(this.reals(count), (value) => (this.realSize === 4 ? shortestDecimal(value) : value));
  }
}

export function xdrInts(values: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  values.forEach((value, i) => view.setInt32(4 * i, value));
  return new Uint8Array(view.buffer);
}

export function xdrFloats(values: ArrayLike<number>): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  for (let i = 0; i < values.length; i++) view.setFloat32(4 * i, values[i]);
  return new Uint8Array(view.buffer);
}

export function startsWithInt(bytes: Uint8Array, value: number): boolean {
  return bytes.length >= 4 && viewOf(bytes).getInt32(0) === value;
}

/** XTC and TRR must have a step and a time. A made-up time would be believed, so a clock that stands still says none. */
export function clockOf({ step, time }: Frame, context: WriteContext): { step: number; time: number } {
  if (time === undefined && context.frames > 0) {
    context.warn(
      "The frames have no times, so all are written with the time 0.",
      "To give them times, add --interval.",
    );
  }
  if (step !== undefined && step >= 2 ** 32) {
    context.warn("The format counts steps in 32 bits, so the count starts again from 0.", "Go by the times.");
  }
  return { step: step ?? context.frames, time: time ?? 0 };
}
