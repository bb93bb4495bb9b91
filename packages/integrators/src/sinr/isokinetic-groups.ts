import { describeBody, RunError, type Restorable, type System } from "@rb/core";
import type { Random } from "@rb/math";

export type SavedGroups = { w: Float64Array; v2: Float64Array; work: number };

/**
 * The flows of SIN(R), Zhang et al. 2019, Eq. (88), on the translations or on the rotations.
 *
 * A group of d momenta y of unit mass and L variables w = √(c Q₁) v₁ stays on the sphere |y|² + |w|² = n kT, where
 * n = d + L − 1 and c = n/(n + 1). With d = 1 this is their Eq. (79), which each translation obeys. Free rotation trades
 * energy among a body's axes, so they form one group, and these n and c are the ones that keep positions canonical.
 */
export class IsokineticGroups implements Restorable<SavedGroups> {
  /** Of all forces so far. */
  work = 0;
  private readonly size: 1 | 3;
  /** One over the root of the mass, or 0, for each entry of the momenta. */
  private readonly weight: Float64Array;
  /** Each group's first entry, and its n. */
  private readonly first: Int32Array;
  private readonly dimension: Float64Array;
  private readonly w: Float64Array;
  private readonly v2: Float64Array;

  constructor(
    private readonly system: System,
    motion: "translation" | "rotation",
    private readonly length: number,
    private readonly random: Random,
  ) {
    const { inverseMass, inertia } = system.bodies;
    const size = (this.size = motion === "translation" ? 1 : 3);
    this.weight = inertia.map((moment, k) =>
      Math.sqrt(size === 1 ? inverseMass[Math.floor(k / 3)] : moment > 0 ? 1 / moment : 0),
    );
    const freedomAt = (k: number): number => this.weight.subarray(k, k + size).filter((value) => value > 0).length;
    this.first = Int32Array.from(inertia, (_, k) => k).filter((k) => k % size === 0 && freedomAt(k) > 0);
    this.dimension = Float64Array.from(this.first, (k) => freedomAt(k) + length - 1);
    this.w = new Float64Array(length * this.first.length);
    this.v2 = this.w.slice();
  }

  /** Draws the bath's variables, and scales each group onto its sphere. */
  enter(momentum: Float64Array, kT: number, mass: number): void {
    this.random.seek(0, 1);
    for (let j = 0; j < this.w.length; j++) {
      this.w[j] = Math.sqrt(kT) * this.random.normal();
      this.v2[j] = Math.sqrt(kT / mass) * this.random.normal();
    }
    this.exchange(momentum, kT, mass, 0);
  }

  /** The exact flow of a constant force, in a form that neither overflows nor cancels however large the impulse. */
  kick(momentum: Float64Array, impulse: Float64Array): void {
    const { first, weight, w, length, size } = this;
    let work = 0;
    for (let group = 0; group < first.length; group++) {
      const from = first[group];
      let strength = 0;
      let along = 0;
      for (let k = from; k < from + size; k++) {
        strength += (weight[k] * impulse[k]) ** 2;
        along += weight[k] * weight[k] * impulse[k] * momentum[k];
      }
      if (strength === 0) continue;
      strength = Math.sqrt(strength);
      along /= strength;
      let across = 0;
      for (let k = from; k < from + size; k++) {
        momentum[k] = size === 1 ? 0 : momentum[k] - (along * impulse[k]) / strength;
        across += (weight[k] * momentum[k]) ** 2;
      }
      for (let j = group * length; j < (group + 1) * length; j++) across += w[j] * w[j];
      const squaredRadius = across + along * along;
      const radius = Math.sqrt(squaredRadius);
      // 1 ± cos θ, for the angle θ between the group's point and the force.
      const larger = 1 + Math.abs(along) / radius;
      const smaller = across / (squaredRadius * larger);
      const decay = Math.exp(-strength / radius);
      const forward = along < 0 ? smaller : larger;
      const backward = (along < 0 ? larger : smaller) * decay * decay;
      const shrink = (2 * decay) / (forward + backward);
      const gain = (radius * (forward - backward)) / ((forward + backward) * strength);
      for (let k = from; k < from + size; k++) momentum[k] = shrink * momentum[k] + gain * impulse[k];
      for (let j = group * length; j < (group + 1) * length; j++) w[j] *= shrink;
      work += radius * strength + squaredRadius * Math.log((forward + backward) / 2);
    }
    this.work += work;
  }

  /** The flow N: half a kick of v₂, the exact flow of the rest at that v₂, and the other half. */
  exchange(momentum: Float64Array, kT: number, mass: number, dt: number): void {
    const { first, dimension, weight, w, v2, length, size } = this;
    const rate = dt / (2 * mass);
    for (let group = 0; group < first.length; group++) {
      const from = first[group];
      const start = group * length;
      const overC = 1 + 1 / dimension[group];
      // Taken out of every exponent, so that none overflows.
      let most = 0;
      for (let j = start; j < start + length; j++) {
        v2[j] += rate * (overC * w[j] * w[j] - kT);
        most = Math.max(most, -v2[j] * dt);
      }
      if (most < 1) most = 0;
      const kept = most === 0 ? 1 : Math.exp(-most);
      let squared = 0;
      for (let k = from; k < from + size; k++) squared += (kept * weight[k] * momentum[k]) ** 2;
      for (let j = start; j < start + length; j++) {
        w[j] *= Math.exp(-v2[j] * dt - most);
        squared += w[j] * w[j];
      }
      const scale = Math.sqrt((dimension[group] * kT) / squared);
      for (let k = from; k < from + size; k++) momentum[k] *= kept * scale;
      for (let j = start; j < start + length; j++) {
        w[j] *= scale;
        if (w[j] === 0) throw this.stalled(from);
        v2[j] += rate * (overC * w[j] * w[j] - kT);
      }
    }
  }

  /** The flow O, for the `count`th time. */
  addNoise(kT: number, mass: number, frictionTimesDt: number, count: number): void {
    const { v2, random } = this;
    const decay = Math.exp(-frictionTimesDt);
    const spread = Math.sqrt((-kT / mass) * Math.expm1(-2 * frictionTimesDt));
    random.seek(count, 0);
    for (let j = 0; j < v2.length; j++) v2[j] = decay * v2[j] + spread * random.normal();
  }

  save(): SavedGroups {
    return { w: this.w, v2: this.v2, work: this.work };
  }

  restore({ w, v2, work }: SavedGroups): void {
    this.w.set(w);
    this.v2.set(v2);
    this.work = work;
  }

  /** A variable that has underflowed to zero stays there, and its momentum would never turn round again. */
  private stalled(entry: number): RunError {
    return new RunError({
      reason: `The SIN(R) bath of ${describeBody(this.system, Math.floor(entry / 3))} has been driven to zero.`,
      cure: "Shorten the time step or lengthen couplingTime. If molecules overlap, put a minimize stage first.",
    });
  }
}
