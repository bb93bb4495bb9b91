import { createAnalysis, type Accumulator } from "@rb/analysis";
import { InputError, type Frame, type System } from "@rb/core";
import { createFrameWriter, memorySink } from "@rb/io";
import { formatLog, type Sample, type Simulation } from "@rb/simulation";
import type { RunStatus } from "../protocol.js";
import { Thinned } from "./thinned.js";

const MOST_ROWS = 100_000;
const MOST_FRAMES = 2000;
/** Over all the frames that are kept. */
const MOST_POSITIONS = 1_000_000;
const FEWEST_MOLECULES_FOR_RADIAL = 20;
/** The radial distribution gets at most a tenth of the time. */
const RADIAL_REST = 9;
const RADIAL_MILLISECONDS = 500;

/** What is kept of a run that has no end: its log and its frames, ever more thinly, and its radial distribution. */
export class Recorder {
  private readonly rows = new Thinned<Sample>(MOST_ROWS);
  private readonly frames: Thinned<Frame>;
  private radial?: { stage: string; sum: Accumulator; curve?: RunStatus["radial"]; curveAt: number };
  private restUntil = 0;

  constructor(private readonly system: System) {
    this.frames = new Thinned(Math.min(MOST_FRAMES, MOST_POSITIONS / system.sites.count));
  }

  add(sample: Sample, simulation: Simulation): void {
    // The first row of a change repeats the last of the simulation before.
    if (sample.step === this.rows.items.at(-1)?.step) return;
    this.rows.offer(() => sample);
    this.frames.offer(() => simulation.frame());
    const hasLiquid = "volume" in sample.values && this.system.molecules.count >= FEWEST_MOLECULES_FOR_RADIAL;
    if (hasLiquid && performance.now() >= this.restUntil) this.addToRadial(sample.stage, simulation.frame());
  }

  /** Of the molecules' centres, since the present stage or the last change. */
  get radialCurve(): RunStatus["radial"] {
    return this.radial?.curve;
  }

  restartRadial(): void {
    this.radial = undefined;
  }

  log(): Blob {
    return new Blob([formatLog(this.rows.items)], { type: "text/csv" });
  }

  trajectory(): Blob {
    const sink = memorySink();
    const writer = createFrameWriter("trajectory.xyz", sink, { units: this.system.units.name });
    for (const frame of this.frames.items) writer.write(frame);
    return new Blob([sink.bytes().slice()]);
  }

  private addToRadial(stage: string, frame: Frame): void {
    const began = performance.now();
    const { system } = this;
    try {
      if (this.radial?.stage !== stage) {
        const sum = createAnalysis("rdf", { bins: 90 }, { units: system.units, system, unwrapped: true });
        this.radial = { stage, sum, curveAt: -Infinity };
      }
      this.radial.sum.addFrame?.(frame);
      if (began - this.radial.curveAt > RADIAL_MILLISECONDS) {
        const [r, g] = this.radial.sum.result().table;
        Object.assign(this.radial, { curve: [r.values, g.values], curveAt: began });
      }
    } catch (error) {
      // As when the box has shrunk below the range: the next frame starts afresh.
      if (!(error instanceof InputError)) throw error;
      this.restartRadial();
    }
    this.restUntil = performance.now() + RADIAL_REST * (performance.now() - began);
  }
}
