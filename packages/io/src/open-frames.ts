import { findNonFinite, InputError, type Frame, type Units } from "@rb/core";
import { isPlaceholder } from "./cell.js";
import type { FileOptions, Reading, UnitStyle } from "./file-options.js";
import { checkDensity, decideUnits } from "./file-units.js";
import { formatToRead } from "./format-table.js";
import { type Reader } from "./format.js";
import { decoderFor } from "./line-reader.js";
import { createMoleculeFinder } from "./molecules.js";
import { withoutAbsent } from "./objects.js";
import { ReadContext } from "./read-context.js";
import { isSigned } from "./signature.js";
import type { Source } from "./source.js";

/** The frames of a file. Each loop over them reads the file anew, and closes it when it ends or is left. */
export interface Frames extends AsyncIterable<Frame> {
  readonly format: string;
  /** Those of the frames. */
  readonly units: Units["name"];
  /** The units that the file itself gives. */
  readonly stated?: UnitStyle;
  /** What its numbers are taken to be, if nothing gives its units and its format does not prescribe them. */
  readonly assumed?: string;
  /** Whether its unit of time was its writer's choice, so that `writtenIn` may be "real" or "metal". */
  readonly hasOpenClock: boolean;
  /** Whether its title says that rb wrote it. */
  readonly isOurs?: boolean;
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
    const start = { bytes: head, lines };
    const format = formatToRead(source.name, start, options.format);
    const reading = decideUnits(source.name, format, start, options);
    const { units, stated, style } = reading;
    return {
      format: format.name,
      units,
      stated,
      assumed: units === "md" && style === undefined ? format.assumes : undefined,
      hasOpenClock: format.hasOpenClock?.(start) ?? false,
      isOurs: isSigned(lines.slice(0, 200).join("\n").slice(0, 200)),
      [Symbol.asyncIterator]: () => readFrames(source, format, options, reading),
    };
  } finally {
    await bytes.close();
  }
}

async function* readFrames(
  source: Source,
  format: Reader,
  options: FileOptions,
  reading: Reading,
): AsyncGenerator<Frame> {
  const bytes = await source.open();
  try {
    yield* wholeFrames(format, await ReadContext.create(source.name, bytes, options, reading));
  } finally {
    await bytes.close();
  }
}

async function* wholeFrames(format: Reader, context: ReadContext): AsyncGenerator<Frame> {
  const withMolecules = createMoleculeFinder(context, format.numbersResidues ?? false);
  let count = 0;
  try {
    for await (const stored of format.read(context)) {
      const isBoxless = stored.box && !context.reduced && isPlaceholder(stored.box);
      const frame = isBoxless ? withoutAbsent({ ...stored, box: null, origin: undefined }) : stored;
      const fault = format.finite ? undefined : findNonFinite(frame);
      if (fault)
        throw context.error(
          `In frame ${count}, ${fault}.`,
          "Use the frames before it: the run blew up or the file is damaged.",
        );
      // The first release wrote reduced units into formats that prescribe Å, and did not say so.
      const mayBeReduced =
        format.units && (format.assumes ?? context.isOurs) && !context.reduced && !context.reading.style;
      if (count === 0 && mayBeReduced) checkDensity(frame, context);
      count++;
      yield withMolecules(frame);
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
