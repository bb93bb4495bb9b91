import { InputError, type Frame } from "@rb/core";

import { formatToRead } from "./format-table.js";
import { FRAME_EXTRAS, type FileOptions, type Reader } from "./format.js";
import { decoderFor } from "./line-reader.js";
import { ReadContext } from "./read-context.js";
import type { Source } from "./source.js";

/** The frames of a file. Each loop over them reads the file anew, and closes it when it ends or is left. */
export interface Frames extends AsyncIterable<Frame> {
  readonly format: string;
}

const HEAD_BYTES = 1 << 14;

/** Finds the format of a file, and gives its frames one at a time. Each frame has arrays of its own. */
export async function openFrames(source: Source, options: FileOptions = {}): Promise<Frames> {
  const bytes = await source.open();
  try {
    const context = await ReadContext.create(source.name, bytes, options);
    // A small compressed file that was cut still shows its format, and may have whole frames.
    const head = await context.input.peek(HEAD_BYTES).catch((error: unknown) => {
      if (!context.isCut(error)) throw error;
      return context.input.takeSome();
    });
    if (head.length === 0) throw context.error("The file is empty.", "Give a file with at least one frame.");
    const lines = decoderFor(head)
      .decode(head)
      .split(/\r{0,2}\n|\r/);
    const format = formatToRead(source.name, { bytes: head, lines }, options.format);
    return { format: format.name, [Symbol.asyncIterator]: () => readFrames(source, format, options) };
  } finally {
    await bytes.close();
  }
}

async function* readFrames(source: Source, format: Reader, options: FileOptions): AsyncGenerator<Frame> {
  const bytes = await source.open();
  try {
    yield* wholeFrames(format, await ReadContext.create(source.name, bytes, options));
  } finally {
    await bytes.close();
  }
}

async function* wholeFrames(format: Reader, context: ReadContext): AsyncGenerator<Frame> {
  let count = 0;
  try {
    for await (const frame of format.read(context)) {
      const fault = format.finite ? undefined : findNonFinite(frame);
      if (fault)
        throw context.error(
          `In frame ${count}, ${fault}.`,
          "Use the frames before it: the run blew up or the file is damaged.",
        );
      count++;
      yield frame;
    }
  } catch (error) {
    if (count === 0 || !(error instanceof InputError) || !context.isCut(error)) throw error;
    context.warn(
      `The last frame is incomplete and was left out. ${error.problem.reason}`,
      `The ${count === 1 ? "frame before it is" : `${count} frames before it are`} whole.`,
      error.problem.location?.line,
    );
  }
  if (count === 0) throw context.error(`The file holds no atoms in the ${format.name} format.`, "Check its format.");
}

/** Describes the first number of a frame that is NaN or infinite. */
export function findNonFinite(frame: Frame): string | undefined {
  for (const key of ["positions", ...FRAME_EXTRAS] as const) {
    const values = frame[key];
    if (!(values instanceof Float64Array)) continue;
    for (let i = 0; i < values.length; i++) {
      if (Number.isFinite(values[i])) continue;
      return `the ${key} hold ${values[i]} for atom ${Math.floor(i / (key === "orientations" ? 4 : 3)) + 1}`;
    }
  }
  return Number.isFinite(frame.time ?? 0) ? undefined : `the time is ${String(frame.time)}`;
}
