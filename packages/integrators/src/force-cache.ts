import {
  copyForceBuffer,
  createForceBuffer,
  type Configuration,
  type ForceBuffer,
  type Forces,
  type Restorable,
  type System,
  type Want,
} from "@rb/core";
import { teamOf } from "@rb/simd";
import type { Loads } from "./flows.js";

export type SavedForces = readonly [force: Float64Array, torque: Float64Array] | null;

/** The forces at an integrator's own configuration, evaluated when first needed after it moves. */
export class ForceCache implements Restorable<SavedForces> {
  /** As last evaluated, even if the configuration has changed since. */
  readonly buffer: ForceBuffer;
  private held: Want | "nothing" = "nothing";

  constructor(
    system: System,
    private readonly forces: Pick<Forces, "parts" | "evaluate" | "probe">,
    private readonly at: Readonly<Configuration>,
  ) {
    // Beside the configuration, so that kernels can work on both.
    this.buffer = createForceBuffer(system, forces, teamOf(at.position));
  }

  /** Call when the configuration has changed. */
  invalidate(): void {
    this.held = "nothing";
  }

  /** Takes forces that are known to be those of the configuration. */
  assume({ force, torque }: Loads): void {
    this.buffer.force.set(force);
    this.buffer.torque.set(torque);
    this.held = "forces";
  }

  current(want: Want): ForceBuffer {
    if (this.held === "nothing") {
      this.forces.evaluate(this.at, this.buffer, want);
      this.held = want;
    }
    return this.buffer;
  }

  /** Forces, energies and virial for an observer. */
  observe(out: ForceBuffer): void {
    if (this.held === "all") copyForceBuffer(out, this.buffer);
    else this.forces.probe(this.at, out, "all");
  }

  save(): SavedForces {
    return this.held === "nothing" ? null : [this.buffer.force, this.buffer.torque];
  }

  restore(saved: SavedForces): void {
    if (saved) this.assume({ force: saved[0], torque: saved[1] });
    else this.invalidate();
  }
}
