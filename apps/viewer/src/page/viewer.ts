import { batch, signal } from "@preact/signals";
import type { Problem, Units } from "@rb/core";
import { problemOf } from "../problems.js";
import type { Choices, Contents, Download, FrameSource, Look, RunSource, Update, View } from "../protocol.js";
import { Engine, keepWorkerCode } from "./engine.js";
import { History } from "./history.js";
import type { Part } from "./link.js";
import type { Scene } from "./scenes.js";

const STEPS_PER_SECOND = 300;
const FRAMES_PER_SECOND = 20;
const SCREEN_MILLISECONDS = 16;
/** How often a paused trajectory asks whether it has grown. */
const LOOK_MILLISECONDS = 400;
const SLOW_SCREEN_MILLISECONDS = 50;
const MOST_WARNINGS = 4;

/** What is open. */
export interface Subject {
  readonly title: string;
  readonly run?: RunSource;
  readonly scene?: Scene;
  /** Whether it is what the site opens on, and so needs no naming in a link. */
  readonly isOwn?: boolean;
  readonly frames?: { readonly files: readonly FrameSource[]; readonly units?: Units["name"] };
}

/** The state of the page, and all that its controls can do. */
export class Viewer {
  readonly subject = signal<Subject | undefined>(undefined);
  readonly contents = signal<Contents | undefined>(undefined);
  /** What the page is waiting for, in words. */
  readonly waiting = signal<string | undefined>("Loading");
  readonly status = signal<Omit<Update, "views">>({});
  readonly views = signal<readonly View[]>([]);
  readonly histories = signal<readonly History[]>([]);
  readonly look = signal<Look>({ layers: {}, selected: null });
  readonly playing = signal(false);
  readonly speed = signal(1);
  /** The frame of a trajectory that is wanted. */
  readonly frame = signal(0);
  /** Whether a trajectory stays at its newest frame. */
  readonly following = signal(false);
  /** The choices made since the run file was opened. */
  readonly chosen = signal<readonly Choices[]>([]);
  readonly problem = signal<Problem | undefined>(undefined);
  readonly warnings = signal<readonly Problem[]>([]);
  /** The run file in the editor, which may be one that was refused. */
  readonly draft = signal<RunSource | undefined>(undefined);
  readonly embed = signal<readonly Part[] | undefined>(undefined);
  onScreen = true;

  private readonly code = keepWorkerCode();
  private engine?: Engine;
  private opening?: Engine;
  private busy = false;
  private owed = 0;
  private lastTick = 0;
  private lastLook = 0;

  constructor() {
    const everyFrame = (): void => {
      void this.tick();
      requestAnimationFrame(everyFrame);
    };
    requestAnimationFrame(everyFrame);
    // Where drawing is slow, the simulation does not wait for it.
    setInterval(() => void this.tick(), SLOW_SCREEN_MILLISECONDS);
  }

  /** What was open stays if this is refused. Returns whether it was opened. */
  async open(
    subject: Subject,
    { choices = [], paused = false }: { choices?: readonly Choices[]; paused?: boolean } = {},
  ): Promise<boolean> {
    const { run, frames } = subject;
    batch(() => {
      this.waiting.value = `Preparing ${subject.title}`;
      this.problem.value = undefined;
      this.warnings.value = [];
      if (run) this.draft.value = run;
    });
    const code = await this.code;
    this.opening?.close();
    const engine: Engine = (this.opening = new Engine(code, (warning) => {
      // The gallery's own files need no mending by the user.
      if (!subject.scene || this.opening !== engine) this.warn(warning);
    }));
    try {
      const contents = await (run
        ? engine.call("openRun", run)
        : engine.call("openFrames", frames?.files ?? [], frames?.units));
      const look = { layers: contents.layers, selected: null };
      const first = await engine.call("show", look);
      this.engine?.close();
      this.engine = engine;
      batch(() => {
        this.subject.value = subject;
        this.contents.value = contents;
        this.look.value = look;
        this.histories.value = [];
        this.chosen.value = [];
        this.frame.value = 0;
        this.following.value = false;
        this.playing.value = !paused;
        this.accept(first);
      });
    } catch (error) {
      engine.close();
      if (this.opening === engine) this.report(error);
      return false;
    } finally {
      if (this.opening === engine) [this.opening, this.waiting.value] = [undefined, undefined];
    }
    if (choices.length > 0) await this.choose(choices);
    return true;
  }

  async reset(): Promise<void> {
    const subject = this.subject.value;
    if (subject?.frames) return this.seek(0);
    const paused = !this.playing.value && this.status.value.run?.state === "ready";
    if (subject) await this.open(subject, { paused });
  }

  async step(): Promise<void> {
    this.playing.value = false;
    if (this.subject.value?.frames) return this.seek(this.frame.value + 1);
    await this.act((engine) => engine.call("advance", 1));
  }

  async seek(frame: number): Promise<void> {
    this.following.value = false;
    this.frame.value = Math.max(0, Math.min(frame, (this.status.value.playback?.count ?? 1) - 1));
    await this.tick();
  }

  /** A choice that is refused changes nothing. */
  async choose(choices: readonly Choices[]): Promise<void> {
    const hadFailed = this.status.value.run?.state === "failed";
    this.problem.value = undefined;
    this.warnings.value = [];
    await this.act(async (engine) => {
      await engine.call("choose", choices);
      for (const history of this.histories.value) history.rebase();
      this.chosen.value = choices;
      if (hadFailed) this.playing.value = true;
    });
  }

  async changeLook(change: Partial<Look>): Promise<void> {
    this.look.value = { ...this.look.value, ...change };
    await this.act(() => Promise.resolve());
  }

  async save(what: Download): Promise<Blob | undefined> {
    return this.engine?.call("save", what).catch((error: unknown) => {
      this.report(error);
      return undefined;
    });
  }

  report(error: unknown): void {
    this.problem.value = problemOf(error);
  }

  warn(warning: Problem): void {
    const others = this.warnings.value.filter(({ reason }) => reason !== warning.reason);
    this.warnings.value = [...others, warning].slice(-MOST_WARNINGS);
  }

  /** Does the work, and shows what has come of it even if it fails. */
  private async act(work: (engine: Engine) => Promise<void>): Promise<void> {
    const { engine } = this;
    const failed = (error: unknown): void => {
      if (engine === this.engine) this.report(error);
    };
    if (!engine) return;
    await work(engine).catch(failed);
    if (engine === this.engine)
      await engine.call("show", this.look.value).then((update) => this.accept(update), failed);
  }

  private accept({ views, ...status }: Update): void {
    const { run } = status;
    batch(() => {
      if (run && (run.epoch !== this.status.value.run?.epoch || this.histories.value.length === 0)) {
        this.histories.value = run.rows.map(() => new History());
      }
      run?.rows.forEach((rows, index) => this.histories.value[index].add(rows));
      if (run && run.state !== "ready") this.playing.value = false;
      if (views.length > 0) this.views.value = views;
      this.status.value = status;
    });
  }

  /** Asks for the next picture, unless one is on its way. */
  private async tick(): Promise<void> {
    if (this.busy || this.opening || !this.onScreen || document.hidden) return;
    const began = performance.now();
    const work = this.status.value.playback ? this.nextFrame(began) : this.nextSteps(began);
    if (!work) return;
    this.busy = true;
    await this.act(work);
    this.busy = false;
    // An engine that is slower than the screen does not wait for it.
    if (this.status.value.run && performance.now() - began > SCREEN_MILLISECONDS) void this.tick();
  }

  /** How many whole steps or frames are due at this rate. What a slow machine cannot keep up with is dropped. */
  private due(now: number, perSecond: number): number {
    const seconds = Math.min(now - this.lastTick, 100) / 1000;
    this.lastTick = now;
    this.owed = this.playing.value ? this.owed + seconds * perSecond * this.speed.value : 0;
    const whole = Math.floor(this.owed);
    this.owed -= whole;
    return whole;
  }

  private nextSteps(now: number): ((engine: Engine) => Promise<void>) | undefined {
    const steps = this.due(now, this.subject.value?.scene?.stepsPerSecond ?? STEPS_PER_SECOND);
    return steps > 0 ? (engine) => engine.call("advance", steps) : undefined;
  }

  private nextFrame(now: number): ((engine: Engine) => Promise<void>) | undefined {
    const { index = 0, count = 1, counting = false } = this.status.value.playback ?? {};
    const due = this.due(now, FRAMES_PER_SECOND);
    if (this.following.value) this.frame.value = count - 1;
    else if (this.frame.value >= count) this.frame.value = count - 1;
    else if (index === this.frame.value && due > 0) {
      this.frame.value = index === count - 1 && !counting ? 0 : Math.min(index + due, count - 1);
    }
    const mayGrow = counting || this.subject.value?.isOwn;
    if (index === this.frame.value && !(mayGrow && now - this.lastLook > LOOK_MILLISECONDS)) return undefined;
    this.lastLook = now;
    return (engine) => engine.call("seek", this.frame.value);
  }
}
