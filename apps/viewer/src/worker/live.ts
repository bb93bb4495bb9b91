import { RunError, type Warn } from "@rb/core";
import { bytesSource, type Source } from "@rb/io";
import { createSimulation, type Simulation, type SimulationOptions } from "@rb/simulation";
import { parse, stringify } from "yaml";
import { Sketch } from "../picture/sketch.js";
import { refuse } from "../problems.js";
import type { Choices, Contents, Download, Look, RunSource, Update } from "../protocol.js";
import { IN_A_PAGE, MOST_SITES } from "../site.js";
import { applyChoices, choicesOf, type Stage } from "./choices.js";
import { bodyFacts } from "./facts.js";
import { LiveRun } from "./live-run.js";
import { Recorder } from "./recorder.js";

const ENDLESS = 1e12;
const CHECKPOINT = "state.rbc";

/** A run file as it runs: its stages in turn, and then the last one for ever. */
export class Live {
  private readonly sketch = new Sketch();
  private runs: LiveRun[];
  private recorder: Recorder;
  /** From the first change on: the run file's own stage, and the state at the latest change. */
  private base?: { stage: Stage; checkpoint: Uint8Array };
  /** The length that the run file gave to its last stage, once that has been made endless. */
  private ownSteps?: number;
  private failed = false;
  private epoch = 0;

  private constructor(
    private readonly source: RunSource,
    private readonly options: SimulationOptions,
    simulation: Simulation,
  ) {
    this.recorder = new Recorder(simulation.system);
    this.runs = [new LiveRun(simulation, (sample, from) => this.recorder.add(sample, from))];
  }

  static async open(source: RunSource, warn: Warn): Promise<Live> {
    const loadPlugin = (): never =>
      refuse("A page runs no code from a file or a link.", "Use rb run, and view its output.");
    const options = {
      name: source.name,
      warn,
      loadPlugin,
      mostSites: MOST_SITES,
      overrides: IN_A_PAGE,
      read: (path: string) => inputOf(source, path),
    };
    return new Live(source, options, await createSimulation(source.text, options));
  }

  get contents(): Contents {
    const [{ simulation, painter }] = this.runs;
    const { units, moleculeTypes, molecules, bodies } = simulation.system;
    const counts = moleculeTypes.map(({ name }, t) => `${molecules.type.filter((type) => type === t).length} ${name}`);
    const { methods } = simulation;
    return {
      units: units.name,
      description: counts.join(", "),
      selectable: bodies.count,
      layers: painter.layers,
      isFlat: simulation.settings.dimensions === 2,
      methods,
    };
  }

  async advance(steps: number): Promise<void> {
    if (this.failed) return;
    try {
      await this.advanceLanes(steps);
    } catch (error) {
      this.failed = true;
      throw error;
    }
  }

  /** After a blow-up, and side by side, it starts again from the state at the change before. */
  async choose(choices: readonly Choices[]): Promise<void> {
    const [run] = this.runs;
    const present = run.dynamics ?? refuse("The run file has no dynamics.", "Add a stage of it.");
    const stage = this.base?.stage ?? { ...present, steps: this.ownSteps ?? present.steps };
    while (!run.stage.integrator && !run.finished && !this.failed) await this.advance(1);
    const goesBack = this.failed || (choices.length > 1 && this.runs.length > 1);
    const checkpoint = goesBack ? (this.base?.checkpoint ?? (await this.prepared())) : run.simulation.checkpoint();
    const simulations = [];
    for (const each of choices) {
      const chosen = applyChoices(stage, each, run.simulation.methods);
      const read = (path: string): Source => bytesSource(path, checkpoint);
      simulations.push(
        await createSimulation(this.continuation({ ...chosen, steps: ENDLESS }), { ...this.options, read }),
      );
    }
    const restarts = goesBack || choices.length > 1 || this.runs.length > 1;
    if (restarts) this.epoch++;
    if (goesBack) this.recorder = new Recorder(run.simulation.system);
    this.recorder.restartRadial();
    this.runs = simulations.map((simulation, index) =>
      index === 0
        ? new LiveRun(simulation, (sample, from) => this.recorder.add(sample, from), restarts ? undefined : run.painter)
        : new LiveRun(simulation, () => undefined),
    );
    this.base = { stage, checkpoint };
    this.failed = false;
    await this.advance(0);
  }

  show({ layers, selected }: Look): Update {
    const { runs, sketch } = this;
    const [{ simulation, stage, finished }] = runs;
    const run = {
      stage: stage.name ?? "",
      step: simulation.step,
      time: simulation.time,
      state: this.failed ? "failed" : finished ? "finished" : "ready",
      choices: runs.flatMap(({ dynamics }) => (dynamics ? [choicesOf(dynamics)] : [])),
      rows: runs.map((run) => run.takeRows()),
      epoch: this.epoch,
      radial: this.recorder.radialCurve,
    } as const;
    // The last good picture stays.
    if (this.failed) return { views: [], run };
    sketch.selected = selected;
    const views = runs.flatMap(({ painter, simulation }, index) => {
      const panes = painter.paint(sketch, simulation.frame(), simulation.state, layers);
      const { method, rotor } = run.choices.at(index) ?? {};
      return runs.length === 1
        ? panes
        : { ...panes[0], caption: `${"AB"[index]}: ${method ?? ""}${rotor ? `, ${rotor}` : ""}` };
    });
    return {
      views,
      run,
      facts: selected === null ? undefined : bodyFacts(simulation.system, simulation.state, selected),
    };
  }

  save(what: Download): Blob {
    const [{ simulation, dynamics }] = this.runs;
    if (what === "log") return this.recorder.log();
    if (what === "trajectory") return this.recorder.trajectory();
    if (this.failed) refuse("The run has blown up, so its state is of no use.", "Reset it, or shorten the time step.");
    if (what === "checkpoint") return new Blob([simulation.checkpoint().slice()]);
    if (!dynamics) refuse("The run file has no dynamics to go on with.", "Add a stage of it.");
    const steps = this.base?.stage.steps ?? this.ownSteps ?? dynamics.steps;
    // At the top, where users look for it, and where the stage's own would overrule what they add.
    const { output, ...stage } = dynamics;
    const runFile = { ...this.continuation({ ...stage, steps, start: undefined }), output };
    const text = stringify(runFile, { aliasDuplicateObjects: false });
    return new Blob([`# Goes on from ${CHECKPOINT}, which must lie beside this file.\n${text}`]);
  }

  private async advanceLanes(steps: number): Promise<void> {
    const [first, ...others] = this.runs;
    await this.naming(0, first.advance(steps));
    for (const run of others) {
      const behind = (): number =>
        (first.simulation.time - run.simulation.time) / (run.dynamics?.integrator.timestep ?? 1);
      do await this.naming(1, run.advance(Math.max(0, Math.floor(behind() + 1e-6))));
      while (behind() >= 1);
    }
    const { integrator, thermostat } = first.stage;
    // A minimisation and a ramp have a natural end.
    if (!first.finished || !integrator || thermostat?.finalTemperature !== undefined) return;
    const runFile = parse(this.source.text) as { stages: object[] };
    runFile.stages.push({ ...runFile.stages.pop(), duration: undefined, steps: ENDLESS });
    this.ownSteps = first.stage.steps;
    first.replace(await createSimulation(runFile, { ...this.quietly, checkpoint: first.simulation.checkpoint() }));
  }

  /** Side by side, a failure says whose it is. */
  private async naming(index: number, work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (this.runs.length === 1 || !(error instanceof RunError)) throw error;
      throw new RunError({ ...error.problem, reason: `${"AB"[index]}: ${error.problem.reason}` });
    }
  }

  /** The state from which the run file's dynamics starts. */
  private async prepared(): Promise<Uint8Array> {
    const { settings } = this.runs[0].simulation;
    const stages = settings.stages as Partial<Stage>[];
    const first = stages.findIndex(({ integrator }) => integrator);
    const leadIn = await createSimulation(
      { ...settings, stages: [...stages.slice(0, first), { ...stages[first], steps: 0 }] },
      this.quietly,
    );
    await leadIn.run();
    return leadIn.checkpoint();
  }

  /** For the run file a second time. */
  private get quietly(): SimulationOptions {
    return { ...this.options, warn: () => undefined };
  }

  /** A run file of one stage that starts from a checkpoint. */
  private continuation(stage: Stage): object {
    return { ...this.runs[0].simulation.settings, system: { file: CHECKPOINT }, stages: [stage] };
  }
}

/** A dropped file has no folder, so it is also found by the last part of its path. */
function inputOf({ inputs }: RunSource, path: string): Source {
  const name = [path, path.replace(/^.*[/\\]/, "")].find((each) => Object.hasOwn(inputs, each));
  if (name === undefined)
    refuse(`The page does not have the file ${path}.`, "Drop it here together with the run file.");
  return bytesSource(path, inputs[name]);
}
