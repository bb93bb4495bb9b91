import type { Frame } from "@rb/core";
import { Thinned } from "./thinned.js";

/** Over all the frames that are kept: some 100 MB. */
const MOST_POSITIONS = 4_000_000;
/** How long reading may go on before it lets the page's questions through. */
const TURN_MILLISECONDS = 25;

export interface Numbered {
  readonly index: number;
  readonly frame: Frame;
}

/**
 * Any frame of a file that can only be read from its start, in bounded memory. One pass counts the frames and keeps an
 * even sample of them. Those between are read when they are wanted, and until then the nearest kept one stands in.
 */
export class FrameCache {
  counting = false;
  private kept: Thinned<Frame>;
  private cursor?: Numbered & { readonly rest: AsyncIterator<Frame> };

  constructor(
    private readonly frames: AsyncIterable<Frame>,
    first: Frame,
    private readonly mostPositions = MOST_POSITIONS,
  ) {
    this.kept = this.startingWith(first);
  }

  get count(): number {
    return this.kept.count;
  }

  /**
   * Takes in the frames that it has not seen yet. With `afresh`, the file is taken to be a new one.
   * @param onFrame Sees every frame that is read.
   */
  async scan(afresh = false, onFrame?: (frame: Frame, index: number) => void): Promise<void> {
    this.counting = true;
    let [index, turnEnds] = [0, performance.now() + TURN_MILLISECONDS];
    try {
      for await (const frame of this.frames) {
        if (afresh && index === 0) [this.kept, this.cursor] = [this.startingWith(frame), undefined];
        onFrame?.(frame, index);
        if (index++ === this.count) this.kept.offer(() => slim(frame, this.kept.items[0]));
        if (performance.now() < turnEnds) continue;
        await new Promise((resolve) => setTimeout(resolve));
        turnEnds = performance.now() + TURN_MILLISECONDS;
      }
    } finally {
      this.counting = false;
    }
  }

  /** The frame, or a stand-in if it is not reached in a moment. Asking again gets nearer. */
  async get(wanted: number): Promise<Numbered> {
    const { items, stride } = this.kept;
    const index = Math.max(0, Math.min(wanted, this.count - 1));
    const nearest = Math.min(Math.round(index / stride), items.length - 1);
    const standIn = { index: nearest * stride, frame: items[nearest] };
    if (standIn.index === index) return standIn;
    const turnEnds = performance.now() + TURN_MILLISECONDS;
    let { cursor } = this;
    if (!cursor || cursor.index > index) {
      await cursor?.rest.return?.();
      cursor = { index: -1, frame: items[0], rest: this.frames[Symbol.asyncIterator]() };
    }
    while (cursor && cursor.index < index && performance.now() < turnEnds) {
      const next: IteratorResult<Frame> = await cursor.rest.next();
      // The file has grown since the cursor opened it.
      cursor = next.done ? undefined : { index: cursor.index + 1, frame: next.value, rest: cursor.rest };
    }
    this.cursor = cursor;
    return cursor?.index === index ? cursor : standIn;
  }

  private startingWith(first: Frame): Thinned<Frame> {
    const kept = new Thinned<Frame>(Math.min(100_000, (3 * this.mostPositions) / first.positions.length));
    kept.offer(() => first);
    return kept;
  }
}

/** Text formats repeat the names in every frame, and those would take more memory than the positions. */
function slim(frame: Frame, first: Frame): Frame {
  const labels = frame.positions.length === first.positions.length ? first.labels : frame.labels;
  return { ...frame, labels, lines: undefined, forces: undefined };
}
