// A message is two 32-bit lengths, that many bytes of JSON, and that many bytes of doubles, all little-endian.
// In the JSON, { $array: [start, count] } stands for a run of those doubles.
import { writeSync } from "node:fs";

/** Stands before and after each reply, so that the client can tell it from what a plug-in prints. No UTF-8 holds it. */
const MARKER = Buffer.from("\xffrb-reply\xfe", "latin1");
const LENGTHS = 8;

/** Hands each message of a stream to `hear`, as soon as it is whole. */
export function messageReader(hear: (message: unknown) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, LENGTHS];
  return (chunk) => {
    chunks.push(chunk);
    held += chunk.length;
    while (held >= needed) {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks = [bytes];
      const textEnd = LENGTHS + bytes.readUInt32LE(0);
      needed = textEnd + bytes.readUInt32LE(4);
      if (held < needed) return;
      // The copy aligns them.
      const numbers = new Float64Array(new Uint8Array(bytes.subarray(textEnd, needed)).buffer);
      const text = bytes.toString("utf8", LENGTHS, textEnd);
      chunks = [bytes.subarray(needed)];
      [held, needed] = [held - needed, LENGTHS];
      hear(
        JSON.parse(text, (_, value: { $array?: [number, number] } | null) =>
          value?.$array ? numbers.subarray(value.$array[0], value.$array[0] + value.$array[1]) : value,
        ),
      );
    }
  };
}

const pause = new Int32Array(new SharedArrayBuffer(4));

/** Writes to standard output without giving the event loop a turn, in which a plug-in could print. */
export function writeReply(reply: object): void {
  const arrays: Uint8Array[] = [];
  let count = 0;
  const text = Buffer.from(
    JSON.stringify(reply, (_, value: unknown) => {
      if (!(value instanceof Float64Array)) return value;
      arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return { $array: [(count += value.length) - value.length, value.length] };
    }),
  );
  const lengths = new Uint8Array(Uint32Array.of(text.length, 8 * count).buffer);
  const bytes = Buffer.concat([MARKER, lengths, text, ...arrays, MARKER]);
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(1, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(pause, 0, 0, 0.05);
    }
  }
}
