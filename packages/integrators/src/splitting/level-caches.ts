import { createForceBuffer, type Configuration, type ForceBuffer, type Restorable, type StepContext } from "@rb/core";
import { ForceCache, type SavedForces } from "../force-cache.js";

/** A cache of forces for each level of multiple time steps, innermost first, or one for all forces. */
export class LevelCaches implements Restorable<readonly SavedForces[]> {
  readonly caches: readonly ForceCache[];
  /** For each level: room for its share, and where each of its parts comes among the stage's. */
  private readonly shares: readonly { readonly buffer: ForceBuffer; readonly place: readonly number[] }[];

  constructor({ system, forces, levels }: StepContext, at: Readonly<Configuration>) {
    this.caches = (levels ?? [{ forces }]).map((level) => new ForceCache(system, level.forces, at));
    this.shares = (levels ?? []).map((level) => ({
      buffer: createForceBuffer(system, level.forces),
      place: level.forces.parts.map(({ term, name }) =>
        forces.parts.findIndex((part) => part.term === term && part.name === name),
      ),
    }));
  }

  invalidate(): void {
    for (let level = 0; level < this.caches.length; level++) this.caches[level].invalidate();
  }

  /** The forces, energies and virial of all levels together. */
  observe(out: ForceBuffer): void {
    if (this.shares.length === 0) return this.caches[0].observe(out);
    for (const sum of [out.force, out.torque, out.energy, out.virial]) sum.fill(0);
    this.shares.forEach(({ buffer, place }, level) => {
      this.caches[level].observe(buffer);
      addTo(out.force, buffer.force);
      addTo(out.torque, buffer.torque);
      addTo(out.virial, buffer.virial);
      place.forEach((at, part) => (out.energy[at] += buffer.energy[part]));
    });
  }

  /** Each level's forces at the last `observe`, which filled `all`. */
  observed(all: ForceBuffer): readonly ForceBuffer[] {
    return this.shares.length === 0 ? [all] : this.shares.map(({ buffer }) => buffer);
  }

  save(): readonly SavedForces[] {
    return this.caches.map((cache) => cache.save());
  }

  restore(saved: readonly SavedForces[]): void {
    this.caches.forEach((cache, level) => cache.restore(saved[level]));
  }
}

function addTo(sum: Float64Array, share: Float64Array): void {
  for (let k = 0; k < sum.length; k++) sum[k] += share[k];
}
