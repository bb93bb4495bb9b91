import {
  cloneState,
  copyForceBuffer,
  copyState,
  createForceBuffer,
  createState,
  restoreState,
  saveState,
  STATE_ARRAYS,
  totalKineticEnergy,
  type ForceBuffer,
  type Integrator,
  type IntegratorContext,
  type Restorable,
  type SavedState,
  type Snapshot,
  type State,
  type Want,
} from "@rb/core";
import { normalizeQuaternions } from "@rb/math";
import { copyNumbers } from "@rb/simd";
import type { Loads } from "../flows.js";
import { addHalfSteps, addProducts } from "../half-steps.js";
import { OccasionalBath } from "./occasional-bath.js";
import { Processor, type ProcessorWeights } from "./processor.js";
import { shift } from "./shift.js";
import type { SavedSplitting, Splitting } from "./splitting.js";

/** By precision, the share of the change of variables that a start may leave undone. */
const UNDONE = { mixed: 1e-4, double: 1e-11 };
/** A pass gains a factor of about 12/(ωh)², so these reach round-off at any step that is stable. */
const MOST_PASSES = 20;
const TIMES = ["before", "now", "after"] as const;

type Variables = Partial<Record<(typeof TIMES)[number], Partial<Record<keyof ForceBuffer, Float64Array>>>> & {
  kernel: SavedSplitting;
  isAhead: boolean;
  present: SavedState;
  stepsSinceBath: number;
};

/**
 * A kernel that advances pseudo-variables, and a processor that turns a copy of them into the true state for observers.
 * The processor needs the forces of the next step, so the kernel runs one step ahead.
 */
export class ProcessedSplitting implements Integrator, Restorable<Variables> {
  readonly working: State;
  private readonly processor: Processor;
  private readonly bath: OccasionalBath | undefined;
  /** The pseudo-variables of the present step. Until the first step, the true state as it was given. */
  private readonly present: State;
  /** The forces at the pseudo-variables of three steps. A virial of NaN says that it and the energies are not known. */
  private readonly history: Record<"before" | "now" | "after", ForceBuffer>;
  /** `stale`: a bath or a barostat has changed the present, so the kernel must take its step ahead again. */
  private phase: "given" | "stale" | "ahead" = "given";

  /** @param kernel One that knows nothing of the stage's bath. */
  constructor(
    private readonly kernel: Splitting,
    private readonly weights: ProcessorWeights,
    private readonly context: IntegratorContext,
    bathEvery: number,
  ) {
    const { system, forces, thermostat, memory } = context;
    const [before, now, after] = [0, 1, 2].map(() => createForceBuffer(system, forces, memory));
    this.working = kernel.working;
    this.processor = new Processor(weights, context);
    this.bath = thermostat && new OccasionalBath(thermostat, bathEvery, context);
    this.present = createState(system, null, memory);
    this.history = { before, now, after };
  }

  start(state: Readonly<State>): void {
    this.kernel.start(state);
    copyState(this.present, state);
    this.phase = "given";
  }

  step(want: Want, next: Want = "forces"): void {
    const { present, working, history } = this;
    this.prepare(want);
    if (this.phase === "stale") this.lookAhead(want);
    present.box = working.box;
    copyNumbers(present.position, working.position);
    copyNumbers(present.orientation, working.orientation);
    copyNumbers(present.momentum, working.momentum);
    copyNumbers(present.angularMomentum, working.angularMomentum);
    const spare = history.before;
    history.before = history.now;
    history.now = history.after;
    history.after = spare;
    this.stepKernel(spare, next);
    if (this.bath) this.bath.steps++;
  }

  observe(out: Snapshot, want: Want): void {
    const { system, forces } = this.context;
    const { present, history, processor } = this;
    const isGiven = this.phase === "given";
    copyState(out.state, isGiven ? present : processor.trueState(present, history));
    out.bathEnergy = this.context.thermostat?.bathEnergy() ?? 0;
    if (want !== "all") return;
    forces.probe(out.state, out.forces, "all");
    if (!out.excess || isGiven) return;
    const lacking = processor.lackingMotion(present, history);
    addProducts(out.excess, system, lacking, lacking);
    if (this.weights.gamma === 0 && present.box) this.findPressureVirial(out.forces.virial);
  }

  /**
   * The barostat gets the positions at which the kernel's kicks are in effect taken. For PS2 those are the true ones.
   * PS1's change of variables does not keep volume in phase space, so its true positions feel a further potential,
   * kT h² ∇²U/24M. Their virial lacks that potential's share, which the virial at its pseudo-positions has.
   */
  changeBox(room: Snapshot, move: (present: Snapshot) => boolean): void {
    const { system, forces, timestep } = this.context;
    const { present, weights } = this;
    this.prepare("forces");
    const { now } = this.history;
    const shifted = weights.gamma > 0 ? this.processor.spareState : undefined;
    if (shifted) {
      shift(system, shifted, present, now, weights.gamma * timestep * timestep);
      copyNumbers(shifted.momentum, present.momentum);
      copyNumbers(shifted.angularMomentum, present.angularMomentum);
    }
    copyState(room.state, shifted ?? present);
    if (shifted || Number.isNaN(now.virial[0])) forces.probe(room.state, room.forces, "all");
    else copyForceBuffer(room.forces, now);
    if (!move(room)) return;
    if (shifted) addDifference(present, shifted, room.state);
    else copyState(present, room.state);
    this.evaluatePresent();
  }

  save(): Variables {
    const { before, now, after } = this.history;
    return {
      kernel: this.kernel.save(),
      isAhead: this.phase === "ahead",
      present: saveState(this.present),
      before: { force: before.force, torque: before.torque },
      now: { ...now },
      after: { energy: after.energy, virial: after.virial },
      stepsSinceBath: this.bath?.steps ?? 0,
    };
  }

  restore({ kernel, isAhead, present, stepsSinceBath, ...history }: Variables): void {
    this.kernel.restore(kernel);
    if (this.bath) this.bath.steps = stepsSinceBath;
    if (!isAhead) return this.start(this.working);
    this.phase = "ahead";
    restoreState(this.present, present);
    copyLoads(this.history.after, this.kernel.forces.current("forces"));
    for (const time of TIMES) {
      const buffer = this.history[time];
      buffer.virial[0] = NaN;
      for (const key of ["force", "torque", "energy", "virial"] as const) buffer[key].set(history[time]?.[key] ?? []);
    }
  }

  /**
   * That of the pseudo-positions, for the reason given at `changeBox`. It balances the momenta of the half steps
   * exactly, and those exceed the temperature by h²F²/12M.
   */
  private findPressureVirial(out: Float64Array): void {
    const { present: state, context } = this;
    const { now } = this.history;
    const forces = Number.isNaN(now.virial[0]) ? this.processor.spareForces : now;
    if (forces !== now) context.forces.probe(state, forces, "all");
    const excess = { centres: out, rotational: 0 };
    out.set(forces.virial);
    addHalfSteps({ state, forces: now, bathEnergy: 0, excess }, context, [1 / 12]);
  }

  /** Finds the pseudo-variables if they are not known yet, and lets the bath act if it is due. */
  private prepare(want: Want): void {
    const { bath, present, history, processor } = this;
    if (this.phase === "given") this.enterPseudoVariables();
    if (!bath?.isDue) return;
    if (this.phase === "stale") this.lookAhead(want);
    const kinetic = bath.energyOf(processor.trueState(present, history));
    // The true momenta are linear in the pseudo-momenta, through df/dt too. To scale the one is to scale the other.
    bath.apply(present, kinetic + bath.energyOf(processor.lackingMotion(present, history)));
    this.phase = "stale";
  }

  /**
   * Solves for the pseudo-variables that an observer would see as the given state. Omelyan's Eq. (4) undoes his
   * Eq. (7) only to O(h⁴): there and back, a motion of frequency ω would lose (ωh)⁴/72 of its kinetic energy.
   */
  private enterPseudoVariables(): void {
    const { precision } = this.context;
    const { present, history, processor } = this;
    const given = cloneState(present);
    let [first, last] = [NaN, Infinity];
    this.evaluatePresent();
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      this.lookBack();
      this.lookAhead("forces");
      const seen = processor.trueState(present, history);
      const error = this.distance(seen, given);
      // No more is gained at round-off, at the jumps of a cut-off, or where the step is too long to be stable.
      if (!(error > 0 && error < last)) return;
      addDifference(present, seen, given);
      this.evaluatePresent();
      if (pass === 0) first = error;
      else if ((error * error) / last <= UNDONE[precision] * first) return;
      last = error;
    }
  }

  /** The root of the energy that would take one state to the other, with its momenta or within a step. */
  private distance(a: Readonly<State>, b: Readonly<State>): number {
    const { system, timestep } = this.context;
    const { mass, inertia } = system.bodies;
    const apart = createState(system, null);
    for (const key of STATE_ARRAYS) a[key].forEach((value, k) => (apart[key][k] = value - b[key][k]));
    let moved = 0;
    apart.position.forEach((gap, k) => (moved += gap === 0 ? 0 : mass[Math.floor(k / 3)] * gap * gap));
    // A quaternion changes by half the angle.
    apart.orientation.forEach((gap, k) => (moved += 4 * inertia[3 * Math.floor(k / 4) + 1] * gap * gap));
    return Math.sqrt(totalKineticEnergy(system, apart) + moved / (2 * timestep * timestep));
  }

  private evaluatePresent(): void {
    const { now } = this.history;
    this.context.forces.evaluate(this.present, now, "forces");
    now.virial[0] = NaN;
    this.phase = "stale";
  }

  private lookAhead(want: Want): void {
    this.rewindKernel();
    this.stepKernel(this.history.after, want);
    this.phase = "ahead";
  }

  /** The kernel is reversible, so a step with the momenta reversed ends at the positions of the step before. */
  private lookBack(): void {
    this.rewindKernel();
    for (const momenta of [this.working.momentum, this.working.angularMomentum]) {
      for (let k = 0; k < momenta.length; k++) momenta[k] = -momenta[k];
    }
    this.stepKernel(this.history.before, "forces");
  }

  private rewindKernel(): void {
    this.kernel.start(this.present);
    this.kernel.forces.assume(this.history.now);
  }

  private stepKernel(out: ForceBuffer, want: Want): void {
    // PS2 has no use for the energies at its pseudo-positions.
    const isWhole = want === "all" && this.weights.gamma === 0 && this.present.box !== null;
    this.kernel.step(isWhole ? "all" : "forces");
    const found = this.kernel.forces.current("forces");
    copyLoads(out, found);
    if (isWhole) {
      out.energy.set(found.energy);
      out.virial.set(found.virial);
    } else {
      out.energy.fill(0);
      out.virial.fill(NaN);
    }
  }
}

/** Changes a state as another, which is near it, has changed. */
function addDifference(state: State, from: Readonly<State>, to: Readonly<State>): void {
  state.box = to.box;
  for (const key of STATE_ARRAYS) {
    const [own, a, b] = [state[key], from[key], to[key]];
    for (let k = 0; k < own.length; k++) own[k] += b[k] - a[k];
  }
  normalizeQuaternions(state.orientation);
}

function copyLoads(out: Loads, from: Loads): void {
  copyNumbers(out.force, from.force);
  copyNumbers(out.torque, from.torque);
}
