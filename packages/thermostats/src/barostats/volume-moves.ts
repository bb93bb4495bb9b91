import {
  copyConfiguration,
  copyForceBuffer,
  createForceBuffer,
  createState,
  potentialEnergy,
  type Barostat,
  type BathContext,
  type Configuration,
  type ForceBuffer,
  type Snapshot,
} from "@rb/core";
import type { Random, Vec3 } from "@rb/math";
import { warnOfNonPeriodicTerms } from "./non-periodic.js";
import { axisGroups, type BarostatOptions } from "./options.js";
import { stretchCentres } from "./scale-kernel.js";

export type SavedMoves = { moves: number; energyTaken: number };

/**
 * A barostat that stretches one group of axes at a time, in turn, and the molecules' centres with it. It samples
 * V^N exp(−(U + PV)/kT) dV for N moving molecules, and leaves shapes, orientations and momenta alone.
 */
export abstract class VolumeMoves implements Barostat {
  readonly every: number;
  protected readonly groups: readonly (readonly number[])[];
  /** In energy per volume. */
  protected readonly pressure: number;
  protected readonly random: Random;
  /** At the last `stretch`. */
  protected readonly trialForces: ForceBuffer;
  /** The bodies that stay where they are. Each is a fixed molecule. */
  protected readonly fixed: Int32Array;
  /** How many molecules move with the box. */
  protected readonly count: number;
  protected moves = 0;
  private readonly trial: Configuration;
  private energyTaken = 0;

  constructor(
    options: BarostatOptions,
    protected readonly context: BathContext,
  ) {
    const { system, forces, memory } = context;
    this.fixed = Int32Array.from(system.bodies.mass.keys()).filter((i) => system.bodies.inverseMass[i] === 0);
    this.count = system.molecules.count - this.fixed.length;
    this.every = options.every;
    this.groups = axisGroups(options, system.dimensions);
    this.pressure = options.pressure / system.units.pressure;
    this.random = context.random("barostat");
    this.trial = createState(system, null, memory);
    this.trialForces = createForceBuffer(system, forces, memory);
    warnOfNonPeriodicTerms(context);
  }

  apply(present: Snapshot): boolean {
    const { box } = present.state;
    if (!box) return false;
    const { system } = this.context;
    this.random.seek(this.moves, 0);
    const kT = system.units.boltzmann * this.context.temperature();
    const error = this.move(present, box.volume, this.moves % this.groups.length, kT);
    this.moves++;
    if (error === undefined) return false;
    this.energyTaken += error - (potentialEnergy(this.trialForces) - potentialEnergy(present.forces));
    copyConfiguration(present.state, this.trial);
    copyForceBuffer(present.forces, this.trialForces);
    return true;
  }

  /**
   * Tries one `stretch`. Returns nothing to discard it. To keep it, returns by how much it breaks detailed balance,
   * as an energy: that, and nothing else of the move, shows in the conserved quantity.
   */
  protected abstract move(present: Snapshot, volume: number, group: number, kT: number): number | undefined;

  /** Evaluates a copy whose volume is `ratio` times as large, and returns its gain in U + PV. */
  protected stretch(present: Snapshot, volume: number, group: number, ratio: number): number {
    const axes = this.groups[group];
    const factors: Vec3 = [1, 1, 1];
    for (const axis of axes) factors[axis] = ratio ** (1 / axes.length);
    copyConfiguration(this.trial, present.state);
    stretchCentres(this.context.system, this.trial, factors);
    this.context.forces.evaluate(this.trial, this.trialForces, "all");
    return potentialEnergy(this.trialForces) - potentialEnergy(present.forces) + this.pressure * volume * (ratio - 1);
  }

  bathEnergy(): number {
    return this.energyTaken;
  }

  save(): SavedMoves {
    return { moves: this.moves, energyTaken: this.energyTaken };
  }

  restore({ moves, energyTaken }: SavedMoves): void {
    this.moves = moves;
    this.energyTaken = energyTaken;
  }
}
