import type { Model } from "@rb/core";
import type { Sample, Simulation } from "@rb/simulation";
import { BodyPainter } from "../picture/body-painter.js";
import type { Stage } from "./choices.js";
import { gaugeOf, type Gauge } from "./gauges.js";

/** How long a batch of steps may take before it ends at the next row of the log. */
const BATCH_MILLISECONDS = 30;

/** One simulation as it runs, and how it is drawn. */
export class LiveRun {
  readonly painter: BodyPainter;
  finished = false;
  private readonly gauge: Gauge | undefined;
  private stageIndex = 0;
  private rows: Sample[] = [];

  constructor(
    private current: Simulation,
    private readonly onSample: (sample: Sample, simulation: Simulation) => void,
    painter?: BodyPainter,
  ) {
    const { system, settings, state } = current;
    const models = settings.models as Readonly<Record<string, Model | undefined>>;
    const bondsOf = (name: string): (readonly number[])[] | undefined => models[name]?.bonds?.map(({ sites }) => sites);
    const radius = this.dynamics?.thermostat?.radius;
    this.gauge = gaugeOf(current);
    this.painter =
      painter ??
      new BodyPainter({ system, bondsOf }, current.frame(), state, typeof radius === "number" ? radius : undefined);
  }

  get simulation(): Simulation {
    return this.current;
  }

  get stage(): Partial<Stage> {
    return this.stages.at(this.stageIndex) ?? {};
  }

  /** The stage of dynamics that is running or comes next, or else the last one. */
  get dynamics(): Stage | undefined {
    const isDynamics = (stage: Partial<Stage>): stage is Stage => stage.integrator !== undefined;
    return this.stages.slice(this.stageIndex).find(isDynamics) ?? this.stages.findLast(isDynamics);
  }

  /** Goes on with a simulation that resumes this one. */
  replace(simulation: Simulation): void {
    this.current = simulation;
    this.finished = false;
  }

  /** Takes up to so many steps, and fewer, but not none, if they take long. A minimisation goes on for a moment. */
  async advance(steps: number): Promise<void> {
    const ends = performance.now() + BATCH_MILLISECONDS;
    const from = this.current.step;
    const stop = new AbortController();
    const { finished, stages } = await this.current.run({
      steps,
      signal: stop.signal,
      // The engine reports about ten times a second, however rare the rows.
      onProgress: () => stop.abort(),
      onSample: (logged) => {
        const sample = { ...logged, values: { ...logged.values, ...this.gauge?.(this.current) } };
        this.rows.push(sample);
        this.painter.note(() => this.current.state);
        this.onSample(sample, this.current);
        if (sample.step > from && performance.now() > ends) stop.abort();
      },
    });
    this.finished = finished;
    this.stageIndex = stages.length - 1;
  }

  takeRows(): Sample[] {
    return this.rows.splice(0);
  }

  private get stages(): readonly Partial<Stage>[] {
    return this.current.settings.stages as Partial<Stage>[];
  }
}
