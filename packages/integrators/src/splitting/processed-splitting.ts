import {
  copyState,
  createForceBuffer,
  createState,
  restoreState,
  saveState,
  type ForceBuffer,
  type Integrator,
  type IntegratorContext,
  type Saved,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { copyNumbers } from "@rb/simd";
import type { Loads } from "../flows.js";
import { Processor, type ProcessorWeights } from "./processor.js";
import { glide } from "./shift.js";
import type { Splitting } from "./splitting.js";

/**
 * A kernel that advances pseudo-variables, and a processor that turns a copy of them into the true state for observers.
 * The processor needs the forces of the next step, so the kernel runs one step ahead.
 */
export class ProcessedSplitting implements Integrator {
  readonly working: State;
  private readonly processor: Processor;
  /** The pseudo-variables of the present step, and the forces at them and at those of the step before. */
  private readonly present: State;
  private now: ForceBuffer;
  private before: ForceBuffer;
  /** Until the first step, the kernel holds the true state as it was given. */
  private isAhead = false;

  constructor(
    private readonly kernel: Splitting,
    weights: ProcessorWeights,
    private readonly context: IntegratorContext,
  ) {
    const { system, forces, timestep, memory } = context;
    this.working = kernel.working;
    this.processor = new Processor(system, weights, timestep);
    this.present = createState(system, null, memory);
    this.now = createForceBuffer(system, forces, memory);
    this.before = createForceBuffer(system, forces, memory);
  }

  start(state: Readonly<State>): void {
    this.kernel.start(state);
    this.isAhead = false;
  }

  step(): void {
    if (!this.isAhead) {
      this.enterPseudoVariables();
      this.advance();
      this.isAhead = true;
    }
    this.advance();
  }

  observe(out: Snapshot, want: Want): void {
    const { forces, timestep } = this.context;
    copyState(out.state, this.isAhead ? this.present : this.working);
    if (this.isAhead) {
      const after = this.kernel.forces.current("forces");
      this.processor.apply(out.state, -1, { before: this.before, now: this.now, after, span: 2 * timestep });
    }
    out.bathEnergy = 0;
    if (want === "all") forces.probe(out.state, out.forces, "all");
  }

  save(): Saved {
    const { now, before } = this;
    return {
      kernel: this.kernel.save(),
      isAhead: this.isAhead,
      present: saveState(this.present),
      now: { force: now.force, torque: now.torque },
      before: { force: before.force, torque: before.torque },
    };
  }

  restore(saved: Saved): void {
    const { kernel, isAhead, present, now, before } = saved as Record<string, Saved>;
    this.kernel.restore(kernel);
    this.isAhead = isAhead === true;
    restoreState(this.present, present);
    copyLoads(this.now, now as Loads);
    copyLoads(this.before, before as Loads);
  }

  private advance(): void {
    const { present, working, before } = this;
    present.box = working.box;
    copyNumbers(present.position, working.position);
    copyNumbers(present.orientation, working.orientation);
    copyNumbers(present.momentum, working.momentum);
    copyNumbers(present.angularMomentum, working.angularMomentum);
    this.before = this.now;
    this.now = before;
    copyLoads(this.now, this.kernel.forces.current("forces"));
    this.kernel.step("forces");
  }

  /** With no past to draw on, the forces' rate of change comes from half a step's glide either way. */
  private enterPseudoVariables(): void {
    const { system, forces, timestep } = this.context;
    const { present: trial, before, now: after } = this;
    const evaluateAfter = (time: number, out: ForceBuffer): void => {
      copyState(trial, this.working);
      glide(system, trial, time);
      forces.evaluate(trial, out, "forces");
    };
    evaluateAfter(-timestep / 2, before);
    evaluateAfter(timestep / 2, after);
    copyState(trial, this.working);
    this.processor.apply(trial, 1, { before, now: this.kernel.forces.current("forces"), after, span: timestep });
    this.kernel.start(trial);
  }
}

function copyLoads(out: Loads, from: Loads): void {
  copyNumbers(out.force, from.force);
  copyNumbers(out.torque, from.torque);
}
