import { mdUnits, reducedUnits, type AtomLabels, type Frame, type Units, type Warn } from "@rb/core";
import { openFrames, type FileOptions, type Source } from "@rb/io";
import { inspectFile } from "@rb/simulation";
import { stylesOf } from "../picture/atom-styles.js";
import { FramePainter } from "../picture/frame-painter.js";
import { Sketch } from "../picture/sketch.js";
import { problemOf, refuse } from "../problems.js";
import type { Contents, FrameSource, Look, Update } from "../protocol.js";
import { atomFacts } from "./facts.js";
import { OrderSeries } from "./order-series.js";
import { FrameCache, type Numbered } from "./frame-cache.js";
import { sourceOf } from "./remote.js";

const MOST_ATOMS = 500_000;
const FOLLOW_MILLISECONDS = 1000;

interface OpenFile {
  readonly source: Source;
  readonly frames: AsyncIterable<Frame>;
  readonly units: Units["name"];
  readonly first: Frame;
  readonly size: number;
  readonly isRemote: boolean;
}

/** A structure or a trajectory, frame by frame. */
export class Playback {
  private readonly sketch = new Sketch();
  private readonly cache: FrameCache;
  private readonly order: OrderSeries | undefined;
  private shown: Numbered;
  private drawing?: { atoms: number; painter: FramePainter };

  private constructor(
    private readonly file: OpenFile,
    private readonly labels: AtomLabels | undefined,
    private readonly units: Units["name"],
  ) {
    this.cache = new FrameCache(file.frames, file.first);
    this.order = OrderSeries.of({ ...file.first, labels }, units === "md" ? mdUnits : reducedUnits);
    this.shown = { index: 0, frame: file.first };
  }

  /** Of several files it plays the one that names no atoms, or else the largest dropped or the first served. The others name its atoms. */
  static async open(sources: readonly FrameSource[], told: Units["name"] | undefined, warn: Warn): Promise<Playback> {
    const units = told ?? (await unitsOf(sources, warn));
    const files: OpenFile[] = [];
    // A file that is being written often ends within a frame.
    for (const each of sources)
      files.push(
        await openFile(each, { units, writtenIn: told, warn: typeof each.data === "string" ? undefined : warn }),
      );
    const played =
      files.find(({ first }) => !first.labels) ?? files.reduce((a, b) => (b.size > a.size && !b.isRemote ? b : a));
    const atoms = played.first.positions.length / 3;
    const labels = [played, ...files].map(({ first }) => first.labels).find((each) => each?.names.length === atoms);
    if (!labels) {
      const reason = `Nothing names the ${atoms} atoms of ${played.source.name}, so all are drawn alike.`;
      warn({ reason, cure: "Open it together with a structure of the same atoms, such as GRO or PDB." });
    }
    const playback = new Playback(played, labels, units);
    playback.read().catch((error: unknown) => warn(problemOf(error)));
    return playback;
  }

  get contents(): Contents {
    const { first } = this.file;
    const atoms = first.positions.length / 3;
    const description = `${atoms} ${atoms === 1 ? "atom" : "atoms"}`;
    return {
      units: this.units,
      description,
      selectable: atoms,
      layers: this.painterOf(first).painter.layers,
      isFlat: first.dimensions === 2,
      methods: [],
    };
  }

  async seek(index: number): Promise<void> {
    this.shown = await this.cache.get(index);
  }

  show({ layers, selected }: Look): Update {
    const { sketch, shown, cache } = this;
    const { frame, painter } = this.painterOf(shown.frame);
    const atoms = frame.positions.length / 3;
    sketch.selected = selected;
    const { centre, radius } = painter.paint(sketch, frame, layers);
    return {
      views: [sketch.finish("", centre, radius)],
      playback: {
        index: shown.index,
        count: cache.count,
        counting: cache.counting,
        time: frame.time,
        order: this.order?.curve,
      },
      facts: selected === null || selected >= atoms ? undefined : atomFacts(frame, selected, this.units),
    };
  }

  /** The frame with its atoms named, and what draws so many atoms. */
  private painterOf(read: Frame): { frame: Frame; painter: FramePainter } {
    const atoms = read.positions.length / 3;
    const frame = this.labels?.names.length === atoms ? { ...read, labels: this.labels } : read;
    if (this.drawing?.atoms !== atoms) {
      this.drawing = { atoms, painter: new FramePainter(stylesOf(frame, this.units === "md"), frame) };
    }
    return { frame, painter: this.drawing.painter };
  }

  private scan(afresh: boolean): Promise<void> {
    if (afresh) this.order?.clear();
    return this.cache.scan(afresh, (frame, index) => this.order?.add(frame, index));
  }

  /** Counts the frames, and those that a run adds later. */
  private async read(): Promise<void> {
    const { source, isRemote } = this.file;
    let began = performance.now();
    await this.scan(false);
    for (let { size } = this.file; isRemote;) {
      // Each look reads the file from its start, so a long one is looked at less often.
      await new Promise((resolve) =>
        setTimeout(resolve, Math.max(FOLLOW_MILLISECONDS, 3 * (performance.now() - began))),
      );
      began = performance.now();
      const now = await sizeOf(source);
      // A checkpoint is replaced by another of the same size.
      const isNew = now < size || isCheckpoint(source);
      if (now > 0 && (isNew || now > size)) await this.scan(isNew);
      size = now;
    }
  }
}

/** Reduced if a file says so, or if it is too dense to be read otherwise: a page has no one to ask. */
async function unitsOf(sources: readonly FrameSource[], warn: Warn): Promise<Units["name"]> {
  for (const each of sources) {
    const units = await openFile(each, {}).then(
      (file) => file.units,
      async () => {
        // Any other fault is met again here.
        await openFile(each, { units: "reduced" });
        warn({
          reason: `${each.name} is too dense to be in Å, so it is shown in reduced units.`,
          cure: "If it is in Å, use rb view --units md.",
        });
        return "reduced";
      },
    );
    if (units === "reduced") return units;
  }
  return "md";
}

function isCheckpoint({ name }: Source): boolean {
  return name.endsWith(".rbc");
}

async function sizeOf(source: Source): Promise<number> {
  const bytes = await source.open();
  await bytes.close();
  return bytes.size;
}

async function openFile(given: FrameSource, options: FileOptions): Promise<OpenFile> {
  const source = sourceOf(given);
  const checkpoint = async (): Promise<AsyncIterable<Frame> & Pick<OpenFile, "units">> => ({
    units: (await inspectFile(source)).units,
    async *[Symbol.asyncIterator]() {
      yield (await inspectFile(source, options)).frame;
    },
  });
  const frames = await (isCheckpoint(source) ? checkpoint() : openFrames(source, options));
  for await (const first of frames) {
    const atoms = first.positions.length / 3;
    if (atoms > MOST_ATOMS) {
      refuse(
        `The file has ${atoms} atoms, and a tab can draw ${MOST_ATOMS}.`,
        "Give a selection of the atoms.",
        given.name,
      );
    }
    return {
      source,
      frames,
      units: frames.units,
      first,
      size: await sizeOf(source),
      isRemote: typeof given.data === "string",
    };
  }
  return refuse("The file holds no frame.", "Give another.", given.name);
}
