import { InputError, type Frame } from "@rb/core";

/** Counts the frames of a file, and keeps one: from 0, or from -1 for the last. Errors call the file `name`. */
export async function pickFrame(
  file: AsyncIterable<Frame> | Iterable<Frame>,
  index: number,
  name: string,
): Promise<{ frames: number; frame: Frame }> {
  const kept: Frame[] = [];
  let frames = 0;
  for await (const frame of file) {
    if (index < 0 || frames === index) kept.push(frame);
    if (index < 0 && kept.length > -index) kept.shift();
    frames++;
  }
  if (index >= frames || -index > frames) {
    throw new InputError({
      reason: `There is no frame ${index}: the file holds ${frames}.`,
      cure: `Choose one from 0 to ${frames - 1}, or -1 for the last.`,
      location: { file: name },
    });
  }
  return { frames, frame: kept[0] };
}
